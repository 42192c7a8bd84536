"""Redacted records, cut to what a reader needs: the opening of one, or the places where two differ."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from medcurate.curate.dedup import DifferingSpan, differing_spans
from medcurate.curate.privacy import PLACEHOLDER
from medcurate.curate.review.sections import is_dialogue
from medcurate.store.records import Record
from medcurate.ui.text import CONTROLS

SPEAKERS = {"user": "patient", "assistant": "doctor"}
MOST_PARTS = 4
MOST_PLACES = 4
OPENING_BYTES = 330
CONTEXT_BYTES = 110


class Piece(NamedTuple):
    text: str
    mark: str = ""  # differs, harmless, placeholder or gap


@dataclass(frozen=True)
class Excerpt:
    id: str
    language: str
    parts: list[tuple[str, list[Piece]]]
    more_parts: int
    remark: str = ""


GAP = Piece(" … ", "gap")


def opening(record: Record, remark: str = "", length: int = OPENING_BYTES) -> Excerpt:
    parts = _parts(record)
    shown = [(role, _pieces(text, [], length)) for role, text in parts[: MOST_PARTS * length // OPENING_BYTES]]
    return _excerpt(record, shown, len(parts), remark)


def side_by_side(one: Record, other: Record) -> tuple[Excerpt, Excerpt]:
    """The first part of each, and the parts that differ, with the differences marked."""
    pairs = list(zip_longest(_parts(one), _parts(other), fillvalue=("", "")))
    differing = [at for at, (ours, theirs) in enumerate(pairs) if ours[1] != theirs[1]]
    chosen = sorted(list(dict.fromkeys([0, *differing, 1]))[: min(MOST_PARTS, len(pairs))])
    sides: tuple[list[tuple[str, list[Piece]]], ...] = ([], [])
    for ours, theirs in (pairs[at] for at in chosen):
        marks = differing_spans(ours[1], theirs[1]) if ours[1] != theirs[1] else ([], [])
        # Where only one side has added words, the other shows the place that lacks them.
        place = [DifferingSpan(span.start, span.start, span.harmless) for span in (marks[0] or marks[1])[:1]]
        for side, (role, text), spans in zip(sides, (ours, theirs), marks, strict=True):
            if role:
                side.append((role, _pieces(text, spans or place)))
    return _excerpt(one, sides[0], len(_parts(one))), _excerpt(other, sides[1], len(_parts(other)))


def _excerpt(record: Record, parts: list[tuple[str, list[Piece]]], total: int, remark: str = "") -> Excerpt:
    language = "en" if record.lang == "en" else "zh-Hans"
    return Excerpt(_legible(record.id or ""), language, parts, total - len(parts), _legible(remark))


def _parts(record: Record) -> list[tuple[str, str]]:
    parts = list(zip(record.roles, record.texts, strict=True))
    if is_dialogue(record):
        parts = [(SPEAKERS.get(role, role), text) for role, text in parts]
    if record.kind == "choice":
        options = ("option", record.option_lines(record.options))
        parts = [parts[0], options, *(part for part in parts[1:] if part[0] != "option")]
    return [(role, _legible(text)) for role, text in parts]


def _legible(text: str) -> str:
    return re.sub(r"\n\s*\n", "\n", CONTROLS.sub("\ufffd", text.replace("\r\n", "\n"))).strip()


def _pieces(text: str, spans: Sequence[DifferingSpan], length: int = OPENING_BYTES) -> list[Piece]:
    if not spans:
        kept = _head(text, length)
        return _plain(kept) + [GAP] * (kept != text)
    shown = sorted(sorted(spans, key=lambda span: span.harmless)[:MOST_PLACES])
    marks = {at: "harmless" if span.harmless else "differs" for span in spans for at in range(span.start, span.end)}
    windows: list[list[int]] = []
    context = OPENING_BYTES if _head(text, OPENING_BYTES) == text else CONTEXT_BYTES
    for span in shown:
        start = min(span.start, len(text))
        end = start + len(_head(text[start : span.end], OPENING_BYTES))
        start -= len(_head(text[:start][::-1], context))
        end += len(_head(text[end:], context))
        if windows and start <= windows[-1][1]:
            windows[-1][1] = max(end, windows[-1][1])
        else:
            windows.append([start, end])
    pieces = []
    for start, end in windows:
        pieces += [GAP] * (start > 0)
        cuts = [at for at in range(start + 1, end) if marks.get(at) != marks.get(at - 1)]
        for left, right in zip([start, *cuts], [*cuts, end], strict=True):
            pieces += [Piece(text[left:right], marks[left])] if left in marks else _plain(text[left:right])
    return pieces + [GAP] * (windows[-1][1] < len(text))


def _head(text: str, size: int) -> str:
    """About `size` bytes, which is about as much to read in either language. A cut 50 mg must not read as 5."""
    if len(text.encode()) <= size * 1.2:
        return text
    head = text.encode()[:size].decode(errors="ignore")
    return re.sub(r"[!-~]{1,30}$", "", head).rstrip() or head


def _plain(text: str) -> list[Piece]:
    pieces, done = [], 0
    for found in re.finditer(PLACEHOLDER, text):
        pieces += [Piece(text[done : found.start()]), Piece(found[0], "placeholder")]
        done = found.end()
    return [piece for piece in (*pieces, Piece(text[done:])) if piece.text]
