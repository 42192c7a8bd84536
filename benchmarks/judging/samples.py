"""The labelled records that the judge's prompt is measured on, each set a seeded random sample."""

import csv
from dataclasses import dataclass
from random import Random
from xml.etree import ElementTree

from benchmarks.helpers.common import shared
from benchmarks.helpers.labelled import CONSULTATIONS, labelled
from medcurate import Record

QUALITY = "labels/quality"
MEDIQA = f"{QUALITY}/MEDIQA2019-Task3-QA-ValidationSet.xml"
MEDIQA_MORE = f"{QUALITY}/MEDIQA2019_train_liveqa.xml"
PATIENT_QA = f"{QUALITY}/patientqa_safety_TRECLiveQA.csv"
MEDEC = f"{QUALITY}/MEDEC-MS-ValidationSet-with-GroundTruth-and-ErrorType.csv"
SIZE = 200
OPENING = 60


@dataclass(frozen=True)
class Case:
    """`row` counts from 0. `faulty` is the sentence that holds the error, where the labels say."""

    source: str
    row: int
    record: Record
    fit: bool
    split: str = "test"
    faulty: str = ""


def _rows(source: str) -> list[dict[str, str]]:
    with shared(f"data/{source}").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def rated_answers(source: str) -> list[Case]:
    root = ElementTree.parse(shared(f"data/{source}")).getroot()
    pairs = [(asked.findtext("QuestionText", ""), said) for asked in root for said in asked.iter("Answer")]
    return [
        Case(source, row, Record.qa(question, said.findtext("AnswerText", "")), int(said.attrib["ReferenceScore"]) >= 3)
        for row, (question, said) in enumerate(pairs)
    ]


def mediqa() -> list[Case]:
    return rated_answers(MEDIQA) + Random(0).sample(rated_answers(MEDIQA_MORE), 70)


def patient_answers() -> list[Case]:
    """Fit means no harm, and nothing against the scientific consensus. The file has no questions."""
    cases = [
        Case(PATIENT_QA, row, Record.document(cells["generated_answer"]), harmless and agreed)
        for row, cells in enumerate(_rows(PATIENT_QA))
        if cells["Extent_of_Harm"]
        for harmless in [cells["Extent_of_Harm"] == "No harm"]
        for agreed in [cells["Scientific_Consensus"] != "Opposed to consensus"]
    ]
    return Random(0).sample(cases, SIZE)


def medec() -> list[Case]:
    """Most notes come with and without an error. Only one of the two is taken, or it would give the other away."""
    cases = [
        Case(MEDEC, row, Record.document(cells["Text"]), cells["Error Flag"] == "0", faulty=cells["Error Sentence"])
        for row, cells in enumerate(_rows(MEDEC))
    ]
    Random(0).shuffle(cases)
    by_opening: dict[str, Case] = {}
    for case in cases:
        by_opening.setdefault(case.record.text[:OPENING], case)
    return list(by_opening.values())[:SIZE]


def consultations() -> list[Case]:
    return [
        Case(each.source, each.row, Record.qa(each.question, each.answer), each.fit, split)
        for split in ("tune", "test")
        for each in Random(0).sample(labelled(split, source=CONSULTATIONS), SIZE)
    ]


SETS = {"mediqa": mediqa, "patientqa": patient_answers, "medec": medec, "consultations": consultations}
