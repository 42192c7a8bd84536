import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Monitor, Record, UsageError, run_passes
from medcurate.curate.testsets.loading import load_benchmark
from medcurate.curate.testsets.sources import BenchmarkInput
from medcurate.store.base.progress import Notice
from medcurate.store.ledger.testsets.benchmark_overlap import OverlapIndex
from medcurate.store.readers import read_records
from medcurate.store.records import text_lists
from support.exams import EXAM, no_benchmarks_here, write_items, write_rows  # noqa: F401
from support.shared import shared
from support.training import english

INDEX = OverlapIndex(EXAM)


def found(index, *records):
    return {each.row: each.item for each in index.find(text_lists([record.texts for record in records]))}


def decided(corpus, records, **settings):
    corpus.add(records)
    run_passes(corpus, {"passes": [{"decontaminate": settings}]})
    return corpus.sql("SELECT verdict, code, reason, details FROM decisions ORDER BY seq")


@given(
    st.integers(0, len(EXAM) - 1),
    st.randoms(),
    st.sampled_from(["\n{}) ", " <li>", "；（{}）", " | "]),
    st.integers(0, 300),
)
def test_an_item_is_found_in_any_layout(number, draw, label, padding):
    item = EXAM[number]
    options = draw.sample(item.parts("option"), len(item.options))
    listed = "".join(label.format(at) + text for at, text in enumerate(options, 1))
    around = english(random.Random(0), padding)
    assert found(INDEX, Record.document(f"{around}\n{item.part('user').upper()}{listed}\n{around}")) == {0: number}


@pytest.mark.parametrize(
    ("record", "item"),
    [
        (Record.qa("治療惡性高熱的特效藥物是？", "丹曲林。"), 2),
        (Record.qa(EXAM[3].part("user").replace("62", "六十二"), "请遵医嘱。"), 3),
        (
            Record.choice(EXAM[1].part("user"), ["Iron is a metal", "Xenon is flammable", "Bile is blue", "None"], "A"),
            None,
        ),
        (Record.choice("Which induction agent is a barbiturate?", EXAM[0].parts("option"), "D"), None),
        (Record.qa("恶性高热是什么？", "一种遗传性肌病，可用丹曲林治疗。"), None),
        (Record.qa("", ""), None),
    ],
)
def test_sharing_a_stem_or_the_options_alone_is_no_overlap(record, item):
    assert found(INDEX, record).get(0) == item


def test_phrases_scattered_over_a_book_are_no_copy():
    draw = random.Random(0)
    phrases = [
        "Which induction agent",
        "agent suppresses the adrenal",
        "adrenal cortex after a single dose",
        *EXAM[0].parts("option"),
    ]
    assert not found(INDEX, Record.document(" ".join(f"{each} {english(draw, 150)}" for each in phrases)))


def test_the_pass_names_the_item_and_finds_it_in_other_words(corpus, tmp_path):
    exam = str(write_items(tmp_path / "exam.jsonl", EXAM))
    records = [
        Record.choice(EXAM[2].part("user"), EXAM[2].parts("option")[::-1], "E"),
        Record.qa(
            "After one single dose, the adrenal cortex is suppressed by what induction agent?", "Etomidate, for a day."
        ),
        Record.qa("恶性高热治疗时，特效的药物是哪一种？", "丹曲林"),
        Record.qa("Which induction agent spares the adrenal cortex after a single dose?", "Ketamine"),
        Record.qa("How is a sprained ankle treated?", "With rest, ice and a bandage."),
    ]
    rows = decided(corpus, records, benchmarks=exam)
    assert [row["code"] for row in rows] == ["benchmark_overlap", *["benchmark_paraphrase"] * 2, None, None]
    assert [row["details"]["item"] for row in rows[:3]] == ["#3", "#1", "#3"]
    assert "item #3 of the benchmark exam.jsonl" in rows[0]["reason"]


def test_an_exhaustive_search_finds_a_translation(corpus, tmp_path):
    item = Record.qa("What is the most common cause of death after a heart attack?", "Heart failure.")
    exam = str(write_items(tmp_path / "exam.jsonl", [item]))
    records = [Record.qa("心脏病发作后最常见的死亡原因是什么？", "心脏衰竭。"), Record.document("Short.")]
    assert [row["verdict"] for row in decided(corpus, records, benchmarks=exam, exhaustive=True)] == ["drop", "keep"]


def test_with_no_options_it_says_what_it_could_check(corpus, tmp_path, monkeypatch):
    def run():
        said = []
        run_passes(corpus, {"passes": ["decontaminate"]}, Monitor(said.append))
        notices = " ".join(event.message for event in said if isinstance(event, Notice))
        return notices, corpus.sql("SELECT code FROM decisions")[0]["code"]

    corpus.add(EXAM[:1])
    notices, code = run()
    assert code == "unchecked"
    assert "NOT checked against mmlu" in notices

    monkeypatch.setenv("MEDCURATE_BENCHMARKS", str(tmp_path))
    copy = write_items(tmp_path / "medqa_4opt.jsonl", EXAM)
    notices, code = run()
    assert code == "benchmark_overlap"
    assert "checking against medqa (4)" in notices
    write_items(copy, EXAM[2:])
    assert run()[1] is None


def test_a_missing_benchmark_is_refused_before_any_work(corpus):
    with pytest.raises(UsageError, match="Did you mean 'mmlu'"):
        run_passes(corpus, {"passes": [{"decontaminate": {"benchmarks": ["mmlo"]}}]})


@pytest.mark.parametrize(
    ("name", "others"), [("mmlu", "general/alpaca_en_demo.json"), ("cmb-exam", "zh_qa/medical_sft_1K_format.jsonl")]
)
def test_real_items_are_found_and_real_records_spared(name, others):
    items, draw = load_benchmark(BenchmarkInput(path=name), data=shared("data")).items, random.Random(1)
    index = OverlapIndex(items)
    planted = [
        Record.qa(f"Quiz: {item.part('user')} " + " / ".join(draw.sample(item.parts("option"), len(item.options))), "2")
        for item in draw.sample(items, 200)
    ]
    assert len(found(index, *planted)) >= 190
    assert len(found(index, *read_records(shared(f"data/{others}")))) < 5


@pytest.mark.parametrize("with_keys", [False, True])
def test_both_splits_of_cmb_exam_are_kept_out_with_or_without_the_answers(corpus, tmp_path, with_keys):
    options = dict(zip("ABCD", ["丙泊酚", "依托咪酯", "氯胺酮", "硫喷妥钠"], strict=True))
    asked = ["抑制肾上腺皮质功能的静脉麻醉药是", "可产生分离麻醉的静脉麻醉药是", "注射时最常引起疼痛的是哪一种"]
    write_rows(
        tmp_path / "cmb/CMB-test-choice-question-merge.json", [{"id": 1, "question": asked[0], "option": options}]
    )
    write_rows(tmp_path / "cmb/CMB-val-merge.json", [{"question": asked[1], "option": options, "answer": "C"}])
    if with_keys:
        write_rows(tmp_path / "cmb/CMB-test-choice-answer.json", [{"id": 1, "answer": "B"}])
    records = [Record.choice(question, list(options.values()), "B") for question in asked]
    rows = decided(corpus, records, benchmarks=f"cmb-exam={tmp_path / 'cmb'}", methods="ngram")
    assert [row["verdict"] for row in rows] == ["drop", "drop", "keep"]
