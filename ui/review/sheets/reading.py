"""Reading a filled-in spreadsheet. Whatever was typed in it is taken, or is named with the reason why not."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from medcurate.curate.review import forms
from medcurate.curate.review.corrections import ANSWER, QUESTION, is_box, without_untouched_text
from medcurate.curate.review.items import plain
from medcurate.curate.review.outcomes import as_stored, refusal
from medcurate.curate.review.sections import sections
from medcurate.curate.review.settling import Settled, take_answers
from medcurate.curate.review.wording import Refusal, wording
from medcurate.store import Corpus, MedcurateError, Monitor, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Answer, Item

from .layout import BOOK, LONGEST_CELL, MARK, NAME_CELL, SheetRow, item_in, note_written, rows_of

REFUSED = "refused"
ROWS_SEARCHED = 10
Cells = dict[str, Any]


@dataclass
class Filled:
    """A workbook's `answers`, and `problems` for the operator. `refused` is (sheet, row, item, why)."""

    book: Any
    answers: list[Answer] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    refused: list[tuple[Any, int, Item, Refusal]] = field(default_factory=list)


def pull_sheets(corpus: Corpus, path: Path, reviewer: str | None = None, monitor: Monitor | None = None) -> Settled:
    """Store a filled-in spreadsheet's answers and act on them. A copy of it tells the reviewer what was not taken."""
    filled = read_sheets(corpus, path, reviewer)
    settled = take_answers(corpus, filled.answers, monitor)
    settled.warnings[:0] = filled.problems
    if filled.refused:
        try:
            settled.warnings.append(
                f"Send {_returned(corpus, path, filled)} back: it says beside each such row what to mend."
            )
        except (OSError, MedcurateError) as error:
            settled.warnings.append(f"Tell the reviewer of these rows, since no marked copy could be written: {error}")
    return settled


def read_sheets(corpus: Corpus, path: Path, reviewer: str | None) -> Filled:
    from openpyxl import load_workbook

    try:
        book = load_workbook(path)
        saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)
    except OSError:
        raise
    except Exception as error:  # A damaged file fails in the zip, the XML or the workbook's own checks.
        raise MedcurateError(f"{path} is not an .xlsx workbook. Save it from Excel in that format.") from error
    queues = {sheet: found for sheet in book.worksheets if (found := _columns(sheet))}
    if not queues:
        raise MedcurateError(f"{path} holds no review queue. 'medcurate review push --xlsx FILE' writes one.")
    start, *others = [sheet for sheet in book.worksheets if sheet not in queues] or [None]
    if not (reviewer := " ".join(str(reviewer or (start and start[NAME_CELL].value) or "").split())):
        raise UsageError(f"{path} does not say who filled it in. Give the name with --reviewer.")
    filled, items, stored = Filled(book), {item.item: item for item in reviews.items(corpus)}, reviews.answers(corpus)
    for sheet in (sheet for sheet in others if any(any(row) for row in sheet.values)):
        filled.problems.append(f"{path.name}, sheet '{sheet.title}' was not read: it lacks a queue's hidden first row.")
    for sheet, (header, names) in queues.items():
        where = f"{path.name}, sheet '{sheet.title}'"
        via = " ".join(["xlsx", *(name.removeprefix(BOOK) for name in names if name.startswith(BOOK))])
        rows, unread = _rows(sheet, header, names)
        if unread:
            filled.problems.append(
                f"{where}: {', '.join(unread[:10])}{'…' * (len(unread) > 10)} is outside the form, and was not read."
            )
        for name, own in rows.items():
            number, item = own[0][MARK].row, items.get(name)
            if item is None:
                if any(_text(cells[each]) for cells in own for each in ("verdict", *forms.ASPECTS) if each in cells):
                    filled.problems.append(f"{where}, row {number} was not taken: {Refusal('unknown_item')}")
                continue
            try:
                answer = _answer(item, own, is_earlier=via == "xlsx")
                problem = refusal(item, answer) if answer else None
            except Refusal as refused:
                answer, problem = None, refused
                filled.problems.append(f"{where}, row {number} was not taken: {refused}")
            if problem:
                filled.refused.append((sheet, number, item, problem))
            # The answer that this workbook gave before no longer stands in it.
            cleared = any((each.reviewer, each.via) == (reviewer, via) for each in stored.get(name, []))
            if answer or (cleared and (not problem or problem.code == "unanswered")):
                filled.answers.append(Answer(name, reviewer, answer, saved, via))
                if not answer:
                    filled.problems.append(f"{where}, row {number} was cleared, so {reviewer}'s answer is taken back.")
    return filled


def _columns(sheet: Any) -> tuple[int, list[str]] | None:
    """The hidden row's number and its names, wherever inserted rows and columns have moved them."""
    for number, row in enumerate(sheet.iter_rows(max_row=ROWS_SEARCHED, values_only=True), 1):
        if MARK in row:
            return number, [str(name or "") for name in row]
    return None


