"""JSON Lines: a value a line."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import orjson
import polars as pl

from medcurate.store.readers.cells import BLANKS, loose_json
from medcurate.store.readers.rows import BadRow, Block, Row, Table

from .decoding import TextFile, as_text
from .json_items import as_cells, checked

_NOT_DATA = re.compile(r"//|#|```|$")
_WHOLE_VALUE = re.compile(r'(\{.+\}|\[.+\]|".*"),?')


def is_json_lines(head: str) -> bool:
    lines = [line for line in head.split("\n")[:200] if not _NOT_DATA.match(line.strip(BLANKS))]
    if len(lines) < 2 or (lines[0].lstrip().startswith(("[", "{")) and _continues(lines[0])):
        return False
    whole = [line for line in lines if _WHOLE_VALUE.fullmatch(line.strip(BLANKS)) and _parses(line)]
    if whole and whole[0] is lines[0] and lines[0].lstrip().startswith("{"):
        return True
    return 2 * len(whole) >= len(lines) and any(not line.lstrip().startswith('"') for line in whole)


def _continues(line: str) -> bool:
    """Whether the line opens an array or an object for the lines after it."""
    line = line.strip()
    return line == "{" or line.endswith(("[", "{")) or (line[0] == "[" and line.count("[") > line.count("]"))


def _parses(line: str) -> bool:
    try:
        return not loose_json(line.strip(BLANKS))[1].strip(", ")
    except BadRow:
        return False


def json_lines(file: TextFile) -> Table:
    starts = [line.lstrip(BLANKS)[:1] for line in file.head.split("\n")[:200]]
    objects_only = starts.count("{") >= starts.count("[") + starts.count('"')

    def blocks() -> Iterator[Block]:
        first = 1
        for chunk in file.line_chunks():
            numbers = range(first, first + chunk.count(b"\n"))
            rows = partial(_rows, file, chunk, first, objects_only)
            yield Block(rows, file.share_read(), partial(_columns, chunk, numbers))
            first = numbers.stop

    return Table("jsonl", blocks, file.encoding)


def _rows(file: TextFile, chunk: bytes, first: int, objects_only: bool) -> Iterator[Row]:
    for number, line in enumerate(chunk[:-1].split(b"\n"), first):
        try:
            for value in _values(file, line):
                yield number, as_cells(value, objects_only)
        except BadRow as problem:
            yield number, problem


def _values(file: TextFile, line: bytes) -> Iterator[Any]:
    try:
        value = orjson.loads(line)
        # orjson rounds a whole number of over 64 bits, such as a long id.
        if not (isinstance(value, dict) and any(type(cell) is float and abs(cell) > 1e18 for cell in value.values())):
            yield value
            return
    except orjson.JSONDecodeError:
        pass
    text = as_text(line).strip(BLANKS + "\x1a")
    if damage := file.damage(text):
        raise damage
    values: list[Any] = []
    while not _NOT_DATA.match(text):  # Joining files that lack a last line end puts two values on a line.
        if len(values) == 8:
            raise BadRow("holds many JSON values; put each on a line of its own")
        value, rest = loose_json(text)
        values.append(checked(value))
        text = rest.lstrip(BLANKS + ",")
    yield from values


def _columns(chunk: bytes, numbers: range) -> tuple[Sequence[int], pl.DataFrame] | None:
    """The chunk as a frame, when every line has the first one's keys and types."""
    import pyarrow as pa
    import pyarrow.json

    try:
        first = orjson.loads(chunk[: chunk.find(b"\n")])
        schema = pa.schema({key: _arrow_type(cell) for key, cell in first.items()})
        if chunk.count(b"}\n{") != len(numbers) - 1:
            return None
        parsing = pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error")
        reading = pyarrow.json.ReadOptions(use_threads=False, block_size=len(chunk) + 1)
        table = pyarrow.json.read_json(pa.BufferReader(chunk), reading, parsing)
        table.validate(full=True)
    except (orjson.JSONDecodeError, KeyError, AttributeError, pa.ArrowException):
        return None
    for key, column in zip(first, table.columns, strict=True):
        if column.null_count:  # A key that is missing is null too, and would be added to the metadata.
            nulls = re.findall(re.escape(orjson.dumps(key)) + rb": ?null", chunk)
            if len(nulls) != column.null_count or b"\\" + orjson.dumps(key) in chunk:
                return None
    return (numbers, pl.DataFrame(table)) if table.num_rows == len(numbers) else None


def _arrow_type(cell: Any) -> Any:
    import pyarrow as pa

    if isinstance(cell, list) and cell and isinstance(cell[0], dict):
        return pa.list_(pa.struct(dict.fromkeys(cell[0], pa.string())))
    return {str: pa.string(), type(None): pa.string(), int: pa.int64(), bool: pa.bool_()}[type(cell)]
