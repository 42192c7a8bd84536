"""One language's fitted model: linear heads on the wording, then a logistic layer and boosted trees over them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from safetensors import SafetensorError
from safetensors.numpy import load_file, save_file
from scipy.special import expit

from medcurate.store.base.errors import MedcurateError
from medcurate.store.text.chinese import HAN_RANGE

from .features import Pair, ReadPairs, ScorerLexicon
from .files import weights_file
from .units import Floats

FAULTS = ("advertising", "off_topic", "empty", "garbled", "cut_off", "bad_question")
HEADS = ("merit", *FAULTS, "wrong", "unsafe", "reference")
"""`reference` is text from a book or a health site. It and the two before it only inform the layer above."""
EXPERTS_TRUSTED = 0.8
PAIRS_AT_ONCE = 1_000
QUANTISED_FROM = 100_000


@dataclass(frozen=True)
class Trees:
    """A row a tree, and a column a node. A leaf leads to itself."""

    feature: NDArray[np.int32]
    threshold: Floats
    left: NDArray[np.int32]
    right: NDArray[np.int32]
    value: Floats

    def total(self, inputs: Floats) -> Floats:
        count, size = self.feature.shape
        roots, rows = np.arange(count) * size, np.arange(len(inputs))[:, None]
        nodes = np.tile(roots, (len(inputs), 1))
        for _ in range(size.bit_length() - 1):
            lower = inputs[rows, self.feature.take(nodes)] <= self.threshold.take(nodes)
            nodes = roots + np.where(lower, self.left.take(nodes), self.right.take(nodes))
        return np.asarray(self.value.take(nodes).sum(axis=1))


@dataclass(frozen=True)
class Top:
    """The upper layer, which reads `inputs`. All of its parts give log odds."""

    linear: Floats
    """A column for being fit, and one for each of FAULTS."""
    fit: Trees
    """Added to the first column."""
    expert: Trees
    """That it is written as a textbook or an exam's key would be."""
    no_answer: Trees
    """That it is no answer to this question at all: another's, an echo, or a bare courtesy."""

    def chances(self, above: Floats) -> Floats:
        odds = affine(above, self.linear)
        odds[:, 0] += self.fit.total(above)
        found = np.asarray(expit(odds))
        # The powers let only near certainty count, so that the order of ordinary answers is left to their merit.
        found[:, 0] += (1 - found[:, 0]) * EXPERTS_TRUSTED * expit(self.expert.total(above)) ** 2
        found[:, 0] *= (1 - expit(self.no_answer.total(above)) ** 3) * (
            1 - found[:, 1 + FAULTS.index("garbled")] ** 1.5
        )
        return found


@dataclass(frozen=True)
class Model:
    lexicon: ScorerLexicon
    top: Top
    centre: Floats
    spread: Floats
    """These two bring the measures to the scale of the wording."""
    by_wording: Floats
    by_measures: Floats
    """A column for each of HEADS."""
    complexity: Floats
    cuts: Floats
    """The chances of being fit at which to drop and to keep, and that of advertising at which to hold."""

    def measures(self, reading: ReadPairs) -> Floats:
        return (reading.measures - self.centre) / self.spread

    def chances(self, reading: ReadPairs) -> Floats:
        """A row a pair: the chance that it is fit, and then that it has each of FAULTS."""
        measures = self.measures(reading)
        heads = reading.wording @ self.by_wording + affine(measures, self.by_measures)
        return self.top.chances(inputs(heads, measures))

    def save(self, path: Path) -> None:
        save_arrays(dict(_flattened(self)), path)


@cache
def shipped(language: str) -> Model:
    model: Model = _nested(Model, load_arrays(weights_file(language), "Install medcurate again."))
    return model


def _flattened(whole: Any, prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    for name, part in ((each.name, getattr(whole, each.name)) for each in fields(whole)):
        yield from _flattened(part, f"{prefix}{name}.") if is_dataclass(part) else [(prefix + name, part)]


def _nested(kind: Any, arrays: Mapping[str, Any], prefix: str = "") -> Any:
    return kind(
        *(
            _nested(each.type, arrays, f"{prefix}{each.name}.")
            if is_dataclass(each.type)
            else arrays[prefix + each.name]
            for each in fields(kind)
        )
    )


def inputs(heads: Floats, measures: Floats) -> Floats:
    """What the upper layer reads. A head that is well above its usual level gets a slope of its own."""
    return np.hstack([heads, (heads - 0.25).clip(0), measures]).astype(np.float32)


def affine(values: Floats, weights: Floats) -> Floats:
    """The last row of the weights is the intercept."""
    return np.asarray(values @ weights[:-1] + weights[-1])


def readings(pairs: Sequence[Pair]) -> Iterator[tuple[NDArray[np.intp], str, ReadPairs]]:
    """The pairs in parts of one language each: their places, the language and the reading."""
    starts = pl.Series([question[:300] + answer[:300] for question, answer in pairs], dtype=pl.String)
    chinese = (starts.str.count_matches(f"[{HAN_RANGE}]") * 8 > starts.str.len_chars()).to_numpy()
    for language, places in (("zh", np.flatnonzero(chinese)), ("en", np.flatnonzero(~chinese))):
        for start in range(0, len(places), PAIRS_AT_ONCE):
            part = places[start : start + PAIRS_AT_ONCE]
            yield part, language, ReadPairs([pairs[place] for place in part], language, shipped(language).lexicon)


def save_arrays(arrays: Mapping[str, NDArray[Any]], path: Path) -> None:
    """A large array is stored in bytes, with a scale for each column. Their square root keeps small weights apart."""
    stored = {}
    for name, array in arrays.items():
        if array.dtype.kind == "f" and array.size >= QUANTISED_FROM:
            scale = np.atleast_1d(np.abs(array).max(axis=0)).astype(np.float32) + np.float32(1e-12)
            stored[f"{name}.scale"] = scale
            array = np.round(127 * np.sign(array) * np.sqrt(np.abs(array) / scale)).astype(np.int8)
        stored[name] = np.ascontiguousarray(array, np.float32 if array.dtype.kind == "f" else array.dtype)
    save_file(stored, path)
    path.chmod(0o644)


def load_arrays(path: Path, fix: str) -> dict[str, Any]:
    try:
        arrays = load_file(path)
    except (OSError, SafetensorError) as error:
        raise MedcurateError(f"The scorer's weights in {path} are missing or damaged. {fix}") from error
    for name in [name.removesuffix(".scale") for name in arrays if name.endswith(".scale")]:
        roots = arrays[name] / np.float32(127)
        arrays[name] = roots * np.abs(roots) * arrays.pop(f"{name}.scale")
    return arrays