def _rows(sheet: Any, header: int, names: list[str]) -> tuple[dict[str, list[Cells]], list[str]]:
    """Each item's rows, and the cells whose text or note belongs to no question."""
    rows, unread = defaultdict[str, list[Cells]](list), []
    for row in sheet.iter_rows(min_row=header + 2):
        cells = {name: cell for name, cell in zip(names, row, strict=False) if name and not name.startswith(BOOK)}
        if key := _text(cells[MARK]):
            rows[item_in(key)].append(cells)
        known = (
            cells.values()
            if key
            else [cells[name] for name in cells if name not in ("verdict", "comment", *forms.ASPECTS)]
        )
        unread += [cell.coordinate for cell in row if cell.comment or (_text(cell) and cell not in known)]
    return rows, unread


def _text(cell: Any) -> str:
    return "" if cell.value is None else str(cell.value).replace("_x000D_", "").strip()


def _answer(item: Item, rows: list[Cells], *, is_earlier: bool) -> dict[str, Any] | None:
    """`is_earlier` is for a workbook of release 0.1, which has one box for all turns and other labels."""
    written, given = {row.key: row for row in rows_of(item)}, dict[str, Any]()
    questions = {ask.name: ask for ask in forms.asks(item) if not is_box(ask.name)}
    for cells in rows:
        row = written.get(_text(cells[MARK]), SheetRow(""))
        for name, cell in cells.items():
            text, heading = _text(cell), questions[name].title if name in questions else name
            if cell.data_type in ("f", "e") and (name in questions or is_box(name)):
                raise Refusal("formula", title=questions[name].title if name in questions else cell.coordinate)
            if name in (QUESTION, ANSWER):
                given |= _box(row, name, text, is_earlier=is_earlier)
            elif name in questions and text:
                value = _value(questions[name], text)
                if questions[name].kind == "text" and name in given:
                    value = f"{given[name]}\n{value}"
                elif given.get(name, value) != value:
                    raise Refusal("two_answers", title=heading)
                given[name] = value
        if not (is_earlier or item.hidden.get("scrubbed")):
            _refuse_edits_to_the_record(item, row, cells)
    given = without_untouched_text(item, given)
    return as_stored(item, given) if given else None


def _box(row: SheetRow, column: str, text: str, *, is_earlier: bool) -> dict[str, str]:
    if is_earlier:
        return {column: text} if text else {}
    if column not in row.boxes:
        if text:
            raise Refusal("spare_box")
        return {}
    name, was = row.boxes[column]
    too_long = len(was) > LONGEST_CELL and text in ("", *(wording(each)["sheet"]["too_long"] for each in ("en", "zh")))
    return {} if too_long else {name: text}


def _refuse_edits_to_the_record(item: Item, row: SheetRow, cells: Cells) -> None:
    for name, runs in row.texts.items():
        is_record = name in ("record", "question", "first", "second", "redacted") or name.startswith("answer_")
        if is_record and name in cells and plain(_text(cells[name])) != plain("".join(text for text, _ in runs)):
            raise Refusal("read_only", title=next(each.title for each in sections(item) if each.name == name))


def _value(ask: forms.Ask, text: str) -> Any:
    if ask.kind == "label":
        known = {_loosely(name): value for value, label in ask.options.items() for name in (value, label)}
        return known.get(_loosely(text), text)
    return _ranks(text) if ask.kind == "ranking" else text


def _loosely(label: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", label)).casefold()


def _ranks(text: str) -> dict[str, int]:
    """ "B, A=C" gives B the first place, and A and C the second."""
    text = unicodedata.normalize("NFKC", text).upper()
    letters = re.findall("[A-Z]", text)
    if len(set(letters)) < len(letters) or "<" in text:
        raise Refusal("ranks")
    places = re.findall(r"[A-Z](?:\s*=\s*[A-Z])*", text)
    return {letter: rank for rank, place in enumerate(places, 1) for letter in re.findall("[A-Z]", place)}


def _returned(corpus: Corpus, path: Path, filled: Filled) -> Path:
    """A new copy of the workbook, with the reason beside each row that was not taken."""
    from openpyxl import load_workbook
    from openpyxl.styles import Font

    book, stem = load_workbook(path, rich_text=True), re.sub(r"\.returned(-\d+)?$", "", path.stem)
    columns = {sheet.title: found for sheet in book.worksheets if (found := _columns(sheet)) and REFUSED in found[1]}
    for title, (header, names) in columns.items():
        for row in range(header + 2, book[title].max_row + 1):
            book[title].cell(row, names.index(REFUSED) + 1).value = None
    for sheet, row, item, why in filled.refused:
        own = book[sheet.title]
        header, names = _columns(own) or (1, [])
        column = names.index(REFUSED) + 1 if REFUSED in names else len(names) + 1
        own.cell(header, column).value = REFUSED
        own.cell(header + 1, column).value = wording(item.language)["sheet"]["refused"]
        cell = own.cell(row, column, why.worded(item.language))
        cell.data_type, cell.font = "s", Font(bold=True, color="C00000")
        own.column_dimensions[cell.column_letter].hidden, own.column_dimensions[cell.column_letter].width = False, 36
    # An earlier copy may have been filled in since.
    names = [f"{stem}.returned{f'-{n}' * (n > 1)}.xlsx" for n in range(1, 1000)]
    target = next(path.with_name(name) for name in names if not path.with_name(name).exists())
    with atomic_path(target) as draft:
        draft.touch(mode=0o600)
        book.save(draft)
    held = {item_in(str(cell)) for sheet in book.worksheets for row in sheet.values for cell in row}
    note_written(corpus, target, [item for item in reviews.items(corpus) if item.item in held])
    return target
