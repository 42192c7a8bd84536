"""Nearest neighbours among unit vectors, with faiss."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vectors = NDArray[np.float32]

EXACT_UP_TO = 30_000**2
"""Queries times vectors. Beyond it, an inverted-file index pays for its training."""
FEWEST_FOR_AN_INDEX = 10_000
FEWEST_QUERIES_FOR_AN_INDEX = 5_000
RECALL, TRIAL_QUERIES = 0.98, 1000
"""The index reads more of its lists until it finds this share of the true neighbours of a sample of the queries."""


def neighbours(
    vectors: Vectors,
    queries: Vectors | None = None,
    *,
    count: int = 10,
    at_least: float = -1.0,
    exact: bool | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float32]]:
    """Up to `count` neighbours of each query with a cosine of `at_least`, as (query rows, vector rows, cosines).

    They come by query, nearest first. Without `queries`, each vector is a query and is not its own neighbour.
    `exact` overrides the choice of index by size.
    """
    asked = vectors if queries is None else queries
    if not len(vectors) or not len(asked):
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.float32)
    if exact is None:
        exact = (
            len(vectors) * len(asked) <= EXACT_UP_TO
            or len(vectors) < FEWEST_FOR_AN_INDEX
            or len(asked) < FEWEST_QUERIES_FOR_AN_INDEX
        )
    search = _search_apart if _openmp_clashes() else _search
    cosines, found = search(vectors, asked, min(count + (queries is None), len(vectors)), exact, at_least)
    # faiss pads with -1, which NumPy would read as the last row.
    wanted = (found >= 0) & (cosines >= at_least)
    if queries is None:
        wanted &= found != np.arange(len(found))[:, None]
        wanted &= wanted.cumsum(axis=1) <= count
    return np.nonzero(wanted)[0], found[wanted], np.minimum(cosines[wanted], 1)


def _openmp_clashes() -> bool:
    """On macOS faiss and torch each bring an OpenMP runtime, and a process that loads both crashes."""
    return sys.platform == "darwin"


def _search(vectors: Vectors, queries: Vectors, count: int, exact: bool, at_least: float) -> tuple[Any, Any]:
    import faiss

    vectors, queries = np.ascontiguousarray(vectors, np.float32), np.ascontiguousarray(queries, np.float32)
    if exact:
        cosines, found = faiss.knn(queries, vectors, count, faiss.METRIC_INNER_PRODUCT)
        return cosines, found
    lists = max(1, min(int(2 * math.sqrt(len(vectors))), len(vectors) // 40))
    index: Any = faiss.index_factory(vectors.shape[1], f"IVF{lists},SQfp16", faiss.METRIC_INNER_PRODUCT)
    index.cp.max_points_per_centroid, index.cp.min_points_per_centroid = 40, 1
    index.train(vectors)
    index.add(vectors)
    trial = queries[np.random.default_rng(0).permutation(len(queries))[:TRIAL_QUERIES]]
    index.nprobe = _lists_to_read(index, vectors, trial, count, at_least)
    cosines, found = index.search(queries, count)
    return cosines, found


def _lists_to_read(index: Any, vectors: Vectors, trial: Vectors, count: int, at_least: float) -> int:
    """How far down a query's ranking of the lists its true neighbours lie."""
    import faiss

    cosines, found = faiss.knn(trial, vectors, count, faiss.METRIC_INNER_PRODUCT)
    # A vector finds itself in any index, which would flatter the recall.
    asking, places = np.nonzero((cosines >= at_least) & (cosines < 1 - 1e-5))
    fewest = int(min(index.nlist, max(16, index.nlist // 64)))
    if not len(asking):
        return fewest
    homes = index.quantizer.search(vectors[found[asking, places]], 1)[1][:, 0]
    ranks = index.quantizer.search(trial, index.nlist)[1].argsort(axis=1)[asking, homes]
    return max(fewest, int(np.quantile(ranks, RECALL, method="higher")) + 1)


def _search_apart(vectors: Vectors, queries: Vectors, count: int, exact: bool, at_least: float) -> tuple[Any, Any]:
    """`_search` in a fresh interpreter. multiprocessing would import the user's script, and torch with it."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "search.npz")
        np.savez(file, vectors=vectors, queries=queries, count=count, exact=exact, at_least=at_least)
        subprocess.run([sys.executable, "-P", __file__, str(file)], check=True)
        with np.load(file) as result:
            return result["cosines"], result["found"]


def _answer(file: str) -> None:
    with np.load(file) as job:
        cosines, found = _search(
            *(job[name] for name in ("vectors", "queries")),
            *(job[name].item() for name in ("count", "exact", "at_least")),
        )
    np.savez(file, cosines=cosines, found=found)


if __name__ == "__main__":
    _answer(sys.argv[1])
