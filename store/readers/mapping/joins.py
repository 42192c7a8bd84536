"""Questions in one file and their answers in another, joined on an id."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from medcurate.store.readers.cells import is_empty
from medcurate.store.readers.rows import BadRow, Cells, Row, Table

from .layout import find_layout
from .names import ANSWER_IDS, FIELDS, QUESTION_IDS, SPEAKER_KEYS, plain


@dataclass(frozen=True)
class Half:
    """A table of questions alone or of answers alone. `column` has their text, and `key` the question's id."""

    side: Literal["question", "answer"]
    key: str
    column: str


def half_of(columns: list[str], file_name: str) -> Half | None:
    layout, names = find_layout(tuple(columns)), {plain(column): column for column in reversed(columns)}
    if (layout and layout.shape != "document") or not names.keys().isdisjoint(SPEAKER_KEYS[:1]):
        return None

    def first(wanted: list[str] | tuple[str, ...]) -> str | None:
        return next((names[name] for name in wanted if name in names), None)

    refers, text = first(QUESTION_IDS), first(FIELDS["text"])
    if not (key := refers or first(FIELDS["id"])):
        return None
    if (asked := first(FIELDS["question"])) and not layout:
        return Half("question", key, asked)
    if (answer := first(FIELDS["answer"])) and not layout:
        return Half("answer", key, answer)
    stem = file_name.lower().rpartition("/")[2]
    if text and refers:
        answers = first(ANSWER_IDS) or "id" in names or re.search("answer|repl[yi]|答", stem)
        return Half("answer" if answers else "question", key, text)
    return Half("question", key, text) if text and re.match("questions?\\b|问题", stem) else None


def joined(answers: Table, ours: Half, questions: Table, theirs: Half, name: str) -> Table:
    """The answers' table, with each row's question beside it. The questions are held in memory."""
    asked: dict[str, Cells | BadRow] = {}
    unreadable = 0
    for _, cells in questions.rows():
        if isinstance(cells, BadRow) or is_empty(cells.get(theirs.key)):
            unreadable += 1
            continue
        key, question = key_text(cells[theirs.key]), _renamed(cells, theirs)
        if asked.setdefault(key, question) != question:
            asked[key] = BadRow(f"two different questions in {name} have its id")

    def join(rows: Iterator[Row]) -> Iterator[Row]:
        for number, cells in rows:
            if isinstance(cells, BadRow):
                yield number, cells
            elif isinstance(found := asked.get(key_text(cells.get(ours.key))), dict):
                own = {f"answer {k}" if found.get(k, v) != v else k: v for k, v in _renamed(cells, ours).items()}
                yield number, {**found, **own}
            else:
                yield number, found or BadRow(f"no question in {name} has its id")

    answered = {key_text(cells.get(ours.key)) for _, cells in answers.rows() if isinstance(cells, dict)}
    notes = [f"Joined on '{ours.key}' to the questions in {name}."]
    if left := len(asked.keys() - answered):
        notes.append(f"Questions there that have no answer, and so give no record: {left:,}.")
    if unreadable:
        notes.append(f"Rows there that cannot be read or have no id: {unreadable:,}.")
    return replace(answers.transformed(join), notes=[*answers.notes, *notes])


def key_text(value: object) -> str:
    """501, 501.0 and "501" are one id."""
    return str(value).strip().removesuffix(".0")


def _renamed(cells: Cells, half: Half) -> Cells:
    known = plain(half.column) in FIELDS[half.side]
    return {half.side if name == half.column and not known else name: cell for name, cell in cells.items()}
