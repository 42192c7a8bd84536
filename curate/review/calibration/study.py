"""Calibrating one step of a workspace."""

import secrets
from typing import Any

import numpy as np
import polars as pl

from medcurate.curate.pipeline.plan import move_bounds
from medcurate.curate.review.items import Presenter, digest, is_blind
from medcurate.curate.review.queueing import enqueue
from medcurate.curate.review.settling import carry_through
from medcurate.store import Corpus, MedcurateError, Monitor, UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.columns import digests
from medcurate.store.db.runs import logged_run
from medcurate.store.ledger.steps import Step, arrivals, stored_steps
from medcurate.store.review import coverage, reviews, samples
from medcurate.store.review.samples import WHOLE_RECIPE

from .choice import Thresholds
from .design import RIGHT, UNDRAWN, WAITING, WRONG
from .result import Calibration, Trade


def calibrate(
    corpus: Corpus,
    step: str | None = None,
    *,
    target: float = 0.95,
    drop_target: float = 0.8,
    confidence: float = 0.95,
    apply: bool = True,
    draw: int = 200,
    widen: bool = False,
    reviewers: int | None = None,
    language: str | None = None,
    monitor: Monitor | None = None,
) -> Calibration:
    """Certify bounds from the answers to a random sample, or else add to the sample until `draw` records wait.

    With the given confidence, the share `target` of the records from the keep bound up is acceptable, and the share
    `drop_target` of those from the drop bound down is not. `widen` goes on sampling once a bound is certified.
    The step "all" certifies the kept records as they are, after every pass, and moves no bound.
    """
    for name, share in (("target", target), ("drop target", drop_target), ("confidence", confidence)):
        if not 0 < share < 1:
            raise UsageError(f"The {name} is a share between 0 and 1, such as 0.95, and not {share:g}.")
    whole = step == WHOLE_RECIPE
    chosen = _whole_recipe(corpus) if whole else _scored_step(corpus, step)
    study = _study(corpus, chosen)
    if whole:
        population = samples.kept_population(corpus, study["name"])
    else:
        population = samples.calibration_population(corpus, chosen, study["name"], study["since"])
    if population.is_empty() and whole:
        raise MedcurateError("No record is kept, so there is nothing to certify.")
    if population.is_empty():
        raise MedcurateError(
            f"No record's fate depends on the bounds of '{chosen.name}', so there is nothing to calibrate."
        )
    population = population.sort(digests(study["name"] + ":" + population["seq"].cast(pl.String)))
    valid = pl.col("valid")
    marks = pl.when(valid).then(RIGHT).when(~valid).then(WRONG).when("drawn").then(WAITING).otherwise(UNDRAWN)
    scores, marked = population["score"].to_numpy(), population.select(marks.cast(pl.Int8)).to_series().to_numpy()
    choice = Thresholds(scores, marked, target, drop_target, confidence)
    if whole:
        choice.drop = choice.drop_goal = None

    places = choice.next_records(draw if choice.status == "needs_answers" or widen else 0)
    if len(places):
        _draw(corpus, chosen, study, population[places], Presenter(corpus, language), reviewers)
    keep_at = choice.keep.threshold if choice.keep else None
    drop_at = -choice.drop.threshold if choice.drop else None
    lower = drop_at if drop_at is not None else -1.0 if whole else _present_drop_bound(corpus, chosen)
    goal = choice.keep_goal if choice.keep_goal and (choice.keep_goal.likely or not choice.keep) else None
    result = Calibration(
        step=chosen.name,
        status=choice.status,
        target=target,
        drop_target=drop_target,
        confidence=confidence,
        population=population.height,
        answers=population["valid"].count(),
        keep_at=keep_at,
        drop_at=drop_at,
        next_keep_at=goal.candidate.threshold if goal else None,
        more_needed=goal.need if goal else 0,
        long_shot=bool(goal and not goal.likely),
        waiting=int(np.sum(marked == WAITING)) + len(places),
        drawn=len(places),
        applied=apply and keep_at is not None,
        trade=_trade(choice, lower),
    )
    if apply and keep_at is not None:
        with logged_run(corpus, "calibrate", {"step": chosen.name, "target": target}) as logged:
            if not whole:
                move_bounds(corpus, chosen.name, keep_at, min(lower, keep_at), set_by="calibration")
            logged.update(result.as_dict())
        if not whole:
            carry_through(corpus, monitor)
    if apply and result.status != "needs_answers":
        _note_claim(corpus, chosen, study["name"], result)
    return result


