"""How far the queues have got, and how well reviewers agree."""

from collections import Counter, defaultdict
from typing import Any, get_args

from medcurate.store.db.database import Database
from medcurate.store.review import reviews

from .outcomes import outcome_of


def queue_progress(db: Database) -> list[dict[str, Any]]:
    """For each queue: its `items`, how many are in each state, and the `answers` stored."""
    answers, counts = reviews.answers(db), defaultdict[str, Counter[str]](Counter)
    for item in reviews.items(db):
        counts[item.queue].update({"items": 1, item.state: 1, "answers": len(answers.get(item.item, []))})
    columns = ["items", *get_args(reviews.State), "answers"]
    return [{"queue": queue, **{name: count[name] for name in columns}} for queue, count in sorted(counts.items())]


def agreement(db: Database) -> list[dict[str, Any]]:
    """Krippendorff's alpha for each form, over the `items` that two or more `reviewers` answered.

    Verdicts are nominal, with an edit as a correction, and ranks ordinal.
    `alpha` is None when all answers are the same, which leaves it undefined.
    """
    answers = reviews.answers(db)
    units, reviewers, items = defaultdict[str, list[list[Any]]](list), defaultdict[str, set[str]](set), Counter[str]()
    for item in reviews.items(db):
        given = answers.get(item.item, [])
        if len(given) < 2 or item.adjudicates:
            continue
        items[item.form] += 1
        reviewers[item.form].update(answer.reviewer for answer in given)
        forms = [answer.answer or {} for answer in given]
        if item.form == "ranking":
            ranked = [(aspect, letter) for aspect, ranks in forms[0].items() for letter in ranks]
            units[item.form] += [[form[aspect][letter] for form in forms] for aspect, letter in ranked]
        else:
            units[item.form].append([outcome_of(item, form)["verdict"] for form in forms])
    return [
        {"form": form, "items": count, "reviewers": len(reviewers[form]), "alpha": _alpha(form, units[form])}
        for form, count in items.items()
    ]


def _alpha(form: str, units: list[list[Any]]) -> float | None:
    import krippendorff
    import numpy as np

    values = sorted({value for unit in units for value in unit})
    if len(values) < 2:
        return None
    counts = np.array([[unit.count(value) for value in values] for unit in units])
    return float(
        krippendorff.alpha(value_counts=counts, level_of_measurement="ordinal" if form == "ranking" else "nominal")
    )
