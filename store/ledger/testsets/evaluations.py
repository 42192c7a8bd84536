"""What models scored on benchmarks."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

import polars as pl

from medcurate.store.db.database import Database


@dataclass(frozen=True)
class Figure:
    """A value with its 95% interval. One item, or a figure that is no estimate, has none."""

    value: float
    low: float | None = None
    high: float | None = None


Metrics = dict[str, Figure]


@dataclass(frozen=True)
class Group:
    """The figures of one subject, round or aspect."""

    name: str
    items: int
    metrics: Metrics


@dataclass(frozen=True)
class Evaluation:
    """One model on one benchmark. `settings` holds all else that the figures depend on."""

    task: str
    benchmark: str
    model: str
    settings: dict[str, Any]
    items: int
    metrics: Metrics
    counts: dict[str, int] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """Each metric is a plain number, with its bounds under `intervals`."""
        return {
            **{name: getattr(self, name) for name in ("task", "benchmark", "model", "items")},
            **flat(self.metrics),
            "counts": self.counts,
            "groups": [{"name": each.name, "items": each.items, **flat(each.metrics)} for each in self.groups],
            "settings": self.settings,
            "notes": self.notes,
        }


def flat(metrics: Metrics) -> dict[str, Any]:
    intervals = {name: [each.low, each.high] for name, each in metrics.items() if each.low is not None}
    return {**{name: each.value for name, each in metrics.items()}, "intervals": intervals}


def save_evaluation(db: Database, evaluation: Evaluation) -> None:
    """Store a result, in place of an earlier one of the same model, benchmark and settings."""
    row = {
        name: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for name, value in asdict(evaluation).items()
    }
    identity = {name: row[name] for name in ("task", "benchmark", "model", "settings")}
    with db.transaction():
        db.execute(f"DELETE FROM evaluations WHERE {' AND '.join(f'{name} = ${name}' for name in identity)}", identity)
        db.execute(f"INSERT INTO evaluations ({', '.join(row)}) VALUES (${', $'.join(row)})", row)


def stored_evaluations(db: Database) -> list[Evaluation]:
    """Oldest first."""
    return [
        Evaluation(
            **{
                **row,
                "metrics": _metrics(row["metrics"]),
                "groups": [Group(**{**each, "metrics": _metrics(each["metrics"])}) for each in row["groups"]],
            }
        )
        for row in db.objects("SELECT * EXCLUDE (evaluated_at) FROM evaluations ORDER BY evaluated_at, rowid")
    ]


def _metrics(stored: dict[str, Any]) -> Metrics:
    return {name: Figure(**figure) for name, figure in stored.items()}


def step_scores(db: Database, position: int) -> pl.DataFrame:
    """The `seq` and `score` of the records that a step has decided on."""
    return db.frame("SELECT seq, score FROM outcomes WHERE position = ?", [position])
