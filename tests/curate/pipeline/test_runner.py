import tempfile

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medcurate import Corpus, Monitor, Record, UsageError, run_passes
from medcurate.curate.pipeline.plan import move_bounds
from medcurate.curate.pipeline.runner import refresh
from medcurate.store.base.errors import Cancelled, Paused
from medcurate.store.ledger import steps
from medcurate.store.ledger.verdicts import add_verdict, correct, undo_verdict, withdraw_correction
from support.passes import Length, measured

RECIPE = {"passes": ["mask", "copies", "length"]}
ANSWERS = {"long": "a secret long answer", "copy": "a secret long answer", "middle": "a secret", "short": "no"}


@pytest.fixture(autouse=True)
def filled(corpus):
    measured.clear()
    corpus.add([Record.qa("Why?", answer, id=name) for name, answer in ANSWERS.items()])
    corpus.add([Record.document("A page.", id="page")])


def statuses(corpus):
    return dict(corpus.rows("SELECT id, status FROM standings"))


def decision(corpus, record_id, name):
    [found] = [each for each in corpus.explain(record_id).decisions if each["pass"] == name]
    return found


def judge(corpus, record_id, verdict, role="physician", question="quality"):
    seq = corpus.explain(record_id).record.seq
    return add_verdict(corpus, seq, verdict, role=role, who="r1", question=question)


def test_everything_is_kept_before_any_pass(corpus):
    assert set(statuses(corpus).values()) == {"kept"}


def test_each_record_gets_a_verdict_and_a_reason(corpus):
    funnel = run_passes(corpus, RECIPE)
    assert statuses(corpus) == {
        "long": "kept",
        "copy": "dropped",
        "middle": "review",
        "short": "dropped",
        "page": "kept",
    }
    assert (funnel.input, funnel.kept, funnel.dropped, funnel.review) == (5, 2, 2, 1)
    assert decision(corpus, "copy", "copies")["duplicate_of"] == "long"
    assert decision(corpus, "short", "length")["reason"] == "2 characters; the score is 4 or less"
    assert decision(corpus, "page", "length")["reason"] == "does not apply to documents"
    assert corpus.explain("long").duplicates == ["copy"]


@pytest.mark.parametrize("size", [1, 2, 5])
@pytest.mark.parametrize("options", [{}, {"keep_count": 1}])
def test_decisions_are_the_same_when_made_in_ranges(size, options, tmp_path, monkeypatch):
    def decisions(name):
        with Corpus(tmp_path / name) as corpus:
            corpus.add([Record.qa("Why?", answer, id=name) for name, answer in ANSWERS.items()])
            corpus.add([Record.document("A page.", id="page")])
            judge(corpus, "middle", "drop")
            run_passes(corpus, {"passes": ["mask", "copies", {"length": options}]})
            return corpus.sql("FROM decisions ORDER BY position, seq"), statuses(corpus)

    whole = decisions("whole")
    monkeypatch.setattr(steps, "RECORDS_A_STATEMENT", size)
    assert decisions("ranges") == whole


def test_a_rewrite_is_a_revision(corpus):
    run_passes(corpus, RECIPE)
    story = corpus.explain("long")
    assert (story.record.texts[1], story.original.texts[1]) == ("a [X] long answer", "a secret long answer")


def test_only_new_work_is_done(corpus):
    run_passes(corpus, RECIPE)
    measured.clear()
    run_passes(corpus, RECIPE)
    funnel = run_passes(corpus, {"passes": ["mask", "copies", {"length": {"keep_at": 1}}]})
    assert (funnel.kept, measured) == (4, {})
    corpus.add([Record.qa("How?", "Like this, and so on.", id="new")])
    assert statuses(corpus)["new"] == "pending"
    run_passes(corpus, RECIPE)
    assert measured == {"mask": 1, "copies": 6, "length": 1}


def test_a_changed_upstream_pass_voids_what_follows(corpus):
    run_passes(corpus, RECIPE)
    run_passes(corpus, {"passes": [{"mask": {"word": "a secret"}}, "copies", "length"]})
    assert statuses(corpus)["middle"] == "dropped"


def test_a_record_in_review_is_still_redacted(corpus):
    run_passes(corpus, {"passes": ["length", "mask"]})
    assert [record.texts[1] for record in corpus.select("review")] == ["a [X]"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"keep_count": 1}, ["kept", "dropped", "dropped", "dropped"]),
        ({"keep_share": 0.5, "review_share": 0.25}, ["kept", "kept", "review", "dropped"]),
        ({"keep_at": 8, "drop_at": 2}, ["kept", "kept", "kept", "dropped"]),
        ({"drop_at": 20}, ["dropped"] * 4),
    ],
)
def test_ways_to_choose(corpus, options, expected):
    run_passes(corpus, {"passes": [{"length": options}]})
    assert [statuses(corpus)[name] for name in ANSWERS] == expected


