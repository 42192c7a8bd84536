"""What every format is turned into: numbered rows, in blocks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import polars as pl

from ..errors import MedcurateError

MAX_RECORD_BYTES = 4_000_000
MAX_DEPTH = 32
TOO_LARGE = f"larger than the limit of {MAX_RECORD_BYTES // 1_000_000} MB for one record"
TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"

BLOCK_ROWS = 5_000
BLOCK_CHARACTERS = 4_000_000


class BadRow(Exception):
    """Why one row cannot be read. It never quotes the row."""


class Unreadable(MedcurateError):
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

    def rows(self) -> Iterator[Row]:
        for block in self.blocks():
            yield from block.rows()


def in_blocks(rows: Iterable[Row], share_read: Callable[[], float]) -> Iterator[Block]:
    held: list[Row] = []
    size = 0
    for row in rows:
        held.append(row)
        if not isinstance(row[1], BadRow):
            size += _size(row[1])
        if len(held) >= BLOCK_ROWS or size >= BLOCK_CHARACTERS:
            yield Block(partial(iter, held), share_read())
            held, size = [], 0
    if held:
        yield Block(partial(iter, held), 1.0)


def _size(value: Any, depth: int = 0) -> int:
    if isinstance(value, str):
        return len(value)
    if isinstance(value, dict | list) and depth < MAX_DEPTH:
        return sum(_size(each, depth + 1) for each in (value.values() if isinstance(value, dict) else value))
    return 8


def too_deep(value: Any, levels: int = MAX_DEPTH) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(too_deep(each, levels - 1) for each in inner if not isinstance(each, str))
