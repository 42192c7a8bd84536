"""The question-answer pairs that the keyless Deita estimate is fitted and measured on."""

import csv
import json
import random
import zlib
from typing import Any
from xml.etree import ElementTree

from common import shared

from medcurate.curate.base.bundled import BUNDLED

SAMPLE = 500
Pair = tuple[str, str]


def lines(relative: str) -> list[Any]:
    return [json.loads(line) for line in shared(f"data/{relative}").read_text("utf-8").split("\n") if line.strip()]


def corpora() -> dict[str, list[Pair]]:
    with shared("data/zh_qa/样例_内科5000-6000.csv").open(encoding="gb18030", newline="") as file:
        consultations = [row for row in csv.DictReader(file) if row["answer"]]
    pubmed = json.loads(shared("data/mcq/pubmedqa/ori_pqal.json").read_text("utf-8")).values()
    chats = [row["conversations"] for row in lines("zh_qa/medical_sft_1K_format.jsonl")]
    explained = [row for row in lines("mcq/medmcqa_dev.json") if len(row["exp"] or "") > 80]
    return {
        "MedQuAD (en)": [(row["question"], row["answer"]) for row in lines("en_qa/medquad.jsonl")],
        "PubMedQA (en)": [(row["QUESTION"], row["LONG_ANSWER"]) for row in pubmed],
        "MedMCQA explanations (en)": [(row["question"], row["exp"]) for row in explained],
        "consultations (zh)": [(f"{row['title']}\n{row['ask']}", row["answer"]) for row in consultations],
        "Huatuo-Llama (zh)": [(row["instruction"], row["output"]) for row in lines("zh_qa/llama_data.json")],
        "MedicalGPT (zh)": [(asked["value"], said["value"]) for asked, said in chats],
    }


def half(pairs: list[Pair], number: int) -> list[Pair]:
    """A sample from half 0 or half 1. All answers to one question are in the same half."""
    chosen = [pair for pair in pairs if zlib.crc32(pair[0].encode()) % 2 == number]
    return random.Random(0).sample(chosen, min(SAMPLE, len(chosen)))


def never_fitted() -> dict[str, list[Pair]]:
    """Sources that gave the fit nothing."""
    chats = json.loads(shared("data/dialogue/CMtMedQA_test.json").read_text("utf-8"))
    sets = {"CMtMedQA, first turns (zh)": half([tuple(row["history"][0]) for row in chats if row.get("history")], 1)}
    demo = [json.loads(line) for line in (BUNDLED / "demo/sample.jsonl").read_text("utf-8").split("\n") if line]
    for lang in ("en", "zh"):
        pairs = [
            (r["question"], r["answer"])
            for r in demo
            if r["id"][:2] == lang and {"question", "answer"} <= {*r} and "options" not in r
        ]
        sets[f"demo sample, junk included ({lang})"] = random.Random(0).sample(pairs, len(pairs))
    return sets


def general_answers(lang: str) -> list[str]:
    return [row["output"] for row in json.loads(shared(f"data/general/alpaca_{lang}_demo.json").read_text("utf-8"))]


def swapped(pairs: list[Pair]) -> list[Pair]:
    return [(question, pairs[n - 1][1]) for n, (question, _) in enumerate(pairs)]


def mediqa() -> list[tuple[int, Pair, bool]]:
    """The question's number, the pair, and whether the answer was rated 3 or 4."""
    root = ElementTree.parse(shared("data/labels/quality/MEDIQA2019-Task3-QA-ValidationSet.xml")).getroot()
    return [
        (n, (asked.findtext("QuestionText"), said.findtext("AnswerText")), int(said.get("ReferenceScore")) >= 3)
        for n, asked in enumerate(root)
        for said in asked.iter("Answer")
    ]
