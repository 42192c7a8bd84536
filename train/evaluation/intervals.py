"""Bootstrap intervals. The resamples depend on the number of items alone, so two models' draws are paired."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from medcurate.store.ledger.testsets.evaluations import Evaluation, Figure, Metrics

DRAWS = 1000
Z = 1.959964
Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Resampled:
    """A figure, and what it came to in each resample of the items."""

    value: float
    draws: Numbers
    trials: int = 0
    """For a percentage of items, their number."""

    def figure(self) -> Figure:
        if self.trials and self.value in (0, 100):  # Every resample is the same, so take Wilson's interval.
            reach = 100 * Z**2 / (self.trials + Z**2)
            return Figure(self.value, max(self.value - reach, 0), min(self.value + reach, 100))
        draws = self.draws[np.isfinite(self.draws)]
        if len(draws) < 2:
            return Figure(self.value)
        low, high = np.percentile(draws, [2.5, 97.5])
        return Figure(self.value, min(float(low), self.value), max(float(high), self.value))


Estimates = dict[str, Resampled]


@dataclass(frozen=True)
class Measured:
    """A result, with the draws that a comparison of two models needs."""

    evaluation: Evaluation
    estimates: Estimates


def figures(estimates: Estimates) -> Metrics:
    return {name: estimate.figure() for name, estimate in estimates.items()}


def bootstrap(rows: ArrayLike, score: Callable[[Numbers], Mapping[str, float]]) -> Estimates:
    """`rows` has a row of counts for each item, and `score` turns their column sums into figures."""
    table = np.asarray(rows, np.float64)
    draw, count = np.random.default_rng(0), len(table)
    resampled = [
        score(np.bincount(draw.integers(count, size=count), minlength=count) @ table)
        for _ in range(DRAWS if count > 1 else 0)
    ]
    return {
        name: Resampled(float(value), np.array([each[name] for each in resampled]))
        for name, value in score(table.sum(0)).items()
    }


def means(columns: Mapping[str, ArrayLike], weights: ArrayLike | None = None) -> Estimates:
    """Each column's sum over the sum of the weights: its mean, unless the items differ in size."""
    table = np.column_stack([np.asarray(each, np.float64) for each in columns.values()])
    sizes = np.ones(len(table)) if weights is None else np.asarray(weights, np.float64)
    return bootstrap(
        np.column_stack([table, sizes]),
        lambda sums: dict(zip(columns, sums[:-1] / (sums[-1] or np.nan), strict=True)),
    )


def percentages(columns: Mapping[str, ArrayLike]) -> Estimates:
    """The share of the items for which each column is true."""
    hits = {name: 100.0 * np.asarray(column) for name, column in columns.items()}
    return {name: replace(each, trials=len(hits[name])) for name, each in means(hits).items()}


def average(runs: Sequence[Resampled]) -> Resampled:
    """The mean of several runs on the same items."""
    value = float(np.mean([run.value for run in runs]))
    return Resampled(value, np.mean([run.draws for run in runs], axis=0), runs[0].trials)


def standard_error(runs: Sequence[Resampled], baseline: Sequence[Resampled]) -> float:
    """Of the difference between two arms' means: the paired items' variance, and each arm's over its seeds."""
    gaps = average(runs).draws - average(baseline).draws
    by_items = float(np.nanvar(gaps)) if len(gaps) else 0.0
    return float(np.sqrt(by_items + sum(map(_variance_of_mean, (runs, baseline)))))


def _variance_of_mean(runs: Sequence[Resampled]) -> float:
    return float(np.var([run.value for run in runs], ddof=1)) / len(runs)


def over_seeds(runs: Sequence[Resampled], baseline: Sequence[Resampled] = ()) -> Figure:
    """The mean over training seeds, less the baseline's, with an interval for both the items and the seeds.

    The items' part is the paired bootstrap's. The seeds' part is Welch's, as a few seeds are too few to resample.
    """
    from scipy.stats import t

    own = average(runs)
    if baseline:
        other = average(baseline)
        own = Resampled(own.value - other.value, own.draws - other.draws)
    by_items = own.figure()
    if by_items.low is None or by_items.high is None:
        return by_items
    arms = [arm for arm in (runs, baseline) if len(arm) > 1]
    variances = [_variance_of_mean(arm) for arm in arms]
    by_seeds = 0.0
    if total := sum(variances):
        freedom = total**2 / sum(each**2 / (len(arm) - 1) for each, arm in zip(variances, arms, strict=True))
        by_seeds = t.ppf(0.975, freedom) * total**0.5
    below, above = (float(np.hypot(bound - own.value, by_seeds)) for bound in (by_items.low, by_items.high))
    least, most = (0, 100) if own.trials else (-np.inf, np.inf)
    return Figure(own.value, max(own.value - below, least), min(own.value + above, most))
