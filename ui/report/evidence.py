"""What physicians, judges and benchmarks found, and what it cost, for the page."""

from collections.abc import Container
from dataclasses import replace
from typing import Any, get_args

from medcurate.curate.review.progress import agreement, queue_progress
from medcurate.curate.review.ranking import ranking_summaries
from medcurate.curate.scoring.judging import judge_report
from medcurate.curate.scoring.unchecked import are_facts_unchecked, facts_unchecked
from medcurate.store import Corpus
from medcurate.store.db.runs import past_runs
from medcurate.store.ledger.replies import spending
from medcurate.store.ledger.testsets.evaluations import Evaluation, Figure, Metrics, stored_evaluations
from medcurate.store.review.audits import audit_summaries
from medcurate.store.review.claims import set_claim
from medcurate.store.review.reviews import State
from medcurate.train.evaluation.comparison import comparisons
from medcurate.ui.text import metric_label

from .charts import Axis
from .redacting import Names
from .wording import Wording

HEADLINES = {
    "choice": "accuracy",
    "text": "rouge_l",
    "loss": "loss",
    "judge": "margin",
    "dialogue": "mean",
    "residue": "advertising",
    "leaks": "drawn_out",
}
NAMED_SETTINGS = ("against", "judge")
SETTINGS = ("shots", "method", "form", "history", "tokenizer", "limit", *NAMED_SETTINGS)


def evidence(corpus: Corpus, words: Wording, names: Names) -> dict[str, Any]:
    def metric(name: str, beside: Container[str] = ()) -> str:
        *test, own = name.split(" ")  # An ablation on several benchmarks puts the benchmark first.
        if own == "loss" and (test[:1] == ["judge"] or (not test and "win" in beside)):
            own = "defeat"
        return f"{names.sentence(' '.join(test))} {words.term('metrics', own, metric_label(own))}".strip()

    queues = queue_progress(corpus)
    return {
        "metric": metric,
        "facts_unchecked": facts_unchecked(words.language) if are_facts_unchecked(corpus) else "",
        "review": {name: sum(queue[name] for queue in queues) for name in ("items", *get_args(State), "answers")},
        "agreement": agreement(corpus),
        "audits": audit_summaries(corpus),
        "claim": set_claim(corpus, words.language),
        "rankings": [each for each in ranking_summaries(corpus) if each["rankings"]],
        "judges": judge_report(corpus),
        "tests": [_test(each.results, words, names) for each in comparisons(stored_evaluations(corpus))],
        "ablations": _ablations(corpus, names),
        "spending": spending(corpus),
    }


def _test(results: list[Evaluation], words: Wording, names: Names) -> dict[str, Any]:
    """Models that took the same test."""
    first = results[0]
    settings = {name: first.settings[name] for name in SETTINGS if first.settings.get(name) is not None}
    settings |= {name: names.model(str(settings[name])) for name in NAMED_SETTINGS if name in settings}
    benchmark = names.file(first.benchmark) if "." in first.benchmark else names.model(first.benchmark)
    models = [replace(each, model=names.model(each.model)) for each in results]
    metrics = list(dict.fromkeys(name for each in results for name in each.metrics))
    headline = HEADLINES.get(first.task, "")
    chance = first.metrics["chance"].value if "chance" in first.metrics else None
    baseline = 0 if first.task == "judge" else chance
    points = [(each.model, each.metrics[headline]) for each in models if headline in each.metrics]
    groups = list(dict.fromkeys(group.name for each in results for group in each.groups if each.task != "text"))
    return {
        "task": first.task,
        "benchmark": benchmark,
        "settings": [words(f"settings.{name}", value=value) for name, value in settings.items()],
        "models": models,
        "metrics": metrics,
        "headline": headline,
        "points": points,
        "baseline": baseline,
        "axis": Axis(1, 5) if first.task == "dialogue" else _axis([figure for _, figure in points], baseline),
        "groups": {
            name: [next((group for group in each.groups if group.name == name), None) for each in results]
            for name in groups
        },
        "notes": list(dict.fromkeys(names.sentence(note) for each in results for note in each.notes)),
    }


def _ablations(corpus: Corpus, names: Names) -> list[dict[str, Any]]:
    """The latest run of each grid."""
    done = [run["result"] for run in past_runs(corpus, "ablate") if run["ending"] == "done"]
    latest = {(each["description"], *(arm["name"] for arm in each["arms"])): each for each in done}
    ablations = []
    for result in latest.values():
        arms = [
            {**arm, "name": names.model(arm["name"])} | {key: _figures(arm[key]) for key in ("metrics", "differences")}
            for arm in result["arms"]
        ]
        gaps = {
            name: [(arm["name"], arm["differences"][name]) for arm in arms[1:] if name in arm["differences"]]
            for name in arms[0]["metrics"]
        }
        ablations.append(
            {
                "description": names.sentence(result["description"]),
                "seeds": len(result["seeds"]),
                "arms": arms,
                "gaps": {name: (own, _axis([gap for _, gap in own], 0)) for name, own in gaps.items() if own},
                "notes": [names.sentence(note) for note in result["notes"]],
            }
        )
    return ablations


def _figures(flat: dict[str, Any]) -> Metrics:
    intervals = flat.get("intervals", {})
    return {name: Figure(value, *intervals.get(name, ())) for name, value in flat.items() if name != "intervals"}


def _axis(figures: list[Figure], baseline: float | None) -> Axis:
    return Axis.around([baseline, *(value for each in figures for value in (each.value, each.low, each.high))])
