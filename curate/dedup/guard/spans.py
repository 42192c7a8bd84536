"""Marking where two texts differ, for people to read."""

import re
from typing import NamedTuple

from rapidfuzz.distance import Indel

from medcurate.store.text.chinese import HAN_RANGE

from .compare_texts import Place, added_courtesy, compare_texts, shared_ends

# 能不能 is one piece: its 不能 alone would read as a negation.
_PIECE = re.compile(rf"([{HAN_RANGE}])[不没]\1|\d+(?:[.,]\d+)*|[^\W\d_{HAN_RANGE}]+|\S")
_MOST_PIECES = 20_000


class DifferingSpan(NamedTuple):
    """Character offsets. `harmless` is false for what would keep the two texts from being merged."""

    start: int
    end: int
    harmless: bool


def differing_spans(first: str, second: str) -> tuple[list[DifferingSpan], list[DifferingSpan]]:
    """For each text, in order, the stretches in which it differs from the other."""
    found = compare_texts(first, second)
    ours, theirs = changed_places(first, second)
    return _marked(first, ours, found.ours), _marked(second, theirs, found.theirs)


def changed_places(first: str, second: str) -> tuple[list[Place], list[Place]]:
    """The words and signs that are written otherwise in the other text, whatever they mean."""
    if (added := added_courtesy(first, second)) is not None:
        return added
    head, tail = shared_ends(first, second)
    pieces = [list(_PIECE.finditer(text, head, len(text) - tail)) for text in (first, second)]
    if max(map(len, pieces)) > _MOST_PIECES:  # An alignment takes the product of the lengths.
        return [(head, len(first) - tail)], [(head, len(second) - tail)]
    ours: list[Place] = []
    theirs: list[Place] = []
    for edit in Indel.editops(*([piece[0] for piece in side] for side in pieces)):
        if edit.tag == "delete":
            ours.append(pieces[0][edit.src_pos].span())
        else:
            theirs.append(pieces[1][edit.dest_pos].span())
    return ours, theirs


def joined(text: str, places: list[Place]) -> list[Place]:
    """The places in order, with those that only space divides as one."""
    runs: list[Place] = []
    for start, end in sorted(places):
        if runs and not text[runs[-1][1] : start].strip():
            runs[-1] = runs[-1][0], max(end, runs[-1][1])
        elif end > start:
            runs.append((start, end))
    return runs


def _marked(text: str, changed: list[Place], weighty: list[Place]) -> list[DifferingSpan]:
    firm = [DifferingSpan(*place, harmless=False) for place in joined(text, weighty)]
    free = bytearray(len(text))
    for start, end in joined(text, changed):
        free[start:end] = b"\1" * (end - start)
    for start, end, _ in firm:
        free[start:end] = bytes(end - start)
    rest = (run.span() for run in re.finditer(b"\1+", free))
    return sorted(
        [*firm, *(DifferingSpan(start, end, harmless=True) for start, end in rest if text[start:end].strip())]
    )
