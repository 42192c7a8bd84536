"""Audits: the valid share of a random sample, before and after a step."""

from typing import Any

import polars as pl

from medcurate.store.db.database import Database

from .coverage import add_claim, drift, refutation, stored_claims
from .samples import JUDGED, wilson_interval


def audit_summaries(db: Database) -> list[dict[str, Any]]:
    """Each audit, oldest first: `pass`, `drawn_at`, `complete`, `reviewers`, and the arms `before` and `after`.
    `question` is what was asked, and `stale` says that the records after the pass have changed since.
    It is `withdrawn` when a later sample refutes it.

    An arm has `population`, `sampled`, `answered`, `valid`, and `share` with its 95% Wilson interval `low`, `high`
    (None until there is an answer). `generators` has both arms for each model that wrote sampled records.
    """
    summaries, claims = [], {each.study: each for each in stored_claims(db)}
    for audit in db.objects("FROM audits ORDER BY drawn_at"):
        query = f"SELECT arm, valid, generator FROM ({JUDGED}) JOIN records USING (seq) WHERE study = ?"
        judged = db.frame(query, [audit["study"]])
        arms, claim = _arms(judged), claims[audit["study"]]
        reviewers = (
            "SELECT count(DISTINCT reviewer) FROM review_answers JOIN review_samples USING (item) WHERE study = ?"
        )
        generators = judged["generator"].drop_nulls().unique().sort()
        summaries.append(
            {
                "pass": audit["step"],
                "drawn_at": audit["drawn_at"].isoformat(timespec="seconds"),
                "question": claim.question,
                "stale": bool(drift(db, claim)),
                "withdrawn": refutation(db, claim, arms["after"]["low"] or 0) is not None,
                "complete": not judged["valid"].has_nulls(),
                "reviewers": db.value(reviewers, [audit["study"]]),
                **{name: {"population": audit[f"population_{name}"], **arm} for name, arm in arms.items()},
                "generators": {name: _arms(judged.filter(generator=name)) for name in generators},
            }
        )
    return summaries


def after_arm(db: Database, study: str) -> dict[str, Any]:
    """The arm `after` of one audit, as in `audit_summaries`."""
    return _arms(db.frame(f"SELECT arm, valid FROM ({JUDGED}) WHERE study = ?", [study]))["after"]


def _arms(judged: pl.DataFrame) -> dict[str, dict[str, Any]]:
    arms = {}
    for name in ("before", "after"):
        marks = judged.filter(arm=name)["valid"]
        answered, valid = marks.count(), int(marks.sum())
        low, high = wilson_interval(valid, answered) if answered else (None, None)
        share = valid / answered if answered else None
        arms[name] = {"sampled": len(marks), "answered": answered, "valid": valid, "share": share}
        arms[name] |= {"low": low, "high": high}
    return arms


def add_audit(db: Database, study: str, step: str, question: str, before: int, after: int) -> None:
    with db.transaction():
        db.execute("INSERT INTO audits VALUES (?, ?, ?, ?, DEFAULT)", [study, step, before, after])
        add_claim(db, "audit", study, step, question, after)
