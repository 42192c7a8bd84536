"""Medical records, each with a fixed split. A record is its texts, a line apart."""

import csv
import hashlib
import json
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, Literal

from benchmarks.helpers.common import shared

Split = Literal["fit", "tune", "test"]


def split_of(source: str, row: int) -> Split:
    tenth = int(hashlib.sha256(f"{source}:{row}".encode()).hexdigest(), 16) % 10
    return "test" if source in TEST_ONLY else "fit" if tenth < 6 else "tune" if tenth < 8 else "test"


def read(name: str, encoding: str = "utf-8") -> str:
    return shared(f"data/{name}").read_text(encoding)


def json_lines(name: str) -> list[Any]:
    return [json.loads(line) for line in read(name).split("\n") if line.strip()]


def table(name: str, encoding: str = "utf-8") -> list[dict[str, str]]:
    return list(csv.DictReader(read(name, encoding).splitlines(keepends=True)))


def _fields(rows: Any, *keys: str) -> list[list[str]]:
    return [[row.get(key) or "" for key in keys] for row in rows]


def _meddialog(name: str) -> list[list[str]]:
    return [
        [re.sub(r"https://\S+", "", block, count=1).strip()] for block in re.split(r"(?m)^id=\d+\s*$", read(name))[1:]
    ]


def _cmtmedqa(name: str) -> list[list[str]]:
    return [
        [*(text for pair in row.get("history", ()) for text in pair), row.get("instruction", ""), row["output"]]
        for row in json.loads(read(name))
    ]


CONSULTATIONS: dict[str, Callable[[str], list[list[str]]]] = {
    "dialogue/meddialog_zh.txt": _meddialog,
    "zh_qa/huatuo26m_part.jsonl": lambda name: _fields(json_lines(name), "question", "answer"),
    "zh_qa/样例_内科5000-6000.csv": lambda name: _fields(table(name, "gb18030"), "ask", "answer"),
    "zh_qa/medical_sft_1K_format.jsonl": lambda name: [
        [turn["value"] for turn in row["conversations"]] for row in json_lines(name)
    ],
    "zh_qa/cmedqa_dev.txt": lambda name: [line.split("\t")[1:] for line in read(name).splitlines()],
    "labels/medical_terms/cMedQANER_train.jsonl": lambda name: _fields(json_lines(name), "text"),
    "dialogue/meddialog_en.txt": _meddialog,
    "en_qa/icliniq.json": lambda name: _fields(json.loads(read(name)), "question_text", "answer"),
}
OTHERS: dict[str, Callable[[str], list[list[str]]]] = {
    "dialogue/CMtMedQA_test.json": _cmtmedqa,
    "dialogue/CMB-Clin-qa.json": lambda name: [
        [row["description"], *(pair["answer"] for pair in row["QA_pairs"])] for row in json.loads(read(name))
    ],
    "mcq/apollo_cmb-single.jsonl": lambda name: _fields(json_lines(name), "question", "option"),
    "labels/spelling/mcsc_valid.tsv": lambda name: [line.split("\t")[-1:] for line in read(name).splitlines()],
    "dialogue/MTS-Dialog-TrainingSet.csv": lambda name: _fields(table(name), "dialogue", "section_text"),
    "en_qa/medquad.jsonl": lambda name: _fields(json_lines(name), "question", "answer"),
    "mcq/medmcqa_dev.json": lambda name: _fields(json_lines(name), "question", "opa", "opb", "opc", "opd", "exp"),
    "mcq/medqa_us_test_5opt.jsonl": lambda name: [
        [row["question"], *row["options"].values()] for row in json_lines(name)
    ],
    "labels/duplicates/mqp.csv": lambda name: [row[1:3] for row in csv.reader(read(name).splitlines(keepends=True))],
}
TEST_ONLY = {"zh_qa/medical_sft_1K_format.jsonl", "zh_qa/cmedqa_dev.txt", "labels/medical_terms/cMedQANER_train.jsonl"}
"""Their terms allow research only."""


@cache
def records_of(source: str) -> list[str]:
    return ["\n".join(filter(None, texts)) for texts in {**CONSULTATIONS, **OTHERS}[source](source)]


def records(split: Split, sources: Any = (*CONSULTATIONS, *OTHERS)) -> Iterator[tuple[str, int, str]]:
    """The source, row and text of each record in a split."""
    for source in sources:
        for row, text in enumerate(records_of(source)):
            if split_of(source, row) == split:
                yield source, row, text
