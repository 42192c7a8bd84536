"""One JSON array or object of any size, read an item at a time. A broken item costs only itself."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from medcurate.store.readers.cells import DECODER, loose_json
from medcurate.store.readers.rows import MAX_RECORD_BYTES, TOO_DEEP, TOO_LARGE, BadRow, Row, Table, in_blocks

from .decoding import TextFile
from .json_items import as_cells, checked, rows_within, with_id

# An object of up to this size is parsed whole, which its rarer layouts need.
WINDOW = 2 * MAX_RECORD_BYTES

_GAP = re.compile(r"(?:[\s,\ufeff\0\x1a]++|(?://|#|```)[^\n]*+|/\*.*?\*/)*+", re.S)
_KEY = re.compile(r'"(?:[^"\\\n]|\\.)*+"\s*:\s*')
_START = re.compile(r"""\[\s*(?:[\[{"'\]]|//|/\*|$|(?:null|\d+),\s*\{)|\{\s*(?:["'}]|//|/\*)""")
_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|[\[\]{},]')
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def is_json(head: str) -> bool:
    gap = _GAP.match(head)
    return bool(gap and _START.match(head, gap.end()))


class _Scanner:
    def __init__(self, file: TextFile) -> None:
        self._file, self._chunks = file, file.chunks()
        self._decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        self._text, self._at, self._ended = "", 0, False
        self._line, self._counted = 1, 0

    def _fill(self) -> None:
        """Have a window's worth ahead, or all that is left."""
        if self._ended or len(self._text) - self._at >= WINDOW:
            return
        self._line_number()
        keep = max(0, self._at - 200)  # The item's indent is still needed.
        pieces = [self._text[keep:]]
        self._at = self._counted = self._at - keep
        while not self._ended and sum(map(len, pieces)) < 1.5 * WINDOW:
            chunk = next(self._chunks, None)
            self._ended = chunk is None
            pieces.append(self._decoder.decode(chunk or b"", final=self._ended))
        self._text = "".join(pieces)

    def _line_number(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def _peek(self) -> str:
        while True:
            self._fill()
            gap = _GAP.match(self._text, self._at)
            self._at = gap.end() if gap else self._at
            if self._ended or self._at < len(self._text):
                return self._text[self._at : self._at + 1]

    def values(self) -> Iterator[Any]:
        """Each row's value, or a BadRow in its place."""
        first = True
        while opening := self._peek():
            if opening == "[":
                yield from self._items()
            elif opening == "{" and first:
                yield from self._outer_object()
            else:
                yield self._value()
            first = False

    def _items(self) -> Iterator[Any]:
        self._at += 1
        last = None
        while (opening := self._peek()) and opening != "]":
            yield (last := self._value())
        if opening:
            self._at += 1
        elif not isinstance(last, BadRow):
            yield BadRow("the file ends before its array does, so rows may be missing; copy it again")

    def _outer_object(self) -> Iterator[Any]:
        start = self._at
        try:
            value, end = DECODER.raw_decode(self._text, start)
        except (ValueError, RecursionError):
            pass
        else:
            if not self._file.damage(self._text[start:end]) and not _SURROGATE.search(self._text, start, end):
                self._at = end
                yield from [value] if self._peek() else rows_within(value)
                return
            if len(rows := list(islice(rows_within(value), 2))) < 2 or not isinstance(rows[0], dict):
                yield self._value()
                return
            if end - start <= WINDOW and _is_sound(self._text[start:end]):
                self._at = end
                yield from rows_within(value)
                return
        if self._ended and (mended := self._mended_object()) is not None:
            yield from rows_within(mended)
        elif re.compile(r"\n\}\s*\n\{").search(self._text, start):
            yield self._value()
        else:
            yield from self._members()

    def _mended_object(self) -> dict[str, Any] | None:
        try:
            value, rest = loose_json(self._text[self._at :])
            if rest.strip("`\n ") or not isinstance(checked(value), dict):
                return None
        except BadRow:
            return None
        self._at = len(self._text)
        return dict(value)

    def _members(self) -> Iterator[Any]:
        self._at += 1
        while (opening := self._peek()) and opening != "}":
            key = _KEY.match(self._text, self._at)
            if not key:
                yield BadRow(f"not valid JSON at line {self._line_number()}, and the rest cannot be read")
                self._at, self._ended = len(self._text), True
                return
            self._at = key.end()
            if re.compile(r"\[\s*\{").match(self._text, self._at):
                yield from self._items()
            elif isinstance(value := self._value(), dict):
                yield with_id(key[0].strip()[1:-1].rstrip()[:-1], value)
            elif isinstance(value, BadRow):
                yield value
        self._at += len(opening)

    def _value(self) -> Any:
        start, line = self._at, self._line_number()
        try:
            try:
                # An error counts the lines before it, so keep what the parser sees short.
                value, length = DECODER.raw_decode(self._text[start : start + 4000] + '\0""')
                if length >= min(4000, len(self._text) - start + 1):
                    raise ValueError
            except ValueError:
                value, length = None, 0
            if length:
                self._at += length
                text = self._text[start : self._at]
            else:
                text = self._take_item()
            if damage := self._file.damage(text):
                raise damage
            if not length:
                value, rest = _parse(text)
                if rest.strip(" \n\t,]}`"):
                    raise BadRow("not valid JSON (text follows the end of the item)")
            return checked(value) if not length or _SURROGATE.search(text) else value
        except RecursionError:
            self._skip_item()
            return BadRow(f"{TOO_DEEP}, at line {line}")
        except BadRow as problem:
            return BadRow(f"{problem}, at line {line}")

    def _skip_item(self) -> None:
        try:
            self._take_item()
        except BadRow:
            return

    def _take_item(self) -> str:
        """Move past an item that is long or broken, and return its text."""
        start = self._at
        limit = min(len(self._text), start + MAX_RECORD_BYTES + 1)
        following = self._next_item_pattern()
        found = following.search(self._text, start + 1, limit) if following else None
        end = self._balanced_end(found.end() if found else limit)
        if end is None and found:
            # The pattern can match inside a sound item, which the parser then reads whole.
            try:
                end = start + DECODER.raw_decode(self._text[start:limit])[1]
            except (ValueError, RecursionError):
                end = found.end()
        elif found and end and self._text[end : end + 200].lstrip()[:1] not in ",]}{[/":
            end = found.end()
        if end is None and limit - start <= MAX_RECORD_BYTES:
            end = limit
        if end is not None:
            self._at = end
            return self._text[start:end]
        while not (found := following and following.search(self._text, self._at + 1)) and not self._ended:
            self._at = len(self._text) - 1000
            self._fill()
        self._at = found.end() if found else len(self._text)
        raise BadRow(TOO_LARGE if found else f"{TOO_LARGE}, and no item was found after it")

    def _next_item_pattern(self) -> re.Pattern[str] | None:
        """What the start of the next item looks like: the same indent, or else the same first key."""
        before = self._text[max(0, self._at - 200) : self._at]
        if indent := re.search(r'\n([ \t]*)("[^"\n]*"\s*:\s*)?\Z', before):
            return re.compile(rf"\n{indent[1]}(?=[{{\[\"])")
        if first_key := re.compile(r'\{\s*("[^"\n]{0,80}")').match(self._text, self._at):
            return re.compile(rf",\s*(?=\{{\s*{re.escape(first_key[1])})")
        return re.compile(r",\s*(?=[{\[])")

    def _balanced_end(self, limit: int) -> int | None:
        depth = 0
        for token in _TOKEN.finditer(self._text, self._at, limit):
            if depth == 0 and token[0] in (",", "]", "}"):
                return max(token.start(), self._at + 1)
            depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
            if depth == 0 and token.end() < limit:
                return token.end()
        return None


def _parse(text: str) -> tuple[Any, str]:
    try:
        value, end = DECODER.raw_decode(text)
    except (ValueError, RecursionError):
        return loose_json(text)
    return value, text[end:]


def _is_sound(text: str) -> bool:
    try:
        checked(DECODER.raw_decode(text)[0])
    except BadRow:
        return False
    return True


def json_document(file: TextFile) -> Table:
    def rows() -> Iterator[Row]:
        values = _Scanner(file).values()
        first = list(islice(values, 20))
        objects_only = 2 * sum(isinstance(value, dict) for value in first) >= len(first)
        for number, value in enumerate(chain(first, values), 1):
            try:
                yield number, value if isinstance(value, BadRow) else as_cells(value, objects_only)
            except BadRow as problem:
                yield number, problem

    return Table("json", lambda: in_blocks(rows(), file.share_read), file.encoding)
