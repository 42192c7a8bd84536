"""A file as a stream of UTF-8 with plain line ends, whatever it was saved as.

Bytes that cannot be decoded stay invalid in the stream, so that only the row which holds them is lost.
"""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from medcurate.store.readers.rows import MAX_RECORD_BYTES, TOO_LARGE, BadRow

from .charsets import guess_encoding, is_clearly_utf8, marked_encoding

CHUNK_BYTES = MAX_RECORD_BYTES // 2
HEAD_BYTES = 256_000
PIECE_BYTES = 131_072


def _zstd(file: Any) -> Any:
    import pyarrow as pa

    return pa.CompressedInputStream(file, "zstd")


_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _zstd,
}
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError)
# Invalid UTF-8, so no text can be mistaken for them.
_OVERSIZE, _CUT_OFF = "\udcfe<oversize>", "\udcfe<cut off>"
# What people call GBK or Big5 is nearly always Windows' larger set.
_SUPERSETS = {"gbk": "gb18030", "gb2312": "gb18030", "big5": "cp950", "utf-8-sig": "utf-8", "ascii": "utf-8"}
_LABELS = {"cp950": "big5", "cp1252": "windows-1252"}


def _mark_invalid(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    euro = error.encoding == "gb18030" and error.object[error.start] == 0x80  # As Windows writes it.
    return ("€", error.start + 1) if euro else ("\udcff", error.end)


codecs.register_error("medcurate.mark", _mark_invalid)


def as_text(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def as_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


class TextFile:
    """A file, perhaps compressed. Each method reads from the top."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self._given = path, encoding
        self._share = 0.0
        with path.open("rb") as file:
            magic = file.read(16)
        self._unpack = next((unpack for start, unpack in _UNPACKERS.items() if re.match(start, magic)), None)

    @property
    def compressed(self) -> bool:
        return self._unpack is not None

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """The unpacked bytes as a stream. Damage raises one of DAMAGE."""
        with self.path.open("rb") as file:
            yield self._unpack(file) if self._unpack else file

    def share_read(self) -> float:
        return self._share

    def raw(self) -> Iterator[bytes]:
        size = max(1, self.path.stat().st_size)
        with self.path.open("rb") as file:
            stream = self._unpack(file) if self._unpack else file
            held = bytearray()
            try:
                while piece := stream.read1(min(CHUNK_BYTES - len(held), PIECE_BYTES)):
                    held += piece
                    self._share = file.tell() / size
                    if len(held) >= CHUNK_BYTES:
                        yield bytes(held)
                        held.clear()
            except DAMAGE:
                if not self._unpack:
                    raise
                held += as_bytes(_CUT_OFF)
            if held:
                yield bytes(held)

    @cached_property
    def raw_head(self) -> bytes:
        return next(self.raw(), b"")[:HEAD_BYTES]

    @cached_property
    def _decoding(self) -> tuple[str, bool]:
        marked = marked_encoding(self.raw_head)
        if self._given and not (marked and (self._given in ("utf-16", "utf-32") or marked == "utf-8")):
            unmarked = {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}
            return {**_SUPERSETS, **unmarked}.get(self._given, self._given), False
        return (marked, False) if marked else guess_encoding(self.raw())

    @property
    def encoding(self) -> str:
        encoding, mixed = self._decoding
        return _LABELS.get(encoding, encoding) + (" and utf-8" if mixed else "")

    def _transcoded(self) -> Iterator[bytes]:
        encoding, mixed = self._decoding
        if encoding == "utf-8":
            yield from self.raw()
        elif mixed:
            for chunk in _whole_lines(self.raw()):
                yield b"".join(
                    line if is_clearly_utf8(line) else as_bytes(line.decode(encoding, "medcurate.mark"))
                    for line in chunk.splitlines(keepends=True)
                )
        else:
            decoder = codecs.getincrementaldecoder(encoding)("medcurate.mark")
            for chunk in self.raw():
                whole = chunk.removesuffix(as_bytes(_CUT_OFF))
                yield as_bytes(decoder.decode(whole) + (_CUT_OFF if len(whole) < len(chunk) else ""))
            yield as_bytes(decoder.decode(b"", final=True))

    def chunks(self) -> Iterator[bytes]:
        """UTF-8 whose lines end in a line feed, cut anywhere."""
        after_return, first = False, True
        for chunk in self._transcoded():
            while first and chunk.startswith(codecs.BOM_UTF8):
                chunk = chunk[3:]
            if after_return:
                chunk = chunk.removeprefix(b"\n")
            after_return, first = chunk.endswith(b"\r"), False
            yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk

    def line_chunks(self) -> Iterator[bytes]:
        """The same, cut after line feeds. A line over the limit is replaced with a mark."""
        return _whole_lines(self.chunks())

    def lines(self) -> Iterator[str]:
        """Lines without their ends."""
        for chunk in self.line_chunks():
            yield from as_text(chunk[:-1]).split("\n")

    @cached_property
    def head(self) -> str:
        return as_text(next(self.chunks(), b"")[:HEAD_BYTES])

    def damage(self, text: str) -> BadRow | None:
        """Why this part of the stream is not whole, if it is not."""
        try:
            return BadRow(TOO_LARGE) if len(text.encode()) > MAX_RECORD_BYTES else None
        except UnicodeEncodeError:
            if _OVERSIZE in text:
                return BadRow(TOO_LARGE)
            if _CUT_OFF in text:
                return BadRow("the compressed file is cut off or damaged here, and the rest is lost; copy it again")
            return BadRow(
                f"holds bytes that are not {self.encoding}; if the file has another encoding, give --encoding"
            )


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    start, oversize = b"", False
    for chunk in chunks:
        first = chunk.find(b"\n")
        if oversize or len(start) + (len(chunk) if first < 0 else first) > MAX_RECORD_BYTES:
            start, oversize = as_bytes(_OVERSIZE), first < 0
            chunk = b"" if oversize else chunk[first:]
        if end := chunk.rfind(b"\n") + 1:
            yield start + chunk[:end]
            start = b""
        start += chunk[end:]
    if start := start.rstrip(b"\x1a\0"):  # DOS ends a file with Ctrl-Z.
        yield start + b"\n"
