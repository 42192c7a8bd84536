"""Parquet, and the Arrow files of a Hugging Face data set."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from medcurate.store.readers.rows import BLOCK_CHARACTERS, BLOCK_ROWS, BadRow, Block, Row, Table, UnreadableFile


def arrow_table(path: Path, format_name: str) -> Table:
    return Table(format_name, partial(_blocks, path, format_name))


def _blocks(path: Path, format_name: str) -> Iterator[Block]:
    import pyarrow as pa

    first = 1
    try:
        with path.open("rb") as file:
            size = max(1, path.stat().st_size)
            for whole in _batches(file, format_name):
                labels = _class_labels(whole.schema)
                step = max(1, min(BLOCK_ROWS, whole.num_rows * BLOCK_CHARACTERS // max(1, whole.nbytes)))
                for start in range(0, whole.num_rows, step):
                    batch = whole.slice(start, step)
                    numbers = range(first, first + batch.num_rows)
                    rows = partial(_rows, batch, numbers, labels)
                    yield Block(rows, file.tell() / size, partial(_columns, batch, numbers, labels))
                    first = numbers.stop
    except (pa.ArrowException, OSError) as error:
        raise UnreadableFile(f"the {format_name} file is damaged or cut off. Copy or write it again.") from error


def _batches(file: Any, format_name: str) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet

    if format_name == "parquet":
        parquet = pyarrow.parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        groups = [parquet.metadata.row_group(number) for number in range(parquet.num_row_groups)]
        row_bytes = max((group.total_byte_size // max(1, group.num_rows) for group in groups), default=1)
        yield from parquet.iter_batches(max(1, min(BLOCK_ROWS, 4 * BLOCK_CHARACTERS // max(1, row_bytes))))
    elif file.peek(6).startswith(b"ARROW1"):
        reader = pa.ipc.open_file(file)
        yield from map(reader.get_batch, range(reader.num_record_batches))
    else:
        yield from pa.ipc.open_stream(file)


def _class_labels(schema: Any) -> dict[str, list[str]]:
    """The names behind numbered labels, which also settle whether an answer counts from 0 or 1."""
    try:
        features = json.loads(schema.metadata[b"huggingface"])["info"]["features"]
        return {name: kind["names"] for name, kind in features.items() if isinstance(kind, dict) and "names" in kind}
    except (TypeError, KeyError, ValueError):
        return {}


def _rows(batch: Any, numbers: range, labels: dict[str, list[str]]) -> Iterator[Row]:
    try:
        rows = batch.to_pylist(maps_as_pydicts="lossy")
    except (ValueError, OverflowError):
        if len(numbers) == 1:
            yield numbers[0], BadRow("holds text that is not UTF-8, or a date out of range")
        else:
            for place in range(len(numbers)):
                yield from _rows(batch.slice(place, 1), numbers[place : place + 1], labels)
        return
    for number, cells in zip(numbers, rows, strict=True):
        for column, names in labels.items():
            if isinstance(cells.get(column), int) and 0 <= cells[column] < len(names):
                cells[column] = names[cells[column]]
        yield number, cells


def _columns(batch: Any, numbers: range, labels: dict[str, list[str]]) -> tuple[Sequence[int], pl.DataFrame] | None:
    import pyarrow as pa

    simple = (pa.string(), pa.large_string(), pa.string_view(), pa.int64(), pa.int32(), pa.bool_())

    def is_simple(kind: Any) -> bool:
        listed = pa.types.is_list(kind) or pa.types.is_large_list(kind)
        inner = [field.type for field in kind.value_type] if listed and pa.types.is_struct(kind.value_type) else [kind]
        return all(each in simple for each in inner)

    names = batch.schema.names
    if labels or len(set(names)) < len(names) or not all(map(is_simple, batch.schema.types)):
        return None
    try:
        batch.validate(full=True)
    except pa.ArrowException:
        return None
    return numbers, pl.DataFrame(pa.Table.from_batches([batch]))
