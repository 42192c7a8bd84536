"""Rows into bytes: JSON Lines, Parquet, and the Arrow files of a `datasets` folder."""

import gzip
import hashlib
import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from typing import IO, Any

import polars as pl

from medcurate.store.base.threads import in_the_background

from .chats import without_null_marks

ARROW_FILE = "data-00000-of-00001.arrow"

# Valid in JSON as they are, but Python's splitlines() and some editors end a line at them.
_LINE_ENDS = {mark.encode(): f"\\u{ord(mark):04x}".encode() for mark in "\x85\u2028\u2029"}


class Digesting(io.RawIOBase):
    """A stream that counts and hashes what goes through it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.size, self.sha256 = stream, 0, hashlib.sha256()

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self.size

    def write(self, data: Any) -> int:
        self._stream.write(data)
        self.sha256.update(data)
        self.size += len(data)
        return len(data)


def json_lines(frames: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    for frame in frames:
        buffer = io.BytesIO()
        frame.write_ndjson(buffer)
        lines = without_null_marks(buffer.getvalue())
        if pl.Series([lines]).cast(pl.String).str.contains("[\x85\u2028\u2029]").item():
            lines = re.sub(b"|".join(_LINE_ENDS), lambda found: _LINE_ENDS[found[0]], lines)
        yield lines


def write_lines(lines: Iterable[bytes], stream: Digesting, *, compressed: bool, piped: bool) -> None:
    # Without a name and a time, so that the same records give the same bytes.
    with gzip.GzipFile("", "wb", 6, stream, mtime=0) if compressed else nullcontext(stream) as sink:
        if piped:  # The reader may stall, and Ctrl+C ends a write in the main thread only.
            for chunk in lines:
                sink.write(chunk)
        else:
            in_the_background(sink.write, lines)


def write_table(frames: Iterator[pl.DataFrame], stream: Digesting, *, parquet: bool) -> None:
    """`frames` must not be empty, since the first gives the schema."""
    import pyarrow as pa
    import pyarrow.parquet

    tables = (frame.to_arrow() for frame in frames)
    first = next(tables)
    schema = pa.schema([(column.name, _plain(column.type)) for column in first.schema])
    if parquet:
        writer = pyarrow.parquet.ParquetWriter(stream, schema, compression="zstd")
    else:
        writer = pa.ipc.new_stream(stream, schema)
    with writer:
        for table in chain([first], tables):
            if table.num_rows:
                writer.write_table(table.cast(schema).combine_chunks())


def _plain(kind: Any) -> Any:
    """Without Polars' 64-bit offsets, so that the features equal those of other data sets and can be joined to them."""
    import pyarrow as pa

    if pa.types.is_large_list(kind):
        return pa.list_(_plain(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct([(field.name, _plain(field.type)) for field in kind])
    return kind if pa.types.is_integer(kind) or pa.types.is_boolean(kind) else pa.string()


def describe_dataset(folder: Path, sha256: str) -> None:
    """The files that make a folder with ARROW_FILE load. `datasets` itself would put a random fingerprint in them."""
    state: dict[str, Any] = {
        "_data_files": [{"filename": ARROW_FILE}],
        "_fingerprint": sha256[:16],
        "_format_columns": None,
        "_format_kwargs": {},
        "_format_type": None,
        "_output_all_columns": False,
        "_split": None,
    }
    (folder / "state.json").write_bytes(as_json(state))
    (folder / "dataset_info.json").write_bytes(as_json({}))


def as_json(value: Any) -> bytes:
    return (json.dumps(value, ensure_ascii=False, indent=2) + "\n").encode()
