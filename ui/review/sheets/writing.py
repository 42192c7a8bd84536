"""Writing the open queues to a spreadsheet."""

import math
import re
import secrets
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import Any

from medcurate.curate.review import forms
from medcurate.curate.review.corrections import ANSWER, is_box
from medcurate.curate.review.items import INVISIBLE
from medcurate.curate.review.notices import notices
from medcurate.curate.review.outcomes import REMOVED
from medcurate.curate.review.queueing import showable
from medcurate.curate.review.sections import sections
from medcurate.curate.review.settling import close_unneeded
from medcurate.curate.review.wording import wording
from medcurate.store import Corpus, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Item

from .layout import BOOK, LONGEST_CELL, MARK, Runs, note_written, rows_of
from .reading import REFUSED, read_sheets

FIRST_ROW = 3  # Row 1 is hidden and has the columns' names; row 2 has their titles.
NARROW = ("notice", "topic", "why", "found", "difference", "opinions")
TEXT_WIDTH, NOTE_WIDTH, LABEL_WIDTH = 60, 32, 20
LINE_HEIGHT, TALLEST_ROW = 15, 409
YELLOW, GREY = "FFF8DC", "E8E8E8"


def write_sheets(corpus: Corpus, path: Path, *, with_identifiers: bool = False) -> int:
    """Write the open items, a sheet for each queue, and return how many they are."""
    from openpyxl import Workbook

    if path.suffix.lower() != ".xlsx":
        raise UsageError(f"The spreadsheet's name must end in .xlsx, and '{path.name}' does not.")
    close_unneeded(corpus)
    _refuse_to_lose_answers(corpus, path)
    items = [item for item in showable(corpus) if with_identifiers or item.form != "identifier"]
    if not items:
        return 0
    queues = defaultdict[str, list[Item]](list)
    for item in items:
        queues[item.queue + "-turns" * (rows_of(item)[0].key != item.item)].append(item)
    book, book_name, told = Workbook(), BOOK + secrets.token_hex(4), notices(corpus)
    _write_start(book.active, [queue[0] for queue in queues.values()])
    for number, (name, queue) in enumerate(queues.items(), 1):
        _write_queue(book.create_sheet(f"{number} {name}"[:31]), queue, told, book_name)
    with atomic_path(path) as draft:
        draft.touch(mode=0o600)
        book.save(draft)
    note_written(corpus, path, items)
    return len(items)


def _refuse_to_lose_answers(corpus: Corpus, path: Path) -> None:
    if path.exists():
        stored = reviews.answers(corpus)
        filled = read_sheets(corpus, path, reviewer="anyone")
        new = [
            each
            for each in filled.answers
            if not any(
                old.answer in (each.answer, {**(each.answer or {}), "names": REMOVED})
                for old in stored.get(each.item, [])
            )
        ]
        if filled.problems or new:
            raise UsageError(f"{path} holds answers that were not pulled. Pull them first, or choose another name.")


