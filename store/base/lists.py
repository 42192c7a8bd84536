"""Columns of lists, taken apart and put together without copying their texts."""

from typing import Any

import numpy as np
import polars as pl


def _arrow(column: pl.Series) -> Any:
    return column.rechunk().to_arrow(compat_level=pl.CompatLevel.newest())


def flattened(lists: pl.Series) -> pl.Series:
    """All of the items in one column. An empty list adds nothing to it."""
    return lists.filter(lists.list.len() > 0).explode()


def nested(items: pl.Series, lengths: pl.Series) -> pl.Series:
    """The items in lists of these lengths."""
    import pyarrow as pa

    ends = pl.Series(np.concatenate([[0], np.cumsum(lengths.to_numpy(), dtype=np.int64)]))
    return pl.Series(pa.LargeListArray.from_arrays(_arrow(ends), _arrow(items)))
