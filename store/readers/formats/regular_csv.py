"""Native parsing of CSV that is so regular that every parser agrees on it."""

from dataclasses import dataclass

import polars as pl

from medcurate.store.readers.rows import MAX_RECORD_BYTES

# A row that is still open after so many lines has more likely lost a quote.
LONGEST_TAIL = 2000


@dataclass(frozen=True)
class RegularRows:
    """The first `size` bytes as columns of text. `lines` says where each row starts, from 0."""

    size: int
    lines: pl.Series
    columns: list[pl.Series]


def regular_rows(chunk: bytes, separator: str, width: int) -> RegularRows | None:
    """The rows of a chunk of whole lines, up to the one that it cuts off; None if any is irregular."""
    import pyarrow as pa
    import pyarrow.csv

    if not (separator.isascii() and width and len(chunk) <= MAX_RECORD_BYTES and (size := _last_row_end(chunk))):
        return None
    mark = f"\\x{ord(separator):02x}"
    cell = rf'(?:[^"\n{mark}]*|(?:"[^"]*")+)'
    names = list(map(str, range(width)))
    try:
        if not pl.Series([chunk[:size]]).cast(pl.String).str.contains(rf"\A(?:{cell}[\n{mark}])*\z").item():
            return None
        table = pyarrow.csv.read_csv(
            pa.BufferReader(memoryview(chunk)[:size]),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=size + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except (pa.ArrowException, pl.exceptions.PolarsError):
        return None
    frame = pl.DataFrame(table)
    heights = frame.select(pl.sum_horizontal(pl.all().str.count_matches("\n", literal=True)) + 1).to_series()
    if heights.sum() != chunk.count(b"\n", 0, size):  # Blank lines were passed over.
        return None
    return RegularRows(size, (heights.cum_sum() - heights).cast(pl.Int64), frame.get_columns())


def _last_row_end(chunk: bytes) -> int:
    end, quotes = len(chunk), chunk.count(b'"')
    for _ in range(LONGEST_TAIL):
        if quotes % 2 == 0:
            return end
        start = chunk.rfind(b"\n", 0, end - 1) + 1
        end, quotes = start, quotes - chunk.count(b'"', start, end)
    return 0
