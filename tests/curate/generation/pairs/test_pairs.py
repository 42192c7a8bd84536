import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Corpus, MedcurateError, Record, run_passes
from medcurate.curate.base.context import Context
from medcurate.curate.generation.pairs import PairsConfig, estimate_pairs, make_pairs
from medcurate.curate.generation.pairs.objective import objective_pair
from medcurate.curate.llm import LLMSettings
from medcurate.store.base.errors import Paused
from support.provider import JUNK
from support.replies import plausible

MODELS = {"doctor": "openai:doctor", "judge": "anthropic:judge"}
OPTIONS = ["Xenon", "Salt", "Sugar", "Water"]


def fill(corpus, conversations=0, questions=0):
    corpus.add([Record.qa(f"What helps complaint {n}?", "Rest.") for n in range(conversations)])
    corpus.add([Record.choice(f"Which is gas {n}?", OPTIONS, "A") for n in range(questions)])


def pairs(corpus):
    return {record.id: record for record in corpus.select(where="kind = 'preference'")}


@given(st.sets(st.sampled_from("ABCD"), min_size=1), st.integers(0, 99))
def test_an_objective_pair_sets_the_key_against_a_wrong_answer_of_its_size(key, seed):
    question = Record.choice("Which?", OPTIONS, "".join(sorted(key)), "Because.", id="q")
    pair = objective_pair(question, seed).record
    chosen, rejected = ({line[0] for line in pair.part(side).splitlines()} for side in ("chosen", "rejected"))
    assert chosen == key != rejected
    assert len(rejected) == min(len(key), 3)
    assert pair == objective_pair(question, seed).record


def test_every_wrong_option_is_drawn_but_never_a_copy_of_the_right_one():
    question = Record.choice("Which?", ["Xenon", "xenon ", "Salt", "Water"], "A", id="q")
    assert {objective_pair(question, seed).record.part("rejected") for seed in range(30)} == {"C. Salt", "D. Water"}
    assert objective_pair(Record.choice("Which?", ["Xenon", "Xenon"], "A"), 0) is None


def test_the_answer_that_wins_in_both_orders_is_chosen(corpus, provider):
    turns = ["I have a cough.", "Since when?", "Two days. Mail jane.roe@example.org", "Rest.", "Thanks."]
    corpus.add(
        [
            Record("conversation", [*["user", "assistant"] * 2, "user"], turns, id="thin"),
            Record.qa("What helps?", "A full answer. " * 20, id="full"),
        ]
    )
    make_pairs(corpus, PairsConfig(**MODELS))
    thin, full = pairs(corpus)["thin#pair"], pairs(corpus)["full#pair"]
    assert list(thin.roles) == ["user", "assistant", "user", "chosen", "rejected"]
    assert (thin.part("rejected"), thin.generator, thin.meta["aspects"]["fluency"]) == (
        "Rest.",
        "openai:doctor",
        "doctor",
    )
    assert (full.part("chosen"), full.generator) == ("A full answer. " * 20, None)
    assert sorted(call.data("answer_a") == "Rest." for call in provider.calls if "cough" in call.text) == [
        False,
        False,
        True,
    ]
    assert not any("jane.roe" in call.text for call in provider.calls)


@pytest.mark.parametrize(
    ("answer", "verdict", "why"), [("Sleep.", "A", "flip"), ("Sleep.", "tie", "tie"), (" Rest. ", "A", "same")]
)
def test_ties_flips_and_equal_answers_make_no_pair_and_are_not_paid_for_twice(corpus, provider, answer, verdict, why):
    provider.reply = lambda call: answer if call.model == "doctor" else f"Winner: {verdict}"
    fill(corpus, 3)
    for _ in range(2):
        assert make_pairs(corpus, PairsConfig(**MODELS)).skipped == {why: 3}
    assert (pairs(corpus), len(provider.calls)) == ({}, 3 if why == "same" else 9)


def test_a_judge_that_never_decides_is_not_taken_through_the_whole_corpus(corpus, provider):
    provider.reply = lambda call: "Sleep." if call.model == "doctor" else "tie"
    fill(corpus, 70)
    assert make_pairs(corpus, PairsConfig(**MODELS, count=10)).skipped == {"tie": 60}


def test_a_failed_comparison_is_retried_alone(corpus, provider):
    fill(corpus, 2)
    provider.reply = lambda call: JUNK if call.data("answer_a") == "Rest." else plausible(call)
    assert (make_pairs(corpus, PairsConfig(**MODELS)).failed, pairs(corpus)) == (2, {})
    provider.reply = plausible
    assert (make_pairs(corpus, PairsConfig(**MODELS)).added, len(provider.calls)) == (2, 8)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (8, 12)),
        ({"count": 10}, (4, 6)),
        ({"count": 10, "subjective_share": 0.7}, (7, 3)),
        ({"subjective_share": 0.8}, (8, 2)),
        ({"subjective_share": 0.2}, (3, 12)),
        ({"count": 99, "subjective_share": 0.5}, (8, 8)),
        ({"subjective_share": 0}, (0, 12)),
        ({"subjective_share": 1}, (8, 0)),
    ],
)
def test_the_mix_is_held_estimated_and_made_once(corpus, provider, options, expected):
    fill(corpus, 8, 12)
    config = PairsConfig(**MODELS, **options)
    assert estimate_pairs(corpus, config).calls == 3 * expected[0]
    done = make_pairs(corpus, config)
    assert (done.subjective, done.objective, len(pairs(corpus))) == (*expected, sum(expected))
    assert (make_pairs(corpus, config).added, len(provider.calls)) == (0, 3 * expected[0])


def test_a_budget_stops_at_the_ratio_and_the_next_run_goes_on(corpus, provider):
    fill(corpus, 8, 12)
    config = PairsConfig(**MODELS, count=12, subjective_share=0.5)
    with pytest.raises(Paused, match="Added 4 pairs"):
        make_pairs(corpus, config, Context(corpus, llm=LLMSettings(max_calls=7)))
    assert (make_pairs(corpus, config).added, len(provider.calls)) == (8, 18)


def test_a_share_that_the_records_cannot_give_is_refused(corpus, provider):
    fill(corpus, 2)
    with pytest.raises(MedcurateError, match="needs kept multiple-choice"):
        make_pairs(corpus, PairsConfig(**MODELS, subjective_share=0.5))


def test_the_command_exports_pairs_that_the_passes_kept(medcurate, provider, workspace, tmp_path):
    with Corpus(workspace) as corpus:
        fill(corpus, 2, 2)
        run_passes(corpus, {"passes": ["privacy", {"dedup": {"methods": ["exact", "near"]}}]})
    assert "2 subjective and 2 objective" in medcurate("pairs", "--doctor", "openai:m", "-o", "dpo.jsonl").stdout
    rows = [json.loads(line) for line in (tmp_path / "dpo.jsonl").read_text().splitlines()]
    assert len(rows) == 4
    assert all(row["prompt"] and row["chosen"] != row["rejected"] for row in rows)
    assert "need a doctor" in medcurate("pairs", "--judge", "openai:m", code=2).stderr
