"""Which of a stage's records are held out, and the order in which the rest are drawn."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import polars as pl

from medcurate.train.config.stages import Training

from .pools import RecordPool, near_duplicate_groups

LEAST_BOUNDED_VALIDATION = 16


def most_validation(stage: Training) -> int | None:
    """The most examples to validate on. A short run gets about a quarter of what it trains on."""
    quarters = [
        stage.max_steps and stage.max_steps * stage.batch_size // 4,
        stage.max_tokens and stage.max_tokens // stage.max_length // 4,
    ]
    limits = [max(quarter, LEAST_BOUNDED_VALIDATION) for quarter in quarters if quarter is not None]
    return min(filter(None, [stage.max_validation, *limits]), default=None)


class Splitter:
    """Splits for all the stages of a chain: what one stage validates on, no stage trains on."""

    def __init__(self, stages: Sequence[Training], pools: Mapping[str, RecordPool]) -> None:
        self._stages, self._pools = stages, pools
        self._grouped = cache(self._group)

    def rows(self, stage: Training) -> pl.DataFrame:
        """The records that the stage can use, as `data`, `row`, `size`, `kind` and `language`."""
        return self._index(stage.sources()).filter(pl.col("kind").is_in(stage.takes))

    def wanted(self, stage: Training) -> int:
        """How many records to hold out."""
        available = self.rows(stage).height
        if stage.validation_data or not stage.validation:
            return 0
        share = max(round(available * stage.validation), 1)
        return max(min(share, available - 1, most_validation(stage) or available), 0)

    def candidates(self, stage: Training) -> pl.DataFrame:
        """Records in the order in which they are held out, a group of near-duplicates at a time."""
        rows = self._grouped(tuple(stage.sources())).filter(pl.col("kind").is_in(stage.takes))
        lots = np.random.default_rng([stage.seed, 0]).random(rows.height)
        # One large group would be the whole validation set, or leave little to train on.
        large = pl.len().over("group") > max(self.wanted(stage) // 4, 1)
        ordered = rows.with_columns(lot=lots).with_columns(pl.col("lot").first().over("group"), large=large)
        last_resort = pl.when("large").then(pl.len().over("group")).otherwise(0)
        return ordered.sort(last_resort, "lot", "data", "row")

    def neighbours(self, stage: Training) -> list[Training]:
        """The other stages that hold out records from data sets that this one trains on."""
        others = (other for other in self._stages if other.name != stage.name and self.wanted(other))
        return [other for other in others if set(other.sources()) & set(stage.sources())]

    def training(self, stage: Training, held: pl.DataFrame | None) -> pl.DataFrame:
        """The stage's part of the shuffled records, without what is held out or its near-duplicates."""
        rows = self.rows(stage)
        rows = rows[np.random.default_rng([stage.seed, 1]).permutation(rows.height)]
        start, end = (round(bound * rows.height) for bound in stage.part)
        rows = rows[start : max(end, start + 1)]
        reserved = [self._reserved(other) for other in self.neighbours(stage)] + ([] if held is None else [held])
        if not reserved:
            return rows
        key, grouped = ["data", "row"], self._grouped(tuple(stage.sources()))
        groups = grouped.join(pl.concat(each.select(key) for each in reserved), on=key, how="semi")
        return rows.join(grouped.join(groups, on="group", how="semi"), on=key, how="anti", maintain_order="left")

    def _reserved(self, stage: Training) -> pl.DataFrame:
        candidates = self.candidates(stage)
        return candidates.head(self.wanted(stage) if candidates["group"].n_unique() > 1 else 0)

    def _index(self, names: Sequence[str]) -> pl.DataFrame:
        return pl.concat(self._pools[name].index for name in names)

    def _group(self, names: tuple[str, ...]) -> pl.DataFrame:
        return self._index(names).with_columns(group=near_duplicate_groups([self._pools[name] for name in names]))
