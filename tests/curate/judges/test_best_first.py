import re

import pytest

from medcurate import Monitor, Recipe, Record, UsageError, run_passes
from medcurate.curate.llm import AwaitingReplies
from medcurate.curate.pipeline.dry_run import estimate
from medcurate.curate.pipeline.runner import refresh
from medcurate.store.base.errors import Paused
from medcurate.store.ledger.testsets.frozen_benchmarks import freeze, release
from medcurate.store.ledger.verdicts import add_verdict
from medcurate.store.queries.explain import seq_of
from support.judged import add_ranked, adds_up, ids, recipe
from support.provider import JUNK, QUOTA, answer_file, filed_requests
from support.replies import judgement, plausible

TWO = ["openai:one", "openai:two"]


def seen(provider, model="one"):
    return sorted(int(re.search(r"Advice r(\d+)", call.text)[1]) for call in provider.calls if call.model == model)


def test_the_best_are_judged_until_the_count_is_kept_and_a_larger_count_goes_on(corpus, provider):
    add_ranked(corpus, [8, 2] * 20)
    funnel = run_passes(corpus, recipe(count=3))
    assert (ids(corpus), seen(provider)) == (["r0", "r2", "r4"], [0, 1, 2, 3, 4])
    assert (funnel.dropped, funnel.not_needed, funnel.failed, funnel.passes[-1].not_needed) == (37, 35, 0, 35)
    assert adds_up(funnel)
    assert run_passes(corpus, recipe(count=3)) == refresh(corpus) == funnel
    assert estimate(corpus, recipe(count=3)).calls == 0
    assert 2 <= estimate(corpus, recipe(count=5)).calls <= 5
    assert run_passes(corpus, recipe(count=5)).kept == 5
    assert seen(provider) == list(range(len(provider.calls))) and len(provider.calls) <= 10
    funnel = run_passes(corpus, recipe())
    assert (funnel.kept, funnel.not_needed, len(provider.calls)) == (20, 0, 40)


def test_too_few_fit_records_are_said_aloud(corpus, provider):
    add_ranked(corpus, [8, 2, 2])
    events = []
    assert run_passes(corpus, recipe(count=2), Monitor(events.append)).kept == 1
    assert any("1 of 2 records are kept" in getattr(event, "message", "") for event in events)


def test_the_second_judge_sees_only_what_the_first_would_keep_or_doubts(corpus, provider):
    add_ranked(corpus, [8, 2, 4.5, 4, 9])
    provider.reply = lambda call: judgement(2) if call.model == "two" and "r4" in call.text else plausible(call)
    run_passes(corpus, recipe(judges=TWO))
    assert (seen(provider, "two"), ids(corpus), ids(corpus, "review")) == ([0, 2, 4], ["r0"], ["r2", "r4"])
    run_passes(corpus, recipe(judges=TWO, keep_at=4, drop_at=3))
    assert (seen(provider), seen(provider, "two")) == ([0, 1, 2, 3, 4], [0, 2, 3, 4])


def test_a_spent_budget_ends_the_judging_and_a_quota_only_pauses_it(corpus, provider):
    add_ranked(corpus, [8] * 20)
    funnel = run_passes(corpus, recipe({"max_calls": 6}, TWO, count=10))
    assert (ids(corpus), funnel.not_needed, funnel.failed) == (["r0", "r1", "r2"], 17, 0)
    provider.script = [QUOTA]
    with pytest.raises(Paused):
        run_passes(corpus, recipe({"concurrency": 1}, TWO, count=10))
    assert (corpus.status().pending, corpus.status().not_needed) == (17, 0)
    assert run_passes(corpus, recipe(judges=TWO, count=10)).kept == 10


def test_a_judge_that_only_fails_does_not_run_through_the_corpus(corpus, provider):
    add_ranked(corpus, [8] * 200)
    provider.reply = lambda call: JUNK if int(re.search(r"Advice r(\d+)", call.text)[1]) < 60 else plausible(call)
    with pytest.raises(Paused):
        run_passes(corpus, recipe(count=5))
    assert len(provider.calls) <= 60
    assert run_passes(corpus, recipe(count=5)).kept == 5


