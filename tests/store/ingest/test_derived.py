"""Where pairs, verdicts, aliases and forgetting meet."""

import json

import pytest

from medcurate import Record, run_passes
from medcurate.curate.generation.pairs import PairsConfig, make_pairs
from medcurate.curate.pipeline.runner import refresh
from medcurate.store.ledger import verdicts
from medcurate.store.readers import read_records

EXAM = {
    "id": "13800138000",
    "question": "Which drug reverses morphine?",
    "A": "Naloxone",
    "B": "Aspirin",
    "answer": "A",
}


@pytest.fixture
def exam(tmp_path):
    (tmp_path / "exam.jsonl").write_text(json.dumps(EXAM))
    return tmp_path / "exam.jsonl"


@pytest.fixture
def paired(corpus, exam):
    corpus.add(read_records(exam))
    make_pairs(corpus, PairsConfig())
    return corpus


def test_a_pair_takes_its_records_alias(paired):
    run_passes(paired, {"passes": ["privacy"]})
    assert [record.id for record in paired.select()] == ["record#1", "record#1#pair"]


def test_a_pair_goes_and_returns_with_its_record(paired):
    number = verdicts.add_verdict(paired, 1, "drop", role="physician", who="a")
    assert paired.status().dropped == 2
    assert paired.sql("SELECT reason FROM decisions WHERE seq = 2") == [
        {"reason": "made from a record that the physician dropped"}
    ]
    verdicts.undo_verdict(paired, number)
    assert paired.status().kept == 2


def test_a_correction_drops_the_pair_with_the_old_text(paired):
    [record] = paired.select().only([1])
    verdicts.correct(paired, 1, [text.replace("morphine", "opioids") for text in record.texts], who="a")
    assert [record.seq for record in paired.select()] == [1]


def test_a_correction_spares_a_question_that_is_merely_alike(corpus):
    doses = {"propofol for a child": "About 3 mg per kg.", "ketamine for an adult": "About 1 mg per kg."}
    corpus.add(Record.qa(f"What is the dose of {drug}?", dose) for drug, dose in doses.items())
    assert run_passes(corpus, {"passes": ["self_instruct"]}).dropped == 1
    verdicts.correct(corpus, 1, ["How is a child put to sleep for surgery?", "With propofol, about 3 mg/kg."], who="a")
    assert refresh(corpus).kept == 2


def test_a_verdict_on_look_alikes_does_not_return_a_benchmark_item(corpus, exam):
    corpus.add(read_records(exam))
    verdicts.add_verdict(corpus, 1, "keep", role="physician", who="a", question="duplicate")
    decontaminate = {"decontaminate": {"benchmarks": str(exam), "methods": "ngram"}}
    assert run_passes(corpus, {"passes": [decontaminate]}).kept == 0
