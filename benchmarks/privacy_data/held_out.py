"""What de-identification is measured on. Nothing was fitted or tuned on any of it."""

import json
import random
import re
from collections.abc import Iterator

from . import marked, medical, vocabulary
from .marked import HERE, Marked

DRUG_SENTENCES = {
    "zh": ["我最近在吃{}，有点恶心。", "请问{}饭前吃还是饭后吃？", "大夫让我加用{}。", "{}的用量是多少？"],
    "en": [
        "I was put on {} two weeks ago.",
        "Does {} cause weight gain?",
        "{} is given once a day.",
        "She stopped {}.",
    ],
}


def name_sets() -> Iterator[tuple[str, list[Marked]]]:
    for name in marked.NAME_SETS:
        if sentences := marked.names(name, "test"):
            yield name, [each._replace(spans=[span for span in each.spans if span[2] == "name"]) for each in sentences]


def _in_sentences(drugs: set[str], language: str) -> list[Marked]:
    chosen, frames = random.Random(0).sample(sorted(drugs), min(3000, len(drugs))), DRUG_SENTENCES[language]
    return [marked.from_braces(frames[number % len(frames)].format(f"«{drug}»")) for number, drug in enumerate(chosen)]


def drug_sets() -> Iterator[tuple[str, list[Marked]]]:
    """The first two come from labelled text, and the others from the lists that the tagger's lexicon has."""
    notes = [
        *marked.chinese_terms("cEHRNER_train.jsonl", ("药物",)),
        *marked.chinese_terms("cMedQANER_train.jsonl", ("drug",)),
    ]
    yield (
        "Chinese, cEHRNER and cMedQANER",
        _in_sentences({drug for each in notes for drug in each.values("term")}, "zh"),
    )
    chemicals = re.findall(
        r"(?m)^([A-Za-z]{5,})\tB-Chemical\n(?!.*I-Chemical)", medical.read("labels/medical_terms/BC5CDR_devel.tsv")
    )
    yield "English, BC5CDR", _in_sentences({drug.title() for drug in chemicals}, "en")
    listed = {term for term in vocabulary.chinese_medicine() if re.search("(?:[片丸散膏素]|胶囊|颗粒|液)$", term)}
    yield "Chinese, listed", _in_sentences(listed, "zh")
    yield "English, listed", _in_sentences(set(vocabulary.english_drugs("drugs_medlineplus")), "en")


def term_sets() -> Iterator[tuple[str, list[Marked]]]:
    yield "cMedQANER", [each for part in ("train", "dev") for each in marked.chinese_terms(f"cMedQANER_{part}.jsonl")]
    yield "cEHRNER", marked.chinese_terms("cEHRNER_train.jsonl")
    yield "BC5CDR", marked.english_terms("BC5CDR_devel.tsv")


def clinical_sets() -> Iterator[tuple[str, list[Marked]]]:
    yield "ASQ-PHI", marked.asq_phi("test")
    yield "model-written cases", marked.written(HERE / "cases_test.txt")
    spans: dict[tuple[str, int], list[tuple[int, int, str]]] = {}
    for source, row, start, end, label in rows_of("test_labels.tsv"):
        spans.setdefault((source, int(row)), []).append((int(start), int(end), label))
    yield (
        "consultations, model-labelled",
        [Marked(medical.records_of(source)[row], own) for (source, row), own in spans.items()],
    )


def rows_of(name: str) -> list[list[str]]:
    return [line.split("\t") for line in (HERE / name).read_text("utf-8").splitlines()[1:]]


def exams() -> Iterator[tuple[str, list[str]]]:
    for name, source in {
        "MedQA": "medqa_us_test_5opt.jsonl",
        "MedMCQA, with explanations": "medmcqa_dev.json",
        "CMB": "apollo_cmb-single.jsonl",
    }.items():
        yield name, [text for _, _, text in medical.records("test", [f"mcq/{source}"])]
    yield "MedQuAD", [text for _, _, text in medical.records("test", ["en_qa/medquad.jsonl"])][::3]
    papers = json.loads(medical.read("mcq/pubmedqa/ori_pqal.json")).values()
    yield (
        "PubMedQA, with abstracts",
        ["\n".join([each["QUESTION"], *each["CONTEXTS"], each["LONG_ANSWER"]]) for each in papers],
    )