def _note_claim(corpus: Corpus, step: Step, study: str, result: Calibration) -> None:
    row = next((row for row in result.trade if row.keep_at == result.keep_at), result.trade[-1])
    terms = {name: getattr(result, name) for name in ("target", "confidence", "keep_at")}
    terms |= {"answers": row.answers, "errors": round((row.error or 0) * row.answers)}
    records = corpus.status().kept if step.name == WHOLE_RECIPE else row.kept
    kind = "certificate" if result.status == "certified" else "failure"
    coverage.add_claim(corpus, kind, study, step.name, step.question, records, terms)


def _whole_recipe(corpus: Corpus) -> Step:
    """The kept records as one step, in which all score the same. Other passes or bounds make it another."""
    if pending := corpus.status().pending:
        raise MedcurateError(f"{pending:,} records have not been through the passes. Run the recipe again first.")
    return Step(0, WHOLE_RECIPE, "quality", int(digest([repr(step) for step in stored_steps(corpus)]), 16))


def _scored_step(corpus: Corpus, name: str | None) -> Step:
    """The step of this name, or else the last that scores quality."""
    scored = {step.name: step for step in stored_steps(corpus) if step.band and step.question in ("quality", "topic")}
    if not scored:
        raise MedcurateError(
            "No pass with scores has run here. Run a recipe that has one, such as 'deita', "
            "or certify the kept records with --exported."
        )
    if name is None:
        return max(scored.values(), key=lambda step: (step.question == "quality", step.position))
    if name not in scored:
        raise UsageError(f"No pass named '{name}' has scores to calibrate. {did_you_mean(name, scored)}")
    return scored[name]


def _study(corpus: Corpus, step: Step) -> dict[str, Any]:
    """The study of these scores. Its name seeds the random order, and `since` is the last verdict before it began.

    New scores get a new study, because they may have been fitted to the old one's answers.
    """
    begun = {"name": f"{step.name}:{secrets.token_hex(8)}", "since": reviews.last_verdict(corpus)}
    return dict(corpus.setting(_key(step)) or begun)


def _key(step: Step) -> str:
    return f"calibration:{step.name}:{step.measure}"


def _draw(
    corpus: Corpus, step: Step, study: dict[str, Any], drawn: pl.DataFrame, presenter: Presenter, reviewers: int | None
) -> None:
    source = corpus.select() if step.name == WHOLE_RECIPE else arrivals(corpus, step.position)
    records = reviews.by_seq(source.only(drawn["seq"]))
    presenter.expect(records.values())
    # No one is asked the same thing twice: an item that is queued already serves for the sample too.
    queued = {
        (i.seq, i.form, i.question, i.shown): i
        for i in reviews.items(corpus)
        if not (i.adjudicates or i.state == "closed" or "follows" in i.hidden)
    }
    items, rows = [], []
    for seq, version, score in drawn.select("seq", "digest", "score").iter_rows():
        item = presenter.sample_item(records[seq], step.question, step.name)
        items.append(item := queued.get((seq, item.form, item.question, item.shown), item))
        rows.append((seq, version, score, item.item))
    with corpus.transaction():
        corpus.set_setting(_key(step), study)
        samples.end_other_studies(corpus, step.name, study["name"])
        samples.add_sample(corpus, study["name"], "calibration", rows)
        enqueue(corpus, list(filter(is_blind, items)), reviewers)


def _present_drop_bound(corpus: Corpus, step: Step) -> float:
    if step.band and not step.band.by_rank:
        return step.band.drop_at
    return samples.best_dropped_score(corpus, step)


def _trade(choice: Thresholds, drop_at: float) -> list[Trade]:
    total, low = len(choice.marks), int(np.sum(choice.keeping.scores <= drop_at))
    return [
        Trade(
            keep_at=each.threshold,
            kept=each.size,
            reviewed=max(0, total - each.size - low),
            dropped=min(low, total - each.size),
            answers=each.answered,
            error=each.errors / each.answered if each.answered else None,
            error_at_most=each.error_at_most,
            certified=each.certified,
        )
        for each in choice.keeping.candidates
    ]
