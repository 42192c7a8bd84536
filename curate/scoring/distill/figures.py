"""How well a model does on records that it did not learn from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .matrix import Matrix


def merit(outputs: Matrix, target: NDArray[Any]) -> float:
    """Higher is better: a classifier's accuracy, or a regressor's mean absolute error, negated."""
    if outputs.shape[1] > 1:
        return float(np.mean(outputs.argmax(axis=1) == target))
    return -float(np.mean(np.abs(outputs[:, 0] - target)))


def held_out(test: pl.DataFrame, outputs: Matrix, classes: Sequence[str], train_mean: float) -> list[dict[str, Any]]:
    """A row for all the test records and one for each language. A figure that they cannot give is None."""
    truth, guess = pl.col("target"), pl.col("guess")
    test = test.with_columns(guess=outputs.argmax(axis=1) if classes else outputs[:, 0])
    if classes:
        figures = {"accuracy": (truth == guess).mean()}
        for number, name in enumerate(classes):
            hits = ((truth == number) & (guess == number)).sum()
            figures[f"f1 {name}"] = 2 * hits / ((truth == number).sum() + (guess == number).sum())
    else:
        figures = {
            "mae": (truth - guess).abs().mean(),
            "mae of the mean": (truth - train_mean).abs().mean(),
            "spearman": pl.corr(truth, guess, method="spearman"),
        }
    columns = [pl.len().alias("records"), *(value.fill_nan(None).alias(name) for name, value in figures.items())]
    groups = {"all": test}
    if test["lang"].n_unique() > 1:
        groups |= {lang: test.filter(lang=lang) for lang in sorted(test["lang"].unique())}
    return [{"language": name, **rows.select(columns).row(0, named=True)} for name, rows in groups.items()]