def test_verdicts_outrank_scores_and_survive_runs(corpus):
    run_passes(corpus, RECIPE)
    judge(corpus, "short", "keep")
    judge(corpus, "middle", "drop")
    judge(corpus, "long", "drop")
    refresh(corpus)
    run_passes(corpus, RECIPE)
    assert [name for name, status in statuses(corpus).items() if status != "dropped"] == ["short", "page"]
    assert decision(corpus, "middle", "length")["decided_by"] == "physician"
    assert decision(corpus, "long", "physician")["reason"] == "dropped by physician r1"


def test_a_physician_outranks_the_operator_and_undo_restores(corpus):
    run_passes(corpus, RECIPE)
    number = judge(corpus, "middle", "drop")
    judge(corpus, "middle", "keep", role="operator", question="any")
    refresh(corpus)
    assert statuses(corpus)["middle"] == "dropped"
    undo_verdict(corpus, number)
    refresh(corpus)
    assert statuses(corpus)["middle"] == "kept"


def test_a_correction_goes_through_the_passes_and_its_duplicates_stay_out(corpus):
    run_passes(corpus, RECIPE)
    seq = corpus.explain("long").record.seq
    correct(corpus, seq, ["Why?", "a better secret answer"], who="r1")
    assert statuses(corpus)["long"] == "pending"
    refresh(corpus)
    assert [record.texts[-1] for record in corpus.select()] == ["a better [X] answer", "A page."]
    withdraw_correction(corpus, seq)
    refresh(corpus)
    assert [record.texts[-1] for record in corpus.select()] == ["a [X] long answer", "A page."]


def test_moved_bounds_hold_until_the_recipe_changes_them(corpus):
    run_passes(corpus, RECIPE)
    move_bounds(corpus, "length", 5, 1, set_by="calibration")
    assert run_passes(corpus, RECIPE).kept == 3
    assert run_passes(corpus, {"passes": ["mask", "copies", {"length": {"keep_at": 11}}]}).kept == 2


def test_a_cancelled_run_resumes_where_it_stopped(corpus):
    monitor = Monitor(lambda event: event.done > 1 and monitor.cancel())
    with pytest.raises(Cancelled):
        run_passes(corpus, {"passes": ["length"]}, monitor)
    assert (corpus.status().kept, corpus.status().pending, measured["length"]) == (0, 5, 2)
    assert run_passes(corpus, {"passes": ["length"]}).pending == 0
    assert measured["length"] == 4


class Flaky(Length):
    name = "flaky"

    @property
    def remote(self):
        return True

    def measure(self, batch, context):
        if measured["pause"] and batch["seq"][0] > 2:
            raise Paused("The budget is spent.")
        findings = super().measure(batch, context)
        return findings.with_columns(score=pl.lit(float("nan"))) if measured["fail"] else findings


def test_failures_are_never_kept_and_are_retried(corpus):
    measured["fail"] = 1
    assert run_passes(corpus, {"passes": ["mask", "flaky"]}).failed == 4
    measured["fail"] = 0
    assert refresh(corpus).failed == 4
    assert run_passes(corpus, {"passes": ["mask", "flaky"]}).failed == 0


def test_a_pause_finishes_what_was_measured(corpus):
    measured["pause"] = 1
    with pytest.raises(Paused):
        run_passes(corpus, {"passes": ["mask", "flaky", "copies"]})
    funnel = corpus.status()
    assert (funnel.kept, funnel.dropped, funnel.pending) == (2, 1, 2)


def test_text_is_not_sent_before_privacy_unless_on_purpose(corpus):
    with pytest.raises(UsageError, match="send_unredacted"):
        run_passes(corpus, {"passes": ["flaky", "mask"]})
    assert run_passes(corpus, {"passes": ["flaky"], "llm": {"send_unredacted": True}}).kept == 3


def test_the_pass_that_empties_the_set_is_named(tmp_path):
    with Corpus(tmp_path / "other") as other:
        other.add([Record.qa("Why?", "no")])
        assert run_passes(other, {"passes": ["length", "copies", "mask"]}).emptied_by == "length"


@settings(max_examples=10)
@given(st.lists(st.text("ab secret麻", max_size=14), max_size=12), st.permutations(RECIPE["passes"]))
def test_every_record_is_accounted_for(answers, passes):
    with tempfile.TemporaryDirectory() as folder, Corpus(folder) as other:
        other.add(Record.qa("Why?", answer) for answer in answers)
        funnel = run_passes(other, {"passes": passes})
        assert funnel.kept + funnel.dropped + funnel.review == funnel.input == len(answers)
        assert len(other.select()) == funnel.kept
