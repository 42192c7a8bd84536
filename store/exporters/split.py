"""A seeded validation split that keeps near-duplicates on one side."""

import numpy as np
import polars as pl

from medcurate.store.columns import digests
from medcurate.store.queries.look_alikes import similar_groups
from medcurate.store.selection import Selection


def split(selection: Selection, share: float, seed: int) -> tuple[Selection, Selection]:
    """The train and the validation records, each in input order.

    Groups are drawn in the order of a hash of their first record, so new records seldom move old ones across.
    """
    wanted = min(max(1, round(share * len(selection))), len(selection) - 1)
    if wanted < 1:
        return selection, selection.only([])
    members = similar_groups(selection)
    groups = members.group_by("group").len().join(selection.index, left_on="group", right_on="seq")
    lots = [digests(f"{seed}:" + part.cast(pl.String)) for part in _slices(groups["digest"])]
    groups = groups.with_columns(lot=pl.concat(lots)).sort("lot", "group")
    chosen = groups.filter(_fill(groups["len"].to_numpy().astype(np.int64), wanted)).select("group")
    held = members["group"].is_in(chosen["group"].implode())
    return selection.filter(pl.lit(~held)), selection.filter(pl.lit(held))


def _slices(column: pl.Series, size: int = 500_000) -> list[pl.Series]:
    return [column.slice(start, size) for start in range(0, len(column), size)]


def _fill(sizes: "np.typing.NDArray[np.int64]", wanted: int) -> pl.Series:
    """Take groups in order, passing over any that no longer fits."""
    taken = np.zeros(len(sizes), bool)
    while len(fitting := np.flatnonzero(~taken & (sizes <= wanted))):
        fitting = fitting[np.cumsum(sizes[fitting]) <= wanted]
        taken[fitting] = True
        wanted -= int(sizes[fitting].sum())
    if not taken.any() and len(sizes) > 1:  # Too large a split serves better than none.
        taken[sizes.argmin()] = True
    return pl.Series(taken)
