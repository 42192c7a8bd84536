"""What a recurring clause is: a site's frame, sales talk, or content.

One linear model reads every clause's wording. A second also reads its sentence embedding, for the few in doubt.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import xxhash
from numpy.typing import NDArray
from safetensors.numpy import load_file

from medcurate.curate.base.bundled import BUNDLED

from .clauses import readable

KINDS = ("content", "frame", "sales")
WEIGHTS = BUNDLED / "boilerplate" / "kinds.safetensors"
BUCKETS = 1 << 17
LONGEST_CLAUSE = 60
Chances = NDArray[np.float32]
"""A row for each key, and a column for each of KINDS."""


def _grams(key: str) -> Iterator[str]:
    tokens = ["^", *key.split()[:LONGEST_CLAUSE], "$"]
    yield f"length {min(len(tokens) // 2, 8)}"
    yield from tokens[1:-1]
    for width in (2, 3):
        yield from (" ".join(tokens[start : start + width]) for start in range(len(tokens) - width + 1))
    # The start of a long word stands for its inflections.
    yield from (f"{token[:5]}-" for token in tokens if len(token) >= 5)


def features(key: str) -> list[int]:
    return sorted({xxhash.xxh32_intdigest(gram.encode()) % BUCKETS for gram in _grams(key)})


@cache
def _weights() -> dict[str, NDArray[np.float32]]:
    return {name: values.astype(np.float32) for name, values in load_file(WEIGHTS).items()}


def _logits(model: str, keys: Sequence[str]) -> NDArray[np.float32]:
    weights, bias = _weights()[f"{model}.wording"], _weights()[f"{model}.bias"]
    rows = [weights[found].sum(axis=0) / len(found) ** 0.5 for found in map(features, keys)]
    return np.array(rows, np.float32).reshape(-1, len(KINDS)) + bias


def _chances(logits: NDArray[np.float32]) -> Chances:
    shares: Chances = np.exp(logits) / np.exp(logits).sum(axis=1, keepdims=True)
    return shares


def digest(key: str) -> int:
    return xxhash.xxh64_intdigest(key.encode())


@cache
def _fitted_on() -> frozenset[int]:
    return frozenset(load_file(WEIGHTS)["fitted_on"].tolist())


def was_fitted_on(key: str) -> bool:
    return digest(key) in _fitted_on()


def by_wording(keys: Sequence[str]) -> Chances:
    return _chances(_logits("quick", keys))


def by_meaning(keys: Sequence[str]) -> Chances:
    from medcurate.curate.models.embeddings import encode

    return _chances(_logits("careful", keys) + encode([readable(key) for key in keys]) @ _weights()["careful.meaning"])
