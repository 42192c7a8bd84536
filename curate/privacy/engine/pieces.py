"""A long text is read in pieces, so that a find in one place does not have all of it read closely, and again."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

SIZE, MARGIN = 4000, 400
"""In characters. The margin on each side is wider than an identifier with the words that give it away."""
# Cuts follow the wording, so that a replacement leaves the later pieces as they were.
_BREAKS = re.compile(r"\n"), re.compile(r"。|\. ")


class Piece(NamedTuple):
    text: str
    offset: int
    own: range
    """The places in `text` that are no margin."""


def pieces_of(text: str) -> Iterator[Piece]:
    start = 0
    while start < len(text):
        end = len(text) if len(text) - start <= 2 * SIZE else _break_after(text, start + SIZE)
        offset = max(0, start - MARGIN)
        yield Piece(text[offset : end + MARGIN], offset, range(start - offset, end - offset))
        start = end


def _break_after(text: str, place: int) -> int:
    return next((found.end() for mark in _BREAKS if (found := mark.search(text, place, place + SIZE))), place)


def long_ones(texts: Iterable[str]) -> dict[str, list[Piece]]:
    """Longer than any piece: a piece that equalled its text would pass for read."""
    return {text: list(pieces_of(text)) for text in texts if len(text) > 2 * (SIZE + MARGIN)}


def gathered(pieces: Sequence[Piece], found: Mapping[str, Sequence[Any]]) -> list[Any]:
    """What was found in the pieces, with each `start` and `end` counted in the whole text."""
    return [
        each._replace(start=each.start + piece.offset, end=each.end + piece.offset)
        for piece in pieces
        for each in found.get(piece.text, ())
        if each.start in piece.own
    ]
