"""CSV, TSV and their kin."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Self

import polars as pl

from medcurate.store.readers.cells import BLANKS
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import MAX_RECORD_BYTES, SAMPLE_ROWS, BadRow, Block, Columns, Row, Table

from .decoding import CHUNK_BYTES, TextFile, as_bytes, as_text
from .header import Header, Line, find_header
from .regular_csv import regular_rows

SEPARATORS = "\t,;|，；"
NONE = "\x1f"
"""Stands for the separator of a table with one column."""

_Parsed = tuple[int, list[str] | BadRow]
_NOT_DATA = re.compile(r'```\w*|"?sep=(.)"?', re.I)


class _Feed:
    """Lines for the parser. Those of a row that turned out broken can be given back."""

    def __init__(self, lines: Iterable[str], first: int) -> None:
        self._lines = enumerate(lines, first)
        self._again: deque[tuple[int, str]] = deque()
        self.taken: list[tuple[int, str]] = []
        self._size = 0

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> str:
        if self._size > MAX_RECORD_BYTES:
            raise csv.Error
        line = self._again.popleft() if self._again else next(self._lines)
        self.taken.append(line)
        self._size += len(line[1])
        return line[1] + "\n"

    def start_row(self) -> None:
        self.taken, self._size = [], 0

    def give_back(self) -> None:
        self._again.extendleft(reversed(self.taken[1:]))
        del self.taken[1:]


def _parse(
    file: TextFile, lines: Iterable[str], separator: str, header: Header | None = None, first: int = 1
) -> Iterator[_Parsed]:
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_RECORD_BYTES + 2))
    feed = _Feed(lines, first)
    reader = csv.reader(feed, delimiter=separator, strict=True, skipinitialspace=True)
    width = len(header.names) if header else 0
    while True:
        feed.start_row()
        row: list[str] | BadRow
        try:
            row = next(reader)
        except StopIteration:
            return
        except csv.Error:
            row = _mend(feed, separator, width)
        number, text = feed.taken[0]
        if len(feed.taken) > 1:
            text = "\n".join(line for _, line in feed.taken)
        if len(text) > 12 or not _NOT_DATA.fullmatch(text.strip()):
            yield number, file.damage(text) or row


def _mend(feed: _Feed, separator: str, width: int) -> list[str] | BadRow:
    """A row whose quotes break the rules, read as its writer meant it; or else its first line set aside."""
    text = "\n".join(line for _, line in feed.taken)
    padded = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text)
    for spelling in (each for each in (text.replace('\\"', '""'), padded) if each != text):
        try:
            [row] = csv.reader([spelling], delimiter=separator, strict=True, skipinitialspace=True)
        except (csv.Error, ValueError):
            continue
        if width in (0, len(row)):
            return row
    feed.give_back()
    line = feed.taken[0][1]
    # Quotes that are only text, as in `"Heartburn" is…`, or quotes within quotes that were not doubled.
    mark = re.escape(separator)
    cells = re.findall(
        rf'(?:^|{mark}) *(?:"((?:[^"]*+"[^"{mark}]*+")*?[^"]*+)"(?={mark}|$)|([^{mark}]*))', line[:20_000]
    )
    row = [quoted.replace('""', '"') or bare for quoted, bare in cells]
    balanced = all(cell.count('"') % 2 == 0 for cell in row if cell.startswith('"'))
    if len(line) <= 20_000 and width in (0, len(row)) and (balanced or separator == "\t"):
        return row
    return BadRow("a quote opens a cell and is not closed; double any quote inside a quoted cell")


def find_table(file: TextFile, options: ReadOptions, *, expected: bool) -> Table | None:
    """The file as a table. Unless one is `expected`, its content must prove it."""
    lines = list(islice(file.lines(), 5 * SAMPLE_ROWS + (options.header_row or 0)))
    declared = _NOT_DATA.fullmatch(lines[0].strip(" ")) if lines else None
    given = options.separator or (declared and declared[1])
    present = [mark for mark in SEPARATORS if any(mark in line for line in lines)]
    trials = []
    for separator in [given] if given else [*present, NONE]:
        parsed = islice(_parse(file, lines, separator), SAMPLE_ROWS + (options.header_row or 0))
        sample = [(number, row) for number, row in parsed if isinstance(row, list)]
        header = find_header(sample, options)
        regular = _regularity(sample, header)
        several = len(header.names) > 1
        trials.append(((header.known, several and regular >= 0.8, not several, regular), separator, header, sample))
    (_, _, _, regular), separator, header, sample = max(trials, key=lambda trial: trial[0])
    if not (expected or given):
        tabbed = separator == "\t" and len(sample) > 2 and all(row[0] for _, row in sample if any(row))
        exam = "options" in header.implied_map
        has_rows = any(number > header.line and any(row) for number, row in sample)
        named = header.known > 1 and len(header.titles) <= 8 and regular >= 0.6 and has_rows
        if not (named or (len(header.names) > 1 and regular >= 0.9 and (tabbed or exam))):
            return None
    if len(header.names) == 1 and not given and not (header.line and separator in lines[header.line - 1]):
        separator = NONE
    return Table(
        "tsv" if separator == "\t" else "csv",
        partial(_blocks, file, separator, header),
        file.encoding,
        header.notes(),
        headerless=not header.line,
        implied_map=header.implied_map,
    )


def _regularity(sample: list[Line], header: Header) -> float:
    """The share of the rows that have the usual number of cells, which must be enough for the header."""
    widths = Counter(len(row) for number, row in sample if number >= header.first_data_line and "".join(row).strip())
    if not widths:
        return 1.0
    width, count = widths.most_common(1)[0]
    return count / widths.total() if width >= len(header.names) else 0.0


def _blocks(file: TextFile, separator: str, header: Header) -> Iterator[Block]:
    """Stretches that keep strictly to the rules are parsed natively, and the others by `_parse`, which mends."""
    chunks = file.line_chunks()
    ahead, first = b"", 1
    while ahead := ahead if len(ahead) > CHUNK_BYTES // 2 else ahead + next(chunks, b""):
        in_body = first >= header.first_data_line
        if in_body and (regular := regular_rows(ahead, separator, len(header.names))):
            text, ahead = ahead[: regular.size], ahead[regular.size :]
            rows = partial(_reparsed, file, text, separator, header, first)
            yield Block(rows, file.share_read(), partial(_columns, regular.lines + first, regular.columns, header))
            first += text.count(b"\n")
            continue
        lines = _lines(ahead)
        stop = first + len(lines) if in_body else min(first + len(lines), header.first_data_line)
        held: list[_Parsed] = []
        following = None
        for number, row in _parse(file, _growing(lines, chunks), separator, header, first):
            if number >= stop:
                following = number
                break
            if in_body and row:
                held.append((number, row))
        ahead = as_bytes("\n".join([*lines[following - first :], ""])) if following else b""
        first = following or first + len(lines)
        if held:
            yield Block(partial(_rows, held, header), file.share_read(), partial(_transposed, held, header))


def _lines(chunk: bytes) -> list[str]:
    return as_text(chunk[:-1]).split("\n")


def _growing(lines: list[str], chunks: Iterator[bytes]) -> Iterator[str]:
    """The lines, and then those of further chunks, which are added to the list."""
    yield from lines
    for chunk in chunks:
        lines += (more := _lines(chunk))
        yield from more


def _reparsed(file: TextFile, text: bytes, separator: str, header: Header, first: int) -> Iterator[Row]:
    return _rows(_parse(file, _lines(text), separator, header, first), header)


def _rows(parsed: Iterable[_Parsed], header: Header) -> Iterator[Row]:
    for number, row in parsed:
        if (cells := header.cells(row) if isinstance(row, list) else row) is not None:
            yield number, cells


def _transposed(parsed: list[_Parsed], header: Header) -> Columns | None:
    rows = [row for _, row in parsed if isinstance(row, list) and len(row) == len(header.names)]
    if len(rows) < len(parsed):
        return None
    columns = [pl.Series(cells, dtype=pl.String) for cells in zip(*rows, strict=True)]
    return _columns(pl.Series([number for number, _ in parsed]), columns, header)


def _columns(numbers: pl.Series, columns: list[pl.Series], header: Header) -> Columns | None:
    cells = dict(zip(header.names, (column.str.strip_chars(BLANKS) for column in columns), strict=True))
    name = next((name for name in header.names if name not in header.unnamed), header.names[0])
    # Perhaps a repeated header, a rule or a fence, which only the rows can tell.
    if cells[name].str.contains(rf"^(?:(?i:{pl.escape_regex(name)}|sep=.?)|:?-{{2,}}:?|```\w*)$").any():
        return None
    for name in header.unnamed:  # Such a column is in a row's metadata only where it is filled.
        if not (filled := cells[name] != "").any():
            del cells[name]
        elif not filled.all():
            return None
    return numbers, pl.DataFrame(cells)
