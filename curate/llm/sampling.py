"""A random order of records that a growing corpus leaves as it was, so that replies already paid for stay of use."""

import numpy as np
import polars as pl

from medcurate.store import Selection


def shuffled(records: Selection, seed: int) -> Selection:
    # SplitMix64 of each record's number. Polars' own hash changes between releases.
    with np.errstate(over="ignore"):
        x = (records.index["seq"].to_numpy().astype(np.uint64) + np.uint64(seed << 32)) * np.uint64(0x9E3779B97F4A7C15)
        x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return Selection(records.db, records.index[pl.Series(np.argsort(x ^ (x >> np.uint64(31))))])
