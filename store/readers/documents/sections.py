"""Headings, paragraphs and tables, from any format, as Markdown sections that can be cited."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any
from unicodedata import normalize

from medcurate.store.readers.rows import BadRow, Cells, Row, Table, UnreadableFile, in_blocks

# In bytes of UTF-8, which say about as much in either language.
SHORT_SECTION = 1500
LONG_SECTION = 6000
LONGEST_SECTION = 24_000
LONGEST_RECORD = 1_000_000

_NUMBERING = r"(?:[\dIVX.]+|[一二三四五六七八九十]+)?[\s.、]*"
REFERENCES = re.compile(
    rf"{_NUMBERING}[\[【]?(?:references?(?: list| cited)?|bibliography|(?:works|literature) cited"
    r"|(?:主\s*要\s*)?[参參]\s*考\s*(?:文\s*[献獻]|资\s*料))[\]】]?[:：]?",
    re.I,
)
# Unicode gives the simplified radicals no decomposition.
_RADICALS = dict(
    zip(
        "⺟⺠⻁⻄⻅⻆⻉⻋⻑⻓⻔⻘⻙⻚⻛⻜⻝⻢⻣⻤⻥⻦⻧⻨⻩⻬⻮⻰⻳⼾",
        "母民虎西见角贝车長长门青韦页风飞食马骨鬼鱼鸟卤麦黄齐齿龙龟户",
        strict=True,
    )
)


@dataclass(frozen=True)
class Paragraph:
    """A paragraph or a table; or a heading, with its `level` from 1. A `title` is a heading above all others."""

    text: str
    level: int | None = None
    page: int | None = None
    last_page: int | None = None

    @classmethod
    def title(cls, text: str) -> "Paragraph":
        return cls(text, 0)


@dataclass
class _Section:
    path: list[Paragraph]
    passages: list[Paragraph] = field(default_factory=list)
    size: int = 0
    """Of its paragraphs and tables."""


@cache
def _look_alikes() -> dict[int, str]:
    codes = (*range(0x2E80, 0x2FD6), *range(0xF900, 0xFA6E), *range(0xFB00, 0xFB07))
    folded = {code: normalize("NFKC", chr(code)) for code in codes}
    return folded | str.maketrans(_RADICALS | {"\xa0": " ", "\u200b": "", "\ufeff": ""})


def folded(text: str) -> str:
    """Characters for the radicals that look like them, and letters for ligatures. Powers and fractions stay."""
    return (
        text
        if text.isascii()
        else re.sub(r"(?<=\d)\xad(?=\d)", "-", text.translate(_look_alikes())).replace("\xad", "")
    )


def raised(text: str) -> str:
    """10⁹ must not become 109, nor a dose gain a footnote's digit."""
    text = text.strip()
    if not text or re.fullmatch(r"st|nd|rd|th|[®™*†‡∗°,]+|[\[［].*[\]］]", text):
        return text
    return f"^{text}" if re.fullmatch(r"[-−+]?\w+|\w*[-−+]", text) else f"^({text})"


def table_text(rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table, a line for each row."""
    cells = [[" ".join(cell.split()).replace("|", "\\|") for cell in row] for row in rows]
    if not (cells := [row for row in cells if any(row)]):
        return ""
    width = max(map(len, cells))
    lines = ["| " + " | ".join([*row, *[""] * (width - len(row))]) + " |" for row in cells]
    return "\n".join([lines[0], "|" + " --- |" * width, *lines[1:]])


def without_references(passages: Iterable[Paragraph | BadRow], notes: list[str]) -> Iterator[Paragraph | BadRow]:
    """A reference list runs to the next heading that is not under its own."""
    within: int | None = None
    for passage in passages:
        if isinstance(passage, Paragraph):
            if len(passage.text) < 40 and REFERENCES.fullmatch(passage.text.strip()) and passage.level is not None:
                within = passage.level
                note(notes, "Its reference list is left out.")
            elif within is not None and passage.level is not None and passage.level <= within:
                within = None
        if within is None or isinstance(passage, BadRow):
            yield passage


def note(notes: list[str], text: str) -> None:
    if text not in notes:
        notes.append(text)


def sections(passages: Iterable[Paragraph | BadRow], unit: str | None, notes: list[str]) -> Iterator[Cells | BadRow]:
    """A short section takes in those under it, and a long one is cut between paragraphs."""
    path: list[Paragraph] = []
    held = _Section([])
    for passage in without_references(passages, notes):
        if isinstance(passage, BadRow):
            if held.size and unit != "file":
                yield _cells(held)
                held = _Section(list(path))
            yield passage
            continue
        if not passage.text.strip():
            continue
        if passage.level is not None:
            path = [*(each for each in path if (each.level or 0) < passage.level), passage]
        if held.size and _starts_another(held, passage, unit):
            waiting: list[Paragraph] = []
            while held.passages[-1].level is not None:
                waiting.insert(0, held.passages.pop())
            yield _cells(held)
            held = _Section(list(path), waiting)
        if not held.size:
            held.path = list(path)
        held.passages.append(passage)
        held.size += len(passage.text.encode()) * (passage.level is None)
    if held.size:
        yield _cells(held)


def _starts_another(held: _Section, passage: Paragraph, unit: str | None) -> bool:
    if unit == "file":
        return held.size > LONGEST_RECORD
    if unit in ("paragraph", "line"):
        return True
    if passage.level is None:
        turns_page = passage.page != held.passages[-1].page and len(held.passages[-1].text) > 40
        return held.size > (LONG_SECTION if turns_page else LONGEST_SECTION)
    opening = held.passages[0].level
    return unit == "section" or opening is None or passage.level <= opening or held.size >= SHORT_SECTION


def _cells(section: _Section) -> Cells:
    text = ""
    for before, each in zip([None, *section.passages], section.passages, strict=False):
        listed = before and before.text.startswith("- ") and each.text.startswith("- ")
        mark = "" if each.level is None else "#" * min(each.level + 1, 6) + " "
        text += ("\n" if listed else "\n\n") + mark + each.text
    headings = [each for each in section.passages if each.level is not None]
    first = next(place for place, each in enumerate(section.passages) if each.level is None)
    # A section that took in later ones is cited by the headings that they share.
    least = min((each.level or 0 for each in headings[first:]), default=99)
    path = [each for each in section.path if (each.level or 0) < least] or section.path
    named = [each.text for each in path if each.level] or [each.text for each in path]
    cells: Cells = {"text": folded(text.strip())}
    if path and not path[0].level:
        cells["document title"] = folded(path[0].text)
    if named:
        cells["section"] = folded(" > ".join(named))
    if pages := [page for each in section.passages for page in (each.page, each.last_page) if page]:
        cells |= {"page": min(pages)} | ({"last_page": max(pages)} if max(pages) > min(pages) else {})
    return cells


def document_table(
    format_name: str, passages: Iterable[Paragraph | BadRow], unit: str | None, notes: list[str], **more: Any
) -> Table:
    """A row's number is its section's."""
    passages = list(passages)
    top = min((each.level for each in passages if isinstance(each, Paragraph) and each.level), default=1)
    ranked = [
        replace(each, level=each.level - top + 1) if isinstance(each, Paragraph) and each.level else each
        for each in passages
    ]
    rows: list[Row] = list(enumerate(sections(ranked, unit, notes), 1))
    if not rows:
        raise UnreadableFile("it holds no text.")
    return Table(format_name, lambda: in_blocks(rows, lambda: 0.0), notes=notes, prose=True, **more)