@pytest.mark.parametrize("paid", ["judge", "cross_filter"])
def test_what_cannot_be_exported_is_not_sent_until_it_can(corpus, provider, paid):
    answers = {"held": "HOLD this", "frozen": "Ketamine spares the airway reflexes", "refused": "No", "free": "Rest"}
    corpus.add(Record.qa(f"A question that is {name}?", answer, id=name) for name, answer in answers.items())
    run_passes(corpus, {"passes": ["promise"]})
    freeze(corpus, "test", {"qa": corpus.select(where="id = 'frozen'")}, {}, Monitor())
    add_verdict(corpus, seq_of(corpus, "refused"), "drop", question="topic", role="operator", who="me", reason="")
    both = {"passes": ["promise", {paid: {"judges": "openai:one"}}]}
    assert estimate(corpus, both).calls == 1
    funnel = run_passes(corpus, both)
    assert ["that is free" in call.text for call in provider.calls] == [True]
    assert (funnel.kept, funnel.review, funnel.dropped, funnel.passes[-1].held_back) == (1, 1, 2, 1)
    release(corpus, "test")
    assert ids(corpus) == ["free"]
    assert (refresh(corpus).pending, len(provider.calls)) == (1, 1)
    run_passes(corpus, both)
    assert ids(corpus) == ["free", "frozen"]


def test_a_record_that_is_no_longer_held_is_not_kept_unjudged(corpus, provider):
    add_ranked(corpus, [2], note="HOLD")
    run_passes(corpus, recipe())
    funnel = run_passes(corpus, {"passes": ["privacy", *recipe()["passes"][1:]]})
    assert (funnel.kept, funnel.dropped, len(provider.calls)) == (0, 1, 1)


def test_a_rejected_record_is_replaced_by_the_next_run_and_never_by_a_refresh(corpus, provider):
    add_ranked(corpus, [8] * 6)
    run_passes(corpus, recipe(count=2))
    add_verdict(corpus, seq_of(corpus, "r0"), "drop", question="any", role="physician", who="Dr A", reason="wrong")
    funnel = refresh(corpus)
    assert (funnel.kept, funnel.not_needed, funnel.pending, len(provider.calls)) == (1, 4, 0, 2)
    run_passes(corpus, recipe(count=2))
    assert ids(corpus) == ["r1", "r2"]


@pytest.mark.parametrize(("judges", "most_rounds"), [(TWO[:1], 2), (TWO, 3)])
def test_by_file_it_takes_few_rounds_and_keeps_the_count_exactly(corpus, tmp_path, judges, most_rounds):
    add_ranked(corpus, [8, 2] * 200)
    folder, rounds = tmp_path / "calls", []
    for _ in range(most_rounds):
        with pytest.raises(AwaitingReplies):
            run_passes(corpus, recipe({"offline": folder}, judges, count=40))
        rounds.append(len(filed_requests(folder)))
        answer_file(folder, plausible)
    funnel = run_passes(corpus, recipe({"offline": folder}, judges, count=40))
    assert (ids(corpus), filed_requests(folder)) == ([f"r{n}" for n in range(0, 80, 2)], [])
    # Rounds allow for a second judge that drops some, which this one never does.
    assert sum(rounds) < (1.2 * 80 if len(judges) == 1 else 1.3 * 120)
    assert adds_up(funnel) and not funnel.failed
    assert run_passes(corpus, recipe({"offline": folder}, judges, count=41)).kept == 41  # It was paid for.


def test_batch_jobs_are_few(corpus, provider):
    add_ranked(corpus, [8, 2] * 100)
    assert run_passes(corpus, recipe({"batch": True}, count=30)).kept == 30
    assert len(provider.jobs) == 2


def test_the_estimate_follows_the_count_and_not_the_corpus(corpus):
    add_ranked(corpus, [8] * 300)
    first, second = estimate(corpus, recipe(judges=TWO, count=20)).charges
    assert (first.model, second.model) == tuple(TWO) and 20 <= second.calls < first.calls <= 40
    assert estimate(corpus, recipe()).calls == 300


@pytest.mark.parametrize("options", [{"count": 0}, {"count": 5, "keep_share": 0.5}, {"references": "nowhere.pdf"}])
def test_bad_options_are_refused(options):
    with pytest.raises(UsageError, match=next(iter(options))):
        Recipe.load(recipe(**options))


def test_answers_labelled_bad_do_not_fill_the_count(corpus, provider):
    corpus.add(Record("bad_answer", ["user", "rejected"], ["What helps?", f"Nothing {n}"]) for n in range(3))
    add_ranked(corpus, [8, 8, 8])
    run_passes(corpus, recipe(count=2))
    assert seen(provider) == [0, 1]
