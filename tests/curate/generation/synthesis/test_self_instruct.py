from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record, run_passes
from medcurate.curate.passes.self_instruct import rouge_1, unigrams

ANSWER = "A long enough answer."


def codes(corpus, records, **options):
    corpus.add(records)
    run_passes(corpus, {"passes": [{"self_instruct": options}]})
    return [row["code"] for row in corpus.sql("FROM decisions ORDER BY seq")]


@given(*[st.lists(st.sampled_from(["dose", "the", "麻", "醉", "5"]), min_size=1)] * 2)
def test_rouge_1_is_the_f_score_of_clipped_counts(one, other):
    shared = (Counter(one) & Counter(other)).total()
    expected = 2 * shared / (len(one) + len(other))
    assert rouge_1(unigrams(" ".join(one)), unigrams(" ".join(other))) == pytest.approx(expected)


def test_over_a_half_is_dropped_and_a_half_is_not(corpus):
    questions = ["alpha beta gamma delta", "alpha beta zeta theta", "Alpha, beta gamma omega?"]
    questions += ["丙泊酚的诱导剂量是多少？", "请问丙泊酚诱导剂量为多少", "腰麻以后头痛应该怎么处理？"]
    found = codes(corpus, [Record.qa(question, ANSWER, id=str(n)) for n, question in enumerate(questions)])
    assert found == [None, None, "similar_question", None, "similar_question", None]
    assert [row["duplicate_of"] for row in corpus.sql("FROM decisions WHERE verdict = 'drop' ORDER BY seq")] == [
        "0",
        "3",
    ]


@pytest.mark.parametrize(("between", "code"), [(99, "similar_question"), (100, None)])
def test_only_the_previous_hundred_count(corpus, between, code):
    questions = ["Why fast before surgery?", *(str(10**10 + n) for n in range(between)), "Why fast before surgery?"]
    assert codes(corpus, [Record.qa(question, ANSWER) for question in questions])[-1] == code


def test_under_ten_characters_is_dropped(corpus):
    records = [
        Record.qa("一二三四五六七八九", ANSWER),
        Record.qa("Why is it so?", "123456789"),
        Record.qa("1234567890", "十" * 10),
    ]
    assert codes(corpus, records) == ["short_question", "short_answer", None]


def test_real_records_can_be_let_through(corpus):
    records = [Record.qa("Why?", "So."), Record.qa("Why?", "So.", generator="m")]
    assert codes(corpus, records, applies_to="generated") == ["not_applicable", "short_question"]
