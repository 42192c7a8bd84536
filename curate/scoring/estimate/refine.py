"""Refining the shipped scorer for one corpus: a shrunk correction, fitted to where verdicts differ from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from scipy.sparse import vstack

from medcurate.store.records import Record

from .features import Pair, ReadPairs
from .model import affine, load_arrays, readings, save_arrays, shipped
from .ridge import Linear, ridge
from .scorer import as_one_pair, estimate
from .units import Floats

PENALTY = 6.0
"""So strong that a few dozen verdicts move little."""
INTERCEPT = 0.5


@dataclass(frozen=True)
class Refined:
    """For each language that had verdicts: weights on the wording, and on the measures with an intercept last."""

    weights: Mapping[str, Linear]

    def shift(self, reading: ReadPairs, language: str) -> Floats:
        if language not in self.weights:
            return np.zeros(len(reading.answer), np.float32)
        sparse, dense = self.weights[language]
        return np.asarray(reading.wording @ sparse + affine(shipped(language).measures(reading), dense))

    def predict(self, records: Sequence[Record]) -> Floats:
        """The chance that each is fit."""
        return estimate([as_one_pair(record) for record in records], self).fit

    def save(self, path: Path) -> None:
        parts = {f"{name}.{part}": each for name, both in self.weights.items() for part, each in both._asdict().items()}
        save_arrays(parts, path)

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path, "Run 'medcurate distill deita' again.")
        languages = {name.partition(".")[0] for name in arrays}
        return cls({name: Linear(arrays[f"{name}.sparse"], arrays[f"{name}.dense"]) for name in languages})


def refit(judged: Sequence[Record], fit: Sequence[float]) -> Refined:
    """`fit` is true or false for each record, or a share between. No verdicts leave the shipped model as it is."""
    return refit_pairs([as_one_pair(record) for record in judged], fit)


def refit_pairs(pairs: Sequence[Pair], fit: Sequence[float]) -> Refined:
    if len(pairs) != len(fit):
        raise ValueError(f"There are {len(pairs)} records and {len(fit)} verdicts.")
    targets, parts, weights = np.asarray(fit, np.float32), list(readings(pairs)), {}
    for language in {language for _, language, _ in parts}:
        model, its = shipped(language), [(places, reading) for places, name, reading in parts if name == language]
        errors = np.concatenate([targets[places] - model.chances(reading)[:, 0] for places, reading in its])[:, None]
        measures = np.vstack([model.measures(reading) for _, reading in its])
        dense = np.hstack([measures, np.full_like(errors, INTERCEPT)])
        found = ridge(vstack([each.wording for _, each in its], "csr"), dense, errors, np.ones_like(errors), PENALTY)
        found.dense[-1] *= INTERCEPT
        weights[language] = Linear(found.sparse[:, 0], found.dense[:, 0])
    return Refined(weights)
