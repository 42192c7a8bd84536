"""An item as rows of a sheet. Writing and reading both go by it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from medcurate.curate.review.corrections import ANSWER, TURN, boxes
from medcurate.curate.review.sections import ShownTurn, sections
from medcurate.store import Corpus
from medcurate.store.review.reviews import Item, shown_record

SHEETS_WRITTEN = "review:sheets"
MARK, BOOK = "medcurate", "book "
"""The hidden first row names each column: MARK that of the rows' keys, and BOOK starts the workbook's own name."""
NAME_CELL = "B1"
LONGEST_CELL = 16_000  # Excel takes 32,767 UTF-16 units, and a character may need two.

Runs = list[tuple[str, bool]]
"""A cell's text in pieces, each marked or not."""


@dataclass
class SheetRow:
    """`texts` are for reading, by column. `boxes` gives the box that a column stands for here, with its text."""

    key: str
    texts: dict[str, Runs] = field(default_factory=dict)
    boxes: dict[str, tuple[str, str]] = field(default_factory=dict)


def item_in(key: str) -> str:
    return key.partition("#")[0]


def rows_of(item: Item, notice: str = "") -> list[SheetRow]:
    """One row, or one for each turn of a dialogue. A long text runs on in the rows below."""
    shown = {section.name: section.turns for section in sections(item, notice)}
    own = {name: shown_record(item).texts[place] for name, place in boxes(item).items()}
    if own and all(name.startswith(TURN) for name in own):
        turns = zip(shown.pop("record"), own.items(), strict=True)
        rows = [SheetRow(f"{item.item}#{box[0]}", {"record": _runs([turn])}, {ANSWER: box}) for turn, box in turns]
    else:
        rows = [SheetRow(item.item, boxes={name: (name, text) for name, text in own.items()})]
    rows[0].texts |= {name: _runs(turns) for name, turns in shown.items()}
    return [part for row in rows for part in _run_on(row)]


def _runs(turns: Iterable[ShownTurn]) -> Runs:
    runs: Runs = []
    for turn in turns:
        parting = "\n" * bool(runs)
        runs += [(f"{parting * 2}[{turn.label}]\n" if turn.label else parting, False), *turn.pieces()]
    return [run for run in runs if run[0]]


def _run_on(row: SheetRow) -> list[SheetRow]:
    rows = [SheetRow(row.key, boxes=row.boxes)]
    for name, runs in row.texts.items():
        done = 0
        for text, marked in runs:
            while text:
                place, used = divmod(done, LONGEST_CELL)
                if place == len(rows):
                    rows.append(SheetRow(f"{row.key}#{place}"))
                piece, text = text[: LONGEST_CELL - used], text[LONGEST_CELL - used :]
                rows[place].texts.setdefault(name, []).append((piece, marked))
                done += len(piece)
    return rows


def note_written(corpus: Corpus, path: Path, items: Iterable[Item]) -> None:
    """So that `forget` can name the files that hold a record."""
    written = corpus.setting(SHEETS_WRITTEN) or {}
    held = {*written.get(str(path.resolve()), []), *(seq for item in items for seq in item.seqs)}
    corpus.set_setting(SHEETS_WRITTEN, {**written, str(path.resolve()): sorted(held)})
