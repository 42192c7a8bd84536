"""The bilingual corpus on which specialties are measured, in two halves, and its topic labels."""

import csv
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path

from medcurate import Record
from medcurate.store.readers import read_records

from .common import shared

DATA = Path(__file__).parents[1] / "keyword_data"
SOURCES = {
    "medquad": "en_qa/medquad.jsonl",
    "icliniq": "en_qa/icliniq.json",
    "medicationqa": "en_qa/medicationqa.xlsx",
    "huatuo": "zh_qa/huatuo26m_part.jsonl",
    "internal": "zh_qa/样例_内科5000-6000.csv",
    "llama": "zh_qa/llama_data.json",
}


@cache
def halves() -> dict[str, list[Record]]:
    """`tune` and `test`, with ids of source and row. A question, and a MedQuAD disease, is in one half only."""
    parts: dict[str, list[Record]] = {"tune": [], "test": []}
    seen = set()
    for name, path in SOURCES.items():
        for record in read_records(shared(f"data/{path}")):
            if record.exchanges() and record.text not in seen:
                seen.add(record.text)
                group = str(record.meta.get("focus") or record.part("user")).lower()
                half = "test" if zlib.crc32(group.encode()) % 2 else "tune"
                parts[half].append(replace(record, id=f"{name}:{record.row}", row=None, meta={}))
    return parts


def term_list(specialty: str) -> str:
    path = DATA / f"{specialty}.yaml"
    return str(path) if path.exists() else specialty


def labels(specialty: str, sample: str) -> dict[str, bool]:
    """Whether each record of a sample is about the specialty."""
    with (DATA / "labels.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if (row["specialty"], row["sample"]) == (specialty, sample)]
    return {row["id"]: row["about"] == "1" for row in rows}
