"""Dedup's memory as the corpus grows: python -m benchmarks.speed.dedup_memory [MILLIONS…], 1 and 13 unless told.

The sketches are synthetic, so no text is needed, and a stand-in for the guard merges every pair. Of the records 5% copy
another, 5% nearly do, 8% copy a single one, and 8% are variants of a single one. DuckDB is held to 300 MB.
"""

import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from sys import argv, platform
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import polars as pl
import psutil
import pyarrow as pa

from benchmarks.helpers.common import print_table
from medcurate import Corpus
from medcurate.curate.base.context import Context
from medcurate.curate.dedup.search import judging
from medcurate.curate.dedup.search.sketch import SKETCH
from medcurate.curate.dedup.search.survivors import Search
from medcurate.curate.dedup.version import SKETCH_VERSION, method
from medcurate.store import Selection
from medcurate.store.ledger.sketches import COMPARISON, PAIR

BLOCK = 10_000
COPIES, NEAR_COPIES, ONE_TEXT, ONE_TEMPLATE = slice(5000, 5500), slice(5500, 6000), slice(6000, 6800), slice(6800, 7600)
DROPPED_IN_A_BLOCK, BLOCKS_AT_ONCE = 2600, 25


def block(number: int) -> np.ndarray:
    rng, sketches = np.random.default_rng(number + 1), np.zeros(BLOCK, SKETCH)
    text, template = np.random.default_rng(0).integers(256, size=(2, 64))
    signed = rng.integers(256, size=(BLOCK, 64), dtype=np.uint8)
    signed[COPIES], signed[ONE_TEXT] = signed[:500], text
    for rows, originals in ((NEAR_COPIES, signed[500:1000]), (ONE_TEMPLATE, template)):
        signed[rows] = np.where(rng.random(signed[rows].shape) < 0.05, signed[rows], originals)
    sketches["minhash"], sketches["size"] = signed, 1000
    sketches["content"], sketches["question"] = rng.integers(2, 2**63, size=(2, BLOCK))
    sketches[COPIES], sketches["content"][ONE_TEXT] = sketches[:500], 1
    return sketches


def fill(folder: Path, count: int) -> None:
    with Corpus(folder) as corpus:
        for first in range(0, count // BLOCK, BLOCKS_AT_ONCE):
            sketches = np.concatenate([block(n) for n in range(first, min(first + BLOCKS_AT_ONCE, count // BLOCK))])
            values = pa.Array.from_buffers(
                pa.binary(SKETCH.itemsize), len(sketches), [None, pa.py_buffer(sketches.tobytes())]
            )
            new = pl.DataFrame({"value": values}).with_row_index("seq", first * BLOCK)
            corpus.execute(f"INSERT INTO sketches SELECT {SKETCH_VERSION}, seq, seq, value FROM new", new=new)
            variants = f"FROM new WHERE seq % {BLOCK} BETWEEN {ONE_TEMPLATE.start} AND {ONE_TEMPLATE.stop - 1}"
            for key in map(method, ("question_keys", "term_keys")):
                corpus.execute(f"INSERT INTO sketches SELECT {key}, seq, seq, 'its keys'::BLOB {variants}", new=new)


def merging_all(_records: Selection, pairs: pl.DataFrame, _report: object) -> pl.DataFrame:
    same = zip(COMPARISON.items(), (0, "", False, [], []), strict=True)
    return pairs.drop(PAIR).with_columns(pl.lit(value, dtype).alias(name) for (name, dtype), value in same)


def search(folder: Path, count: int) -> tuple[float, int]:
    """CPU seconds, and the megabytes by which the search raised the process's peak."""
    seqs = np.arange(count)
    index = pl.DataFrame({"seq": seqs, "digest": seqs.view(np.uint64), "held": np.zeros(count, bool)})
    with Corpus(folder) as corpus, patch.object(judging, "compare_pairs", merging_all):
        before, start = psutil.Process().memory_info().rss, time.process_time()
        dedup = Search(Context(corpus), near=True, model=None, loose=False, threshold=0.9, conflicts=True)
        dropped = sum(part.height for part in dedup.run(Selection(corpus, index)))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if platform == "darwin" else 1024)
    assert abs(dropped / (count // BLOCK * DROPPED_IN_A_BLOCK) - 1) < 0.001, dropped
    return time.process_time() - start, (peak - before) // 10**6


def main(millions: list[str]) -> None:
    os.environ["MEDCURATE_MEMORY"] = "300MB"
    rows = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as apart:
        for count in (int(each) * 10**6 for each in millions):
            with TemporaryDirectory() as folder:
                apart.submit(fill, Path(folder), count).result()
                rows.append([count, *apart.submit(search, Path(folder), count).result()])
    (fewest, _, least), (most, _, largest) = rows[0], rows[-1]
    print_table(["records", "CPU seconds", "peak MB", "× the first's"], [[*row, row[2] / least] for row in rows])
    print(f"Each further record took {(largest - least) * 10**6 / max(1, most - fewest):.0f} bytes.")


if __name__ == "__main__":
    main(argv[1:] or ["1", "13"])
