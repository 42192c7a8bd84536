"""What every format is turned into: numbered rows, in blocks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import polars as pl

from medcurate.store.base.errors import MedcurateError

MAX_RECORD_BYTES = 4_000_000
MAX_DEPTH = 32
TOO_LARGE = f"larger than the limit of {MAX_RECORD_BYTES // 1_000_000} MB for one record"
TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"

UNPACKED_BYTES, UNPACKED_TIMES = 200_000_000, 200
TOO_PACKED = (
    f"it unpacks to over {UNPACKED_TIMES} times its size, and over {UNPACKED_BYTES // 1_000_000} MB. "
    "If you trust it, unpack it yourself."
)

SAMPLE_ROWS = 200
"""So many of a file's first rows settle how it is read."""
BLOCK_ROWS = 5_000
BLOCK_CHARACTERS = 4_000_000
FEWEST_FOR_COLUMNS = 50

_SIMPLE = {str: pl.String(), int: pl.Int64(), bool: pl.Boolean()}


class BadRow(Exception):
    """Why one row cannot be read. It never quotes the row."""


class UnreadableFile(MedcurateError):
    """Why a whole file gives no records."""


Cells = dict[str, Any]
Row = tuple[int, Cells | BadRow]
Columns = tuple[Sequence[int] | pl.Series, pl.DataFrame]


@dataclass(frozen=True)
class Block:
    """Consecutive rows. `columns` gives them with their numbers as a frame, when they are regular enough."""

    rows: Callable[[], Iterable[Row]]
    share_read: float
    columns: Callable[[], Columns | None] = lambda: None


@dataclass(frozen=True)
class Table:
    """A file whose format is known. `blocks` starts from the top at each call."""

    format: str
    blocks: Callable[[], Iterator[Block]]
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)
    headerless: bool = False
    implied_map: dict[str, str] = field(default_factory=dict)
    """For a table without a header, the fields that its cells settle."""
    prose: bool = False
    """Its rows are documents that the reader made, not a user's columns."""

    def rows(self) -> Iterator[Row]:
        for block in self.blocks():
            yield from block.rows()

    def transformed(self, change: Callable[[Iterator[Row]], Iterable[Row]]) -> "Table":
        def blocks() -> Iterator[Block]:
            share = [0.0]

            def rows() -> Iterator[Row]:
                for block in self.blocks():
                    share[0] = block.share_read
                    yield from block.rows()

            return in_blocks(change(rows()), lambda: share[0])

        return replace(self, blocks=blocks)


def most_unpacked(packed_bytes: int) -> int:
    return max(UNPACKED_BYTES, UNPACKED_TIMES * packed_bytes)


def in_blocks(rows: Iterable[Row], share_read: Callable[[], float]) -> Iterator[Block]:
    held: list[Row] = []
    size = 0
    for row in rows:
        held.append(row)
        if not isinstance(row[1], BadRow):
            size += _size(row[1])
        if len(held) >= BLOCK_ROWS or size >= BLOCK_CHARACTERS:
            yield Block(partial(iter, held), share_read(), partial(_transposed, held))
            held, size = [], 0
    if held:
        yield Block(partial(iter, held), 1.0, partial(_transposed, held))


def _transposed(rows: list[Row]) -> Columns | None:
    """The rows as a frame, when they have the same keys and each column one simple type."""
    tables = [cells for _, cells in rows if isinstance(cells, dict)]
    if len(rows) < FEWEST_FOR_COLUMNS or len(tables) < len(rows) or len(set(map(tuple, tables))) > 1:
        return None
    columns = {}
    for name, cells in zip(tables[0], zip(*map(dict.values, tables), strict=True), strict=True):
        types = set(map(type, cells)) - {type(None)} or {str}
        if len(types) > 1 or not (dtype := _SIMPLE.get(types.pop())):
            return None
        try:
            columns[name] = pl.Series(cells, dtype=dtype)
        except (TypeError, OverflowError):  # A whole number of over 64 bits.
            return None
    return [number for number, _ in rows], pl.DataFrame(columns)


def _size(value: Any, depth: int = 0) -> int:
    if not isinstance(value, dict | list) or depth >= MAX_DEPTH:
        return 8
    inner = value.values() if isinstance(value, dict) else value
    return sum([len(each) if type(each) is str else _size(each, depth + 1) for each in inner])


def too_deep(value: Any, levels: int = MAX_DEPTH) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(too_deep(each, levels - 1) for each in inner if not isinstance(each, str))