def _put(sheet: Any, row: int, column: int, text: str, *, fill: str | None = None, bold: bool = False) -> None:
    """Write a cell that stays text: on opening, and when someone edits it."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    cell = sheet.cell(row, column)
    if text:
        cell.value = INVISIBLE.sub("", text)
        cell.data_type = "s"
    # The Text format shows more than 255 characters as #### in some versions of Excel.
    cell.number_format, cell.quotePrefix = "@" if len(text) < 256 else "General", bool(text)
    cell.alignment, cell.font = Alignment(wrap_text=True, vertical="top"), Font(name="Calibri", size=11, bold=bold)
    if fill:
        line = Side("thin", "BBBBBB")
        cell.fill, cell.border = PatternFill("solid", fgColor=fill), Border(line, line, line, line)


def _write_start(sheet: Any, examples: list[Item]) -> None:
    words = [wording(language)["sheet"] for language in dict.fromkeys(item.language for item in examples)]
    sheet.title = " ".join(each["start"] for each in words)
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, 120
    _put(sheet, 1, 1, " ".join(each["name"] for each in words), bold=True)
    _put(sheet, 1, 2, "", fill=YELLOW)
    notes = {"": "\n".join(each["instructions"] for each in words)}
    notes |= {forms.title(item): re.sub(r"\*\*|`", "", forms.guidelines(item, in_browser=False)) for item in examples}
    for row, (title, text) in enumerate(notes.items(), 3):
        _put(sheet, row, 1, title, bold=True)
        _put(sheet, row, 2, text)
        sheet.row_dimensions[row].height = _height(text, 120)


def _put_runs(sheet: Any, row: int, column: int, runs: Runs) -> None:
    from openpyxl.cell.rich_text import CellRichText, TextBlock
    from openpyxl.cell.text import InlineFont

    _put(sheet, row, column, "".join(text for text, _ in runs))
    if not any(marked for _, marked in runs):
        return
    # A run of white space alone is lost in the file, so it joins the one before.
    joined: Runs = []
    for text, marked in ((INVISIBLE.sub("", text), marked) for text, marked in runs):
        if joined and not (text.strip() and joined[-1][0].strip()):
            joined[-1] = (joined[-1][0] + text, joined[-1][1] or marked)
        else:
            joined.append((text, marked))
    fonts = {
        True: InlineFont("Calibri", sz=11, b=True, u="single", color="FFC00000"),
        False: InlineFont("Calibri", sz=11),
    }
    sheet.cell(row, column).value = CellRichText(*(TextBlock(fonts[marked], text) for text, marked in joined))


def _write_queue(sheet: Any, items: list[Item], told: dict[str, str], book_name: str) -> None:
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter

    words, rows = wording(items[0].language)["sheet"], [rows_of(item, told.get(item.item, "")) for item in items]
    filled = {name for own in rows for row in own for name in row.texts}
    columns = {MARK: (words["item"], 6)}
    columns |= {
        s.name: (s.title, NOTE_WIDTH if s.name in NARROW else TEXT_WIDTH)
        for s in sections(items[0])
        if s.name in filled
    }
    asks, by_turn = forms.asks(items[0]), rows[0][0].key != items[0].item
    for ask in asks:
        title = f"{ask.title}\n{words['ranks']}" if ask.kind == "ranking" else ask.title
        name, title = (ANSWER, words["box"]) if by_turn and is_box(ask.name) else (ask.name, title)
        columns[name] = (title, TEXT_WIDTH if is_box(name) else LABEL_WIDTH if ask.kind == "label" else NOTE_WIDTH)
    columns |= {REFUSED: (words["refused"], NOTE_WIDTH), book_name: ("", 1)}
    place = {name: column for column, name in enumerate(columns, 1)}
    for name, (title, width) in columns.items():
        _put(sheet, 1, place[name], name)
        _put(sheet, 2, place[name], title, fill=GREY, bold=True)
        look = sheet.column_dimensions[get_column_letter(place[name])]
        look.width, look.hidden = width, name in (REFUSED, book_name)
    sheet.row_dimensions[1].hidden, sheet.freeze_panes = True, f"B{FIRST_ROW}"
    sheet.row_dimensions[2].height = max(_height(title, width) for title, width in columns.values())

    for number, (row, is_first) in enumerate(((row, row is own[0]) for own in rows for row in own), FIRST_ROW):
        _put(sheet, number, 1, row.key)
        sheet.cell(number, 1).alignment = Alignment(vertical="top", horizontal="fill")  # It is not for reading.
        _put(sheet, number, place[REFUSED], "")
        for name, runs in row.texts.items():
            _put_runs(sheet, number, place[name], runs)
        for name, (_, text) in row.boxes.items():
            _put(sheet, number, place[name], text if len(text) <= LONGEST_CELL else words["too_long"], fill=YELLOW)
        for ask in (ask for ask in asks if is_first and not is_box(ask.name)):
            _put(sheet, number, place[ask.name], "", fill=YELLOW)
        heights = (_height("".join(text for text, _ in runs), columns[name][1]) for name, runs in row.texts.items())
        sheet.row_dimensions[number].height = max(heights)
    _validate(
        sheet, asks, {name: get_column_letter(column) for name, column in place.items()}, filled, items[0].language
    )


def _validate(sheet: Any, asks: list[forms.Ask], letters: dict[str, str], for_reading: set[str], language: str) -> None:
    """Have the spreadsheet refuse a value that is not on a menu, and typing in a cell that is only for reading."""
    from openpyxl.worksheet.datavalidation import DataValidation

    words, rules = wording(language)["sheet"], {}
    for ask in (ask for ask in asks if ask.kind == "label"):
        choices = ",".join(label.replace(",", "") for label in ask.options.values())
        rules[ask.name] = DataValidation("list", f'"{choices}"', error=words["menu"])
    for name in (MARK, *sorted(for_reading)):
        rules[name] = DataValidation("textLength", "0", operator="equal", error=words["read_only"])
    for name, rule in rules.items():
        rule.allow_blank, rule.showErrorMessage, rule.errorStyle = True, True, "stop"
        rule.add(f"{letters[name]}{FIRST_ROW}:{letters[name]}{sheet.max_row}")
        sheet.add_data_validation(rule)


def _height(text: str, width: int) -> int:
    widths = (sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line) for line in text.split("\n"))
    return min(TALLEST_ROW, LINE_HEIGHT * (1 + sum(max(1, math.ceil(each / (0.9 * width))) for each in widths)))
