"""Arrays that may outgrow memory, in a file of the workspace that has no name.

The system frees such a file when its process ends, however that comes about. So a kill leaves nothing behind.
"""

import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .connection import storage_error

Columns = dict[str, NDArray[Any]]
"""Arrays of one length. An entry is a line across them."""
BinRange = tuple[int, int]
"""From the first bin to before the second."""


def length(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def taken(columns: Columns, places: NDArray[np.integer[Any]]) -> Columns:
    return {name: values.take(places, axis=0) for name, values in columns.items()}


def chained(parts: Sequence[Columns]) -> Columns:
    return parts[0] if len(parts) == 1 else {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}


@dataclass(frozen=True)
class _SortedRun:
    """Entries in the order of their bins. Bin n lies between `bounds[n]` and `bounds[n + 1]`."""

    bounds: NDArray[np.int64]
    columns: Mapping[str, NDArray[Any] | int]
    """Each column, or where it starts in the file."""


class Spill:
    """Entries in numbered bins, each bin's in the order in which they came. About `at_once` of them are in memory."""

    def __init__(
        self,
        folder: Path,
        dtypes: Mapping[str, DTypeLike],
        at_once: int,
        bins: int = 1,
        bin_of: Callable[[Columns], NDArray[Any]] | None = None,
    ) -> None:
        self._folder, self._at_once, self._bins, self._bin_of = folder, at_once, bins, bin_of
        self._dtypes = {name: np.dtype(each) for name, each in dtypes.items()}
        self._file: IO[bytes] | None = None
        self._written: list[_SortedRun] = []
        self._waiting: list[Columns] = []
        self._sorted: _SortedRun | None = None
        self._count = self._count_written = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Columns]:
        """Whole bins, in ascending groups."""
        return map(self.read, self.ranges())

    def add(self, **given: NDArray[Any]) -> None:
        columns = {name: np.ascontiguousarray(given[name], dtype.base) for name, dtype in self._dtypes.items()}
        for start in range(0, length(columns), self._at_once):
            part = {name: values[start : start + self._at_once] for name, values in columns.items()}
            if self._count - self._count_written + length(part) > self._at_once:
                self._write()
            self._waiting.append(part)
            self._count, self._sorted = self._count + length(part), None

    def ranges(self, *others: "Spill") -> Iterator[BinRange]:
        """Ranges that hold at most `at_once` entries, or are one bin. The entries of `others` count too."""
        bounds = sum((run.bounds for each in (self, *others) for run in each._runs()), np.zeros(self._bins + 1, int))
        low = 0
        while bounds[low] < bounds[-1]:
            high = max(low + 1, int(np.searchsorted(bounds, bounds[low] + self._at_once, "right")) - 1)
            if bounds[high] > bounds[low]:
                yield low, high
            low = high

    def read(self, bins: BinRange) -> Columns:
        return self._read(self._runs(), bins)

    def pieces(self, bins: BinRange) -> Iterator[Columns]:
        """What `read` gives, at most `at_once` entries at a time."""
        runs, total = list[_SortedRun](), 0
        for run in self._runs():
            count = int(run.bounds[bins[1]] - run.bounds[bins[0]])
            if total + count > self._at_once:
                yield self._read(runs, bins)
                runs, total = [], 0
            runs.append(run)
            total += count
        if total:
            yield self._read(runs, bins)

    def blocks(self, *names: str) -> Iterator[Columns]:
        """All entries of a spill that has one bin. Only what is then looked at is read from the file."""
        for run in self._runs():
            yield {name: self._mapped(run, name) for name in names or self._dtypes}

    def take(self, name: str, places: NDArray[np.int64]) -> NDArray[Any]:
        """A column of a spill that has one bin, at these places."""
        runs = self._runs()
        if len(runs) == 1:
            return self._mapped(runs[0], name).take(places, axis=0)
        found, order = np.empty(len(places), self._dtypes[name]), np.argsort(places)
        starts = np.cumsum([0, *(run.bounds[-1] for run in runs)])
        for run, start, within in zip(runs, starts, np.split(order, np.searchsorted(places[order], starts[1:-1]))):  # noqa: B905
            if len(within):
                found[within] = self._mapped(run, name).take(places[within] - start, axis=0)
        return found

    def _runs(self) -> list[_SortedRun]:
        if self._waiting and not self._sorted:
            columns = chained(self._waiting)
            bounds = np.array([0, length(columns)])
            if self._bin_of and self._bins > 1:
                bins = self._bin_of(columns).astype(np.min_scalar_type(self._bins))  # Narrow ones sort by radix.
                columns = taken(columns, np.argsort(bins, kind="stable"))
                bounds = np.concatenate([[0], np.bincount(bins, minlength=self._bins).cumsum()])
            self._waiting, self._sorted = [columns], _SortedRun(bounds, columns)
        return [*self._written, *([self._sorted] if self._sorted else [])]

    def _write(self) -> None:
        bounds, starts = self._runs()[-1].bounds, {}
        try:
            if not self._file:
                self._file = TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            for name, values in self._waiting[0].items():
                starts[name], rest = self._file.seek(0, 2), _bytes_of(values)
                while len(rest):
                    rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise storage_error(self._folder, error) from error
        self._written.append(_SortedRun(bounds, starts))
        self._waiting, self._sorted, self._count_written = [], None, self._count

    def _read(self, runs: Sequence[_SortedRun], bins: BinRange) -> Columns:
        spans = [(run, int(run.bounds[bins[0]]), int(run.bounds[bins[1]])) for run in runs]
        found = {}
        for name, dtype in self._dtypes.items():
            if len(runs) == 1 and not isinstance(held := runs[0].columns[name], int):
                found[name] = held[spans[0][1] : spans[0][2]]
                continue
            found[name] = rest = np.empty(sum(stop - start for _, start, stop in spans), dtype)
            for run, start, stop in spans:
                part, rest = rest[: stop - start], rest[stop - start :]
                if not isinstance(held := run.columns[name], int):
                    part[:] = held[start:stop]
                elif stop > start:
                    self._fill(_bytes_of(part), held + start * dtype.itemsize)
        return found

    def _fill(self, room: memoryview, start: int) -> None:
        file: Any = self._file
        file.seek(start)
        while len(room):
            room = room[file.readinto(room) :]

    def _mapped(self, run: _SortedRun, name: str) -> NDArray[Any]:
        held, dtype = run.columns[name], self._dtypes[name]
        if not isinstance(held, int):
            return held
        file: Any = self._file
        return np.asarray(np.memmap(file, dtype.base, "r", held, (int(run.bounds[-1]), *dtype.shape)))


def _bytes_of(values: NDArray[Any]) -> memoryview:
    return values.reshape(-1).view(np.uint8).data
