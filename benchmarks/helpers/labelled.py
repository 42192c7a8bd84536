"""The model-labelled records of `labels/quality.csv`, joined to their text. Run it for the counts and the agreement."""

import csv
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .common import print_table, shared

LABELS = Path(__file__).parents[1] / "labels/quality.csv"
FAULTS = ("ad", "off_topic", "empty", "garbled", "truncated", "bad_question", "wrong", "unsafe")
CONSULTATIONS = "zh_qa/huatuo26m_part.jsonl"
SPUN = "zh_qa/样例_内科5000-6000.csv"
Pair = tuple[str, str]


@dataclass(frozen=True)
class Label:
    grade: int
    faults: tuple[str, ...]
    boilerplate: bool

    @property
    def fit(self) -> bool:
        return self.grade >= 2


@dataclass(frozen=True)
class Labelled(Label):
    source: str
    row: int
    split: str
    question: str
    answer: str
    second: Label | None

    @property
    def id(self) -> str:
        return f"{Path(self.source).stem}:{self.row}"


def json_lines(source: str) -> list[Any]:
    return [json.loads(line) for line in shared(f"data/{source}").read_text("utf-8").split("\n") if line.strip()]


def json_file(source: str) -> Any:
    return json.loads(shared(f"data/{source}").read_text("utf-8"))


def _plain(source: str) -> list[Pair]:
    return [(row["question"], row["answer"]) for row in json_lines(source)]


def _sharegpt(source: str) -> list[Pair]:
    return [(row["conversations"][0]["value"], row["conversations"][1]["value"]) for row in json_lines(source)]


def _spun(source: str) -> list[Pair]:
    with shared(f"data/{source}").open(encoding="gb18030", newline="") as file:
        return [(row["ask"] or "", row["answer"] or "") for row in csv.DictReader(file)]


def _first_exchanges(source: str) -> list[Pair]:
    return [tuple(row["history"][0]) if row.get("history") else ("", "") for row in json_file(source)]


def _icliniq(source: str) -> list[Pair]:
    return [(row["question_text"], row["answer"]) for row in json_file(source)]


def _meddialog(source: str) -> list[Pair]:
    blocks = re.split(r"(?m)^id=\d+\s*$", shared(f"data/{source}").read_text("utf-8"))[1:]
    found = (re.search(r"(?s)Patient:\n(.*?)\nDoctor:\n(.*?)(?:\nPatient:\n|\Z)", block) for block in blocks)
    return [(each[1], each[2]) if each else ("", "") for each in found]


def _medicationqa(source: str) -> list[Pair]:
    import openpyxl

    rows = list(openpyxl.load_workbook(shared(f"data/{source}")).active.values)[1:]
    return [(str(row[0] or ""), str(row[3] or "")) for row in rows]


READERS: dict[str, Callable[[str], list[Pair]]] = {
    CONSULTATIONS: _plain,
    SPUN: _spun,
    "zh_qa/medical_sft_1K_format.jsonl": _sharegpt,
    "dialogue/CMtMedQA_test.json": _first_exchanges,
    "en_qa/icliniq.json": _icliniq,
    "dialogue/meddialog_en.txt": _meddialog,
    "en_qa/medquad.jsonl": _plain,
    "en_qa/medicationqa.xlsx": _medicationqa,
}


@cache
def pairs_of(source: str) -> list[Pair]:
    """Every question and answer of a labelled source, by row, whether that row has a label or not."""
    return [(question.strip(), answer.strip()) for question, answer in READERS[source](source)]


def labelled(*splits: str, source: str | None = None) -> list[Labelled]:
    """The records of these splits (fit, tune, test), or of all."""
    with LABELS.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if source in (None, row["source"])]
    return [_joined(row) for row in rows if not splits or row["split"] in splits]


def _joined(row: dict[str, str]) -> Labelled:
    def label(prefix: str) -> tuple[int, tuple[str, ...], bool]:
        return int(row[f"{prefix}grade"]), tuple(row[f"{prefix}faults"].split()), row[f"{prefix}boilerplate"] == "1"

    second = Label(*label("second_")) if row["second_grade"] else None
    place = row["source"], int(row["row"])
    return Labelled(*label(""), *place, row["split"], *pairs_of(place[0])[place[1]], second)


def main() -> None:
    from sklearn.metrics import cohen_kappa_score

    records = labelled()
    by_source = {source: [each for each in records if each.source == source] for source in READERS}
    print_table(
        ["Source", "Records", "Fit share", *FAULTS],
        [
            [source, len(rows), sum(r.fit for r in rows) / len(rows)]
            + [sum(fault in r.faults for r in rows) for fault in FAULTS]
            for source, rows in by_source.items()
        ],
    )
    twice = [(each, each.second) for each in records if each.second]
    readings = {"fit or unfit": [(a.fit, b.fit) for a, b in twice], "grade": [(a.grade, b.grade) for a, b in twice]}
    readings |= {fault: [(fault in a.faults, fault in b.faults) for a, b in twice] for fault in FAULTS}
    print_table(
        [f"Of {len(twice)} labelled twice", "Agreement", "Cohen's kappa"],
        [
            [name, sum(a == b for a, b in both) / len(both), float(cohen_kappa_score(*zip(*both, strict=True)))]
            for name, both in readings.items()
        ],
    )


if __name__ == "__main__":
    main()
