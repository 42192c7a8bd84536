"""A seeded sample of a file or a folder. Each record draws a ticket, and the lowest tickets are read.

So no text is held while counting, and a larger sample with the same seed holds the smaller one.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
import polars as pl
import xxhash
from numpy.typing import NDArray

from .file_reader import Batch, FileReader
from .folders import InputFile
from .options import ReadOptions
from .rows import UnreadableFile

Tickets = NDArray[np.uint64]
_ALL = np.uint64(2**64 - 1)


class RowSample:
    """The sample that the options ask for, among these files together."""

    def __init__(self, files: Sequence[InputFile], options: ReadOptions, others: Sequence[InputFile] = ()) -> None:
        self._others = others or files
        self._own: dict[str, ReadOptions] = {}
        self._files, self._options = [file for file in files if not file.skip], options

    def use(self, file: InputFile, options: ReadOptions) -> None:
        """This file is read with other options, such as those of last time."""
        self._own[file.name] = options

    def of(self, file: InputFile, batches: Iterable[Batch]) -> Iterator[Batch]:
        """The batches with only what is drawn. Unreadable rows are drawn at the same rate, so their share holds."""
        for batch in batches:
            if self._options.sample:
                drawn = self._tickets(file, batch.records["row"]) <= self._highest
                bad = self._tickets(file, pl.Series([row for row, _ in batch.rejects], dtype=pl.Int64))
                rejects = [reject for reject, ticket in zip(batch.rejects, bad, strict=True) if ticket <= self._highest]
                batch = Batch(batch.records.filter(pl.Series(drawn)), rejects, batch.share_read)
            yield batch

    @cached_property
    def _highest(self) -> np.uint64:
        count, lowest = self._options.sample or 0, np.empty(0, np.uint64)
        for file in self._files:
            with suppress(UnreadableFile):  # It is reported when its turn comes.
                for batch in FileReader(
                    file.path, self._own.get(file.name, self._options), file.name, self._others
                ).batches():
                    lowest = np.concatenate([lowest, self._tickets(file, batch.records["row"])])
                    if len(lowest) > 2 * count:
                        lowest = np.partition(lowest, count)[: count + 1]
        return np.sort(lowest)[count - 1] if len(lowest) > count else _ALL

    def _tickets(self, file: InputFile, rows: pl.Series) -> Tickets:
        inside = file.name.removeprefix(file.folder or "") if len(self._files) > 1 else ""
        start = np.uint64(xxhash.xxh3_64_intdigest(inside.encode(), self._options.sample_seed))
        within_row = rows.to_frame("row").select(pl.int_range(pl.len()).over("row")).to_series()
        mixed = (rows.to_numpy().astype(np.uint64) << np.uint64(20)) + within_row.to_numpy().astype(np.uint64) + start
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # SplitMix64's finalizer.
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
        tickets: Tickets = mixed ^ (mixed >> np.uint64(31))
        return tickets
