import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.calibration import calibrate
from medcurate.curate.review.calibration.bounds import ErrorTest
from medcurate.curate.review.calibration.design import RIGHT, UNDRAWN, WAITING, Side
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.settling import take_answers
from medcurate.curate.scoring.distill.physician_labels import physician_labels
from medcurate.store import MedcurateError, UsageError
from medcurate.store.review import reviews
from support.passes import measured
from support.review import RECIPE, answer, form, item_of, qa

SIZE = 1000


@pytest.mark.parametrize(("size", "total"), [(40, 3), (200, 11), (500, 26)])
def test_the_bound_holds_for_someone_who_looks_after_every_answer(size, total):
    """Exactly: the chance of each count of errors is carried forward, less the paths on which the bound has failed."""
    test, paths, failed = ErrorTest(tolerance=0.05, risk=0.05), {0: 1.0}, 0.0
    for seen in range(1, size + 1):
        after = {}
        for errors, chance in paths.items():
            wrong = (total - errors) / (size - seen + 1)
            after[errors] = after.get(errors, 0) + chance * (1 - wrong)
            after[errors + 1] = after.get(errors + 1, 0) + chance * wrong
        paths = {errors: chance for errors, chance in after.items() if chance > 1e-9}
        failed += sum(paths.pop(errors) for errors in list(paths) if test.most_errors(size, seen, errors) < total)
    assert failed <= 0.05
    assert size < 100 or failed > 0.005  # It is not safe by being useless.


@given(st.integers(2, 10**7), st.floats(0, 1), st.floats(0, 1), st.floats(0.001, 0.9))
def test_one_more_error_never_lowers_the_bound(size, seen_share, error_share, tolerance):
    seen = max(1, int(min(size, 3000) * seen_share))
    errors, test = int((seen - 1) * error_share), ErrorTest(tolerance, 0.004)
    assert errors <= test.most_errors(size, seen, errors) <= test.most_errors(size, seen, errors + 1) <= size


def test_skipped_records_and_answers_outside_the_sample_certify_nothing():
    scores = np.ones(10_000)

    def certified(*runs):
        marks = np.concatenate([*runs, [UNDRAWN] * len(scores)])[: len(scores)].astype(np.int8)
        return Side(scores, marks, 0.95, 0.95).widest_certified() is not None

    assert certified([RIGHT] * 200)
    assert certified([RIGHT] * 200, [WAITING] * 500)
    assert not certified(([WAITING] + [RIGHT] * 9) * 30)
    assert not certified([UNDRAWN], [RIGHT] * 200)


@pytest.fixture
def scored(corpus, monkeypatch):
    monkeypatch.setattr("secrets.token_hex", lambda size: "0" * size)  # The sample's random order.
    corpus.add([qa(f"n{n}", score=n / SIZE) for n in range(SIZE)])
    run_passes(corpus, RECIPE)
    return corpus


def answer_all(corpus, is_good):
    waiting = [item for item in reviews.items(corpus) if item.state == "open"]
    verdicts = ["accept" if is_good(int(item.content["id"][1:]) / SIZE) else "reject" for item in waiting]
    take_answers(corpus, [form(item, verdict=verdict) for item, verdict in zip(waiting, verdicts, strict=True)])


def test_calibration_draws_a_sample_then_moves_the_bounds_without_rescoring(scored):
    first = calibrate(scored, target=0.9)
    assert (first.status, first.applied, first.drawn) == ("needs_answers", False, first.more_needed)
    assert f"About {first.more_needed} more are needed" in first.summary()[1]
    assert calibrate(scored, target=0.9).drawn == 0
    sampled = [int(item.content["id"][1:]) / SIZE for item in reviews.items(scored)]
    assert min(sampled) < 0.3 and max(sampled) > 0.7  # Not the borderline records alone.

    measured.clear()
    for _ in range(4):
        answer_all(scored, lambda score: score >= 0.45)
        if (result := calibrate(scored, target=0.9)).status != "needs_answers":
            break
    assert result.status == "certified" and result.applied and not measured
    assert result.answers < SIZE / 4 and 0.39 <= result.keep_at < 0.7
    [row] = [row for row in result.trade if row.keep_at == result.keep_at]
    assert row.error <= row.error_at_most <= 0.1 and row.kept + row.reviewed + row.dropped == SIZE
    run_passes(scored, RECIPE)
    lowest = scored.value(
        "SELECT min(score) FROM decisions WHERE pass = 'given' AND verdict = 'keep' AND decided_by = 'pass'"
    )
    assert result.keep_at <= lowest < result.keep_at + 0.02
    assert physician_labels(scored) == []


def test_it_says_when_no_threshold_gets_there(scored):
    calibrate(scored, draw=100)
    for _ in range(2):
        answer_all(scored, lambda score: round(score * SIZE) % 2)
        result = calibrate(scored)
    assert (result.status, result.keep_at, result.applied, result.waiting) == ("unreachable", None, False, 0)
    assert "no threshold gets there" in result.summary()[0]


def test_borderline_answers_train_the_scorer_and_certify_nothing(scored):
    queue_borderline(scored, limit=30)
    answer_all(scored, lambda score: True)
    result = calibrate(scored)
    assert (result.answers, result.population) == (0, SIZE - 30)
    trained = {record.seq for record, _ in physician_labels(scored)}
    assert len(trained) == 30 and not trained & reviews.calibration_seqs(scored)


def test_a_corrected_record_stays_in_the_sample_as_an_error(scored):
    calibrate(scored, draw=5)
    name = reviews.items(scored)[0].content["id"]
    answer(scored, name, verdict="correct", corrected_text="Better.")
    result = calibrate(scored, draw=0)
    assert (result.population, result.answers, result.trade[-1].error) == (SIZE, 1, 1)
    assert item_of(scored, name).state == "settled"


def test_no_record_is_queued_twice(scored):
    queue_borderline(scored, limit=200)
    calibrate(scored)
    queue_borderline(scored)
    seqs = [item.seq for item in reviews.items(scored)]
    assert len(seqs) == len(set(seqs))


def test_a_pass_that_keeps_a_share_goes_on_dropping_what_it_dropped(scored):
    run_passes(scored, {"passes": [{"given": {"keep_share": 0.5, "review_share": 0.3}}]})
    assert calibrate(scored, draw=0).trade[0].dropped == 0.2 * SIZE


def test_what_cannot_be_calibrated_is_refused(corpus):
    with pytest.raises(MedcurateError, match="No pass with scores"):
        calibrate(corpus)
    with pytest.raises(UsageError, match="between 0 and 1"):
        calibrate(corpus, target=95)
    run_passes(corpus, RECIPE)
    with pytest.raises(UsageError, match="Choose from: given"):
        calibrate(corpus, "privacy")
    with pytest.raises(MedcurateError, match="nothing to calibrate"):
        calibrate(corpus)
