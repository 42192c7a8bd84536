"""The queues as a spreadsheet, for clinicians who will not open a web tool."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from medcurate.curate.review import forms
from medcurate.curate.review.corrections import editable_text
from medcurate.curate.review.items import INVISIBLE
from medcurate.curate.review.outcomes import without_untouched_text
from medcurate.curate.review.settling import Settled, close_unneeded, take_answers
from medcurate.store import Corpus, MedcurateError, Monitor, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Answer, Item

SHEETS_WRITTEN = "review:sheets"
MARK = "medcurate"
NAME_CELL = "B1"
FIRST_ROW = 3  # Row 1 is hidden and has the columns' names; row 2 has their titles.
LONGEST_CELL = 16_000  # Excel takes 32,767 UTF-16 units, and a character may need two.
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
    items = [i for i in reviews.items(corpus) if i.state == "open" and (with_identifiers or i.form != "identifier")]
    if not items:
        return 0
    queues = defaultdict[str, list[Item]](list)
    for item in items:
        queues[item.queue].append(item)
    book = Workbook()
    _write_start(book.active, [queue[0] for queue in queues.values()])
    for number, (name, queue) in enumerate(queues.items(), 1):
        _write_queue(book.create_sheet(f"{number} {name}"[:31]), queue)
    with atomic_path(path) as draft:
        draft.touch(mode=0o600)
        book.save(draft)
    written = corpus.setting(SHEETS_WRITTEN) or {}
    held = {*written.get(str(path.resolve()), []), *(seq for item in items for seq in item.seqs)}
    corpus.set_setting(SHEETS_WRITTEN, {**written, str(path.resolve()): sorted(held)})
    return len(items)


def _refuse_to_lose_answers(corpus: Corpus, path: Path) -> None:
    if path.exists():
        stored = reviews.answers(corpus)
        given, problems = read_sheets(corpus, path, reviewer="anyone")
        if problems or any(each.answer not in [old.answer for old in stored.get(each.item, [])] for each in given):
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
    words = [forms.wording(language)["sheet"] for language in dict.fromkeys(item.language for item in examples)]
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


def _write_queue(sheet: Any, items: list[Item]) -> None:
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    words, shown, asks = forms.wording(items[0].language)["sheet"], forms.sections(items[0]), forms.asks(items[0])
    columns = [(MARK, words["item"], 6)]
    columns += [(s.name, s.title, TEXT_WIDTH if s.holds_record or "answer" in s.name else NOTE_WIDTH) for s in shown]
    for ask in asks:
        title = f"{ask.title}\n{words['ranks']}" if ask.kind == "ranking" else ask.title
        columns.append((ask.name, title, {"label": LABEL_WIDTH, "text": TEXT_WIDTH}.get(ask.kind, NOTE_WIDTH)))
    for column, (name, title, width) in enumerate(columns, 1):
        _put(sheet, 1, column, name)
        _put(sheet, 2, column, title, fill=GREY, bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.row_dimensions[1].hidden, sheet.freeze_panes = True, f"B{FIRST_ROW}"
    sheet.row_dimensions[2].height = max(_height(title, width) for _, title, width in columns)

    row = FIRST_ROW
    for item in items:
        _put(sheet, row, 1, item.item)
        sheet.cell(row, 1).alignment = Alignment(vertical="top", horizontal="fill")  # It is not for reading.
        for column, ask in enumerate(asks, len(shown) + 2):
            start = editable_text(item) if ask.name == "corrected_text" else ""
            _put(sheet, row, column, start if len(start) <= LONGEST_CELL else "", fill=YELLOW)
        texts = [section.as_text() for section in forms.sections(item)]
        for start_at in range(0, max(map(len, texts)), LONGEST_CELL):  # A long text runs on in the rows below.
            pieces = [text[start_at : start_at + LONGEST_CELL] for text in texts]
            for column, piece in enumerate(pieces, 2):
                _put(sheet, row, column, piece)
            sheet.row_dimensions[row].height = max(map(_height, pieces, [width for *_, width in columns[1:]]))
            row += 1
    for column, ask in enumerate(asks, len(shown) + 2):
        if ask.kind == "label":
            choices = ",".join(label.replace(",", "") for label in ask.options.values())
            letter, menu = get_column_letter(column), DataValidation("list", f'"{choices}"', allow_blank=True)
            menu.add(f"{letter}{FIRST_ROW}:{letter}{row - 1}")
            sheet.add_data_validation(menu)


def _height(text: str, width: int) -> int:
    widths = (sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line) for line in text.split("\n"))
    return min(TALLEST_ROW, LINE_HEIGHT * (1 + sum(max(1, math.ceil(each / (0.9 * width))) for each in widths)))


def pull_sheets(corpus: Corpus, path: Path, reviewer: str | None = None, monitor: Monitor | None = None) -> Settled:
    """Store a filled-in spreadsheet's answers and act on them. Rows that cannot be read come back as warnings."""
    given, problems = read_sheets(corpus, path, reviewer)
    settled = take_answers(corpus, given, monitor)
    settled.warnings[:0] = problems
    return settled


