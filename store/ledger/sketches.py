"""What dedup keeps between runs, so that more records cost only their own work: sketches and comparisons."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

from medcurate.store.base.engine import Engine
from medcurate.store.db.database import Database
from medcurate.store.selection import PAGE_RECORDS, Selection

PAIR = ["seq", "digest", "other_seq", "other_digest"]
COMPARISON = pl.Schema(
    {
        "likeness": pl.Int8(),
        "difference": pl.String(),
        "contradicts": pl.Boolean(),
        "words": pl.List(pl.String),
        "other_words": pl.List(pl.String),
    }
)


def stored_sketches(
    db: Database, method: int, dtype: DTypeLike, index: pl.DataFrame
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """A value of `dtype` for each `seq` and `digest`, and whether there is one. The seqs must ascend."""
    values, known = np.zeros(index.height, dtype), np.zeros(index.height, bool)
    seqs, digests = index["seq"].to_numpy(), index["digest"].to_numpy()
    if not len(seqs):
        return values, known
    query = (
        f"SELECT seq, digest, value FROM sketches WHERE method = {method:d} AND seq BETWEEN {seqs[0]} AND {seqs[-1]}"
    )
    if 2 * len(seqs) > seqs[-1] - seqs[0]:
        stored = db.frame(query)
    else:
        stored = db.frame(f"{query} AND seq IN (FROM wanted)", wanted=index.select("seq"))
    rows = np.searchsorted(seqs, stored["seq"].to_numpy())
    current = (seqs[rows] == stored["seq"].to_numpy()) & (digests[rows] == stored["digest"].to_numpy())
    if current.any():
        packed = stored["value"].filter(current).to_arrow().cast(pa.binary(values.itemsize))
        _whole(values)[rows[current]] = np.frombuffer(packed.buffers()[1], _whole(values).dtype, len(packed))
        known[rows[current]] = True
    return values, known


def sketches(
    records: Selection,
    method: int,
    dtype: DTypeLike,
    compute: Callable[[pl.DataFrame], NDArray[Any]],
    report: Callable[[int], None],
    workers_for: Callable[[int], Engine],
) -> NDArray[Any]:
    """One value of `dtype` for each record, in order of seq. `compute` sees the batches that have none stored.

    It runs on the `workers_for` so many bytes.
    """
    values, known = stored_sketches(records.db, method, dtype, records.index)
    if known.all():
        return values
    seqs, done = records.index["seq"].to_numpy(), int(known.sum())
    todo = Selection(records.db, records.index.filter(~known))
    workers = workers_for(int(todo.index["size"].cast(pl.Int64).sum()))
    batches = (
        batch.select("seq", "digest", "roles", "texts")
        for batch in todo.batches(workers.share(len(todo), PAGE_RECORDS))
    )
    for batch, computed in workers.map(compute, batches, threaded=True):
        fresh = np.ascontiguousarray(computed, dtype)
        _whole(values)[np.searchsorted(seqs, batch["seq"].to_numpy())] = _whole(fresh)
        packed = pa.Array.from_buffers(pa.binary(values.itemsize), len(fresh), [None, pa.py_buffer(fresh.tobytes())])
        new = batch.select("seq", "digest", value=pl.Series(packed))
        records.db.execute(f"INSERT INTO sketches SELECT {method:d}, * FROM new", new=new)
        done += batch.height
        report(done)
    return values


def _whole(values: NDArray[Any]) -> NDArray[np.void]:
    """NumPy would copy a structured value field by field."""
    return values.view(f"V{values.itemsize}")


def stored_comparisons(db: Database, method: int, pairs: pl.DataFrame) -> pl.DataFrame:
    """The pairs, which have the columns of PAIR, with those of COMPARISON: null where there is none yet."""
    query = f"""
        SELECT * EXCLUDE (method) FROM comparisons SEMI JOIN wanted USING ({", ".join(PAIR)}) WHERE method = {method:d}
    """
    return pairs.join(db.frame(query, wanted=pairs.select(PAIR)), on=PAIR, how="left", maintain_order="left")


def save_comparisons(db: Database, method: int, compared: pl.DataFrame) -> None:
    new = compared.select(*PAIR, *COMPARISON)
    db.execute(f"INSERT INTO comparisons SELECT {method:d}, * FROM new", new=new)


def redacted_before_dedup(db: Database) -> bool:
    """Whether the current recipe looks for identifiers before it looks for duplicates."""
    query = """
        SELECT min(position) FILTER (question = 'identifier') < min(position) FILTER (question = 'duplicate') FROM steps
    """
    return bool(db.value(query))


def ids_of(db: Database, seqs: pl.Series) -> pl.Series:
    wanted = seqs.to_frame("seq")
    found = db.frame("SELECT seq, id FROM records SEMI JOIN wanted USING (seq)", wanted=wanted)
    return wanted.join(found, on="seq", how="left", maintain_order="left")["id"]
