"""Model-written exam questions and consultations for the evaluation tests."""

import json
import random

import pytest

from medcurate import Record
from medcurate.curate.testsets import catalog

from .training import chinese, english

EXAM = [
    Record.choice(
        "Which induction agent suppresses the adrenal cortex after a single dose?",
        ["Propofol", "Etomidate", "Ketamine", "Thiopental"],
        "B",
    ),
    Record.choice(
        "Which of the following statements is true?",
        ["Nitrous oxide shrinks a pneumothorax", "Xenon is flammable", "Desflurane irritates the airway", "None"],
        "C",
    ),
    Record.choice("治疗恶性高热的特效药物是", ["丹曲林", "阿托品", "新斯的明", "纳洛酮", "氟马西尼"], "A"),
    Record.choice(
        "患者男，62岁，臂丛神经阻滞后出现口周麻木、耳鸣，继而抽搐并发生心律失常。此时除维持气道和给氧之外，最应当立即给予的药物是",
        ["脂肪乳剂", "利多卡因", "维拉帕米", "呋塞米"],
        "A",
    ),
]


def questions(count, write=english, seed=0):
    """Nonsense questions, none like another, whose right letters take turns."""
    draw = random.Random(seed)
    return [
        Record.choice(write(draw, 8), [write(draw, 2) for _ in range(4)], "ABCD"[n % 4], meta={"subject": "xy"[n % 2]})
        for n in range(count)
    ]


def consultations(count, seed=0):
    draw = random.Random(seed)
    return [Record.qa(chinese(draw, 8), chinese(draw, 12)) for _ in range(count)]


def write_rows(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows), encoding="utf-8")
    return path


def write_items(path, records):
    def row(record):
        if record.kind == "choice":
            return {"question": record.part("user"), "options": record.options, "answer": record.part("key")}
        return {"messages": record.messages()}

    return write_rows(path, [{**row(record), **record.meta} for record in records])


@pytest.fixture(autouse=True)
def no_benchmarks_here(monkeypatch, tmp_path):
    """Keeps the copies on the developer's machine out of a test."""
    monkeypatch.delenv(catalog.FOLDER_VARIABLE, raising=False)
    monkeypatch.setattr(catalog, "downloads", lambda: tmp_path / "downloads")
