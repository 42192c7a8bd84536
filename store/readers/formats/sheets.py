"""Workbooks. A cell is the text that the spreadsheet shows, so 007 and 50% stay as they are."""

import datetime
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from medcurate.store.base.errors import MedcurateError, did_you_mean
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import SAMPLE_ROWS, BadRow, Row, Table, UnreadableFile, in_blocks

from .header import Header, Line, find_header

_Sheets = dict[str, Callable[[], Iterator[Line]]]


def workbook(path: Path, format_name: str, options: ReadOptions) -> Table:
    """Every visible sheet that holds records, one after the other."""
    opened = partial(_opened, path, format_name, options.sheet)
    with opened() as (sheets, hidden):
        size = SAMPLE_ROWS + (options.header_row or 0)
        headers = {name: find_header(list(islice(lines(), size)), options) for name, lines in sheets.items()}
    headers = {name: header for name, header in headers.items() if header.names}
    if not headers:
        raise UnreadableFile("it is empty.")
    chosen = {name: header for name, header in headers.items() if header.known}
    if not chosen:
        widest = max(headers.values(), key=lambda header: len(header.names))
        chosen = {name: header for name, header in headers.items() if header.names == widest.names}
    notes = [note for name, header in chosen.items() for note in header.notes(f" of the sheet '{name}'")]
    notes += [f"Skipped the sheet '{name}', whose columns are not known." for name in headers if name not in chosen]
    notes += [f"Skipped the hidden sheet '{name}'; --sheet reads it." for name in sorted(hidden)]
    if len(chosen) > 1:
        notes.append(f"Read the sheets {', '.join(chosen)}; --sheet picks one.")
    first = next(iter(chosen.values()))
    return Table(
        format_name,
        lambda: in_blocks(_rows(opened, chosen), lambda: 0.0),
        notes=notes,
        headerless=not first.line,
        implied_map=first.implied_map,
    )


def _rows(opened: Callable[[], Any], headers: dict[str, Header]) -> Iterator[Row]:
    before = 0  # Row numbers run on from sheet to sheet.
    with opened() as (sheets, _):
        for name, header in headers.items():
            last = 0
            for number, row in sheets[name]():
                # A note beside the table is no sign of a shifted row here, as it is in a CSV.
                width = len(header.names)
                if number >= header.first_data_line and (cells := header.cells(row[:width])) is not None:
                    last = number
                    if not isinstance(cells, BadRow):
                        cells |= {f"column {at}": cell for at, cell in enumerate(row[width:], width + 1) if cell}
                    yield before + number, cells
            before += last


@contextmanager
def _opened(path: Path, format_name: str, only: str | None) -> Iterator[tuple[_Sheets, set[str]]]:
    """The sheets to read, and the names of those that are left out for being hidden."""
    try:
        with path.open("rb") as file:
            sheets, hidden = _xlsx(file) if format_name == "xlsx" else _other(path)
            if only is not None and only not in sheets:
                raise UnreadableFile(f"it has no sheet '{only}'. {did_you_mean(only, sheets)}")
            wanted = {name: lines for name, lines in sheets.items() if name == only or not (only or name in hidden)}
            yield wanted, set() if only else hidden
    except MedcurateError:
        raise
    except Exception as error:  # The parsers raise whatever their zip and XML libraries do.
        raise UnreadableFile("the workbook is damaged or has a password. Save it again as .xlsx or CSV.") from error


def _xlsx(file: Any) -> tuple[_Sheets, set[str]]:
    import openpyxl

    def lines(sheet: Any) -> Iterator[Line]:
        sheet.reset_dimensions()  # Some programs write a wrong size, which would cut the sheet short.
        merged = _merged_down(sheet)
        above: dict[int, tuple[int, str]] = {}
        for number, row in enumerate(sheet.iter_rows(), 1):
            if any(cell.value is not None for cell in row):
                cells = [_shown(cell.value, cell.number_format or "") for cell in row]
                for column, (last, text) in above.items():
                    if number <= last:
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = text
                above |= {at: (last, cells[at]) for at, last in merged.get(number, ()) if at < len(cells)}
                yield number, cells

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    hidden = {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}
    return {sheet.title: partial(lines, sheet) for sheet in book.worksheets}, hidden


def _merged_down(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """By first row, the column and last row of each merged cell. openpyxl gives them only for a sheet held whole."""
    from openpyxl.utils import column_index_from_string

    found, tail = set(), b""
    with sheet._get_source() as source:
        while chunk := source.read(1_000_000):
            found.update(re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"', tail + chunk))
            tail = chunk[-60:]
    merged: dict[int, list[tuple[int, int]]] = {}
    for column, first, last in found:
        merged.setdefault(int(first), []).append((column_index_from_string(column.decode()) - 1, int(last)))
    return merged


def _other(path: Path) -> tuple[_Sheets, set[str]]:
    import fastexcel

    book = fastexcel.read_excel(path.read_bytes())

    def lines(name: str) -> Iterator[Line]:
        frame = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
        for number, row in enumerate(frame.iter_rows(), 1):
            yield number, [cell or "" for cell in row]

    return {name: partial(lines, name) for name in book.sheet_names}, set()


def _shown(value: Any, number_format: str) -> str:
    if isinstance(value, str):
        return re.sub("_x(00[01][0-9A-F]|005F)_", lambda found: chr(int(found[1], 16)), value)
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, int | float):
        if number_format.endswith("%"):
            return f"{value * 100:.12g}%"
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        if re.fullmatch("00+", number_format):
            return text.zfill(len(number_format))
        if re.fullmatch(r"0\.0+", number_format) and round(value, len(number_format) - 2) == value:
            return f"{value:.{len(number_format) - 2}f}"
        return text
    return str(value)
