"""Stored results side by side."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from medcurate.store.ledger.testsets.evaluations import Evaluation


@dataclass(frozen=True)
class ModelComparison:
    """Models that took the same test: the same items, asked and scored in the same way."""

    title: str
    results: list[Evaluation]


def comparisons(results: Iterable[Evaluation]) -> list[ModelComparison]:
    same: dict[str, list[Evaluation]] = {}
    for each in results:
        same.setdefault(json.dumps([each.task, each.benchmark, each.settings], sort_keys=True), []).append(each)
    return [ModelComparison(describe(group[0]), group) for group in same.values()]


def describe(result: Evaluation) -> str:
    """The test in one line, such as "choice: medqa (3-shot, by letter)"."""
    forms = {
        "shots": "{}-shot",
        "method": "by {}",
        "against": "against {}",
        "form": "{} form",
        "judge": "judged by {}",
        "history": "{} history",
        "tokenizer": "{} tokens",
        "average": "by {}",
        "limit": "at most {} items",
    }
    details = [form.format(result.settings[name]) for name, form in forms.items() if name in result.settings]
    if result.settings.get("runs", 1) > 1:
        details.append(f"mean of {result.settings['runs']} runs")
    return f"{result.task}: {result.benchmark}" + (f" ({', '.join(details)})" if details else "")