def read_sheets(corpus: Corpus, path: Path, reviewer: str | None) -> tuple[list[Answer], list[str]]:
    from openpyxl import load_workbook

    try:
        book = load_workbook(path)
        saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)
    except OSError:
        raise
    except Exception as error:  # A damaged file fails in the zip, the XML or the workbook's own checks.
        raise MedcurateError(f"{path} is not an .xlsx workbook. Save it from Excel in that format.") from error
    sheets = [sheet for sheet in book.worksheets if sheet["A1"].value == MARK]
    if not sheets:
        raise MedcurateError(f"{path} holds no review queue. 'medcurate review push --xlsx FILE' writes one.")
    named = None if book.worksheets[0] in sheets else book.worksheets[0][NAME_CELL].value
    if not (reviewer := " ".join(str(reviewer or named or "").split())):
        raise UsageError(f"{path} does not say who filled it in. Give the name with --reviewer.")
    items, answers, problems = {item.item: item for item in reviews.items(corpus)}, [], []
    for sheet in sheets:
        for row, cells in _rows(sheet):
            try:
                if item := items.get(str(cells[MARK].value)):
                    if answer := _answer(item, cells):
                        answers.append(Answer(item.item, reviewer, answer, saved, "xlsx"))
                elif any(cells[name].value for name in ("verdict", *forms.ASPECTS) if name in cells):
                    raise ValueError("this workspace has no such item")
            except ValueError as error:
                problems.append(f"{path.name}, sheet '{sheet.title}', row {row} was not taken: {error}.")
    return answers, problems


def _rows(sheet: Any) -> Iterator[tuple[int, dict[str, Any]]]:
    names = [cell.value for cell in sheet[1]]
    for row in sheet.iter_rows(min_row=FIRST_ROW):
        yield row[0].row, dict(zip(names, row, strict=False))


def _answer(item: Item, cells: dict[str, Any]) -> dict[str, Any] | None:
    given: dict[str, Any] = {}
    for ask in forms.asks(item):
        cell = cells.get(ask.name)
        if cell is None or not (text := "" if cell.value is None else str(cell.value).strip()):
            continue
        if cell.data_type in ("f", "e"):
            raise ValueError(f"'{ask.title}' holds a formula. Start the text with an apostrophe")
        if ask.kind == "label":
            known = {_loosely(name): value for value, label in ask.options.items() for name in (value, label)}
            given[ask.name] = known.get(_loosely(text), text)
        else:
            given[ask.name] = _ranks(text) if ask.kind == "ranking" else text.replace("_x000D_", "")
    given = without_untouched_text(item, given)
    return forms.checked(item, given) if given else None


def _loosely(label: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", label)).casefold()


def _ranks(text: str) -> dict[str, int]:
    """ "B, A=C" gives B the first place, and A and C the second."""
    text = unicodedata.normalize("NFKC", text).upper()
    letters = re.findall("[A-Z]", text)
    if len(set(letters)) < len(letters) or "<" in text:
        raise ValueError("give each letter once, from best to worst, as in 'B, A=C'")
    places = re.findall(r"[A-Z](?:\s*=\s*[A-Z])*", text)
    return {letter: rank for rank, place in enumerate(places, 1) for letter in re.findall("[A-Z]", place)}
