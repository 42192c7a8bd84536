"""Finding the column names of a table, be it text or a sheet."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase

from medcurate.store.readers.cells import BLANKS
from medcurate.store.readers.mapping.layout import find_layout
from medcurate.store.readers.mapping.names import KNOWN, plain
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import BadRow, Cells

TITLE_ROWS = 40
LONGEST_NAME = 80

Line = tuple[int, list[str]]

_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
_RULE = re.compile(r":?-{2,}:?")


@dataclass(frozen=True)
class Header:
    """`line` is 0 for a table without one, whose columns are then named 1, 2, …"""

    line: int
    names: list[str]
    first_data_line: int
    known: int = 0
    """How many of the names mean something to us, when they make a layout."""
    titles: list[int] = field(default_factory=list)
    implied_map: dict[str, str] = field(default_factory=dict)
    unnamed: frozenset[str] = frozenset()

    def cells(self, row: list[str]) -> Cells | BadRow | None:
        """The row by column name, or None when it is empty."""
        row = [cell.strip(BLANKS) for cell in row]
        if not any(row) or (_RULE.fullmatch(max(row)) and all(_RULE.fullmatch(cell) for cell in row if cell)):
            return None
        width = len(self.names)
        if any(row[width:]):
            return BadRow(f"has {len(row)} cells where the table has {width}; quote a cell that holds the separator")
        if not self.line and self.implied_map and len(row) < width:
            return BadRow(f"has {len(row)} cells where the table has {width}")
        cells = dict(zip(self.names, row + [""] * (width - len(row)), strict=False))
        if self.line and all(cell.lower() == name.lower() or name in self.unnamed for name, cell in cells.items()):
            return BadRow("repeats the header")
        for name in self.unnamed:
            if not cells[name]:
                del cells[name]
        return cells

    def notes(self, where: str = "") -> list[str]:
        if not self.titles:
            return []
        first, last = self.titles[0], self.titles[-1]
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        return [f"Skipped {lines}{where}, above the {'header' if self.line else 'table'}."]


def find_header(sample: Sequence[Line], options: ReadOptions) -> Header:
    lines = [(number, [cell.strip(BLANKS) for cell in row]) for number, row in sample]
    lines = [(number, row) for number, row in lines if any(row)]
    if not lines:
        return Header(0, [], 1)
    if options.header_row:
        row = next((row for number, row in lines if number == options.header_row), [])
        return _named(options.header_row, row, lines, max(1, _known(row, options.map)))
    width = Counter(_width(row) for _, row in lines[::-1]).most_common(1)[0][0]
    # A title is narrower than its table.
    body = next(place for place, (_, row) in enumerate(lines) if _width(row) >= width or sum(map(bool, row)) > 2)
    if options.header_row is None:
        scores = [_known(row, options.map) for _, row in lines[:TITLE_ROWS]]
        # One familiar word, such as "text", proves little further down, or in a narrow title.
        reach = body + (8 if width == 1 else 1)
        scores = [score if score > 1 or body <= place <= reach else 0 for place, score in enumerate(scores)]
        if best := max(scores):
            return _named(*lines[scores.index(best)], lines, best)
    rows = [row for _, row in lines[body:]]
    implied = _implied_map(rows, width)
    by_number = any(re.fullmatch(r"[\d+]+", column) for column in options.map.values())
    if options.header_row is None and _reads_as_names(rows[0]):
        familiar = sum(plain(cell) in KNOWN for cell in rows[0] if len(cell) > 1)
        if familiar or _unlike_the_rest(rows) or not (by_number or implied):
            return _named(*lines[body], lines, 0)
    if not implied:
        body, width = 0, max(_width(row) for _, row in lines)
    names = [str(place) for place in range(1, width + 1)]
    return Header(0, names, lines[body][0], titles=[number for number, _ in lines[:body]], implied_map=implied)


def _width(row: list[str]) -> int:
    return max((place for place, cell in enumerate(row, 1) if cell), default=0)


def _known(row: list[str], mapping: Mapping[str, str]) -> int:
    names = {plain(cell) for cell in row if cell and len(cell) <= LONGEST_NAME}
    given = {plain(part) for column in mapping.values() for part in (column, *column.split("+")) if not part.isdigit()}
    if names & given:
        return 2 * len(names & given) + len(names & KNOWN)
    if not find_layout(tuple(cell for cell in row if len(cell) <= LONGEST_NAME)):
        return 0
    # "Patient" and "A" can be an option and a key in a row of data.
    has_prose = any(len(cell) > LONGEST_NAME or cell.endswith(("?", "？", "。")) for cell in row)
    return 0 if has_prose and len({name for name in names & KNOWN if len(name) > 1}) < 2 else len(names & KNOWN)


def _reads_as_names(row: list[str]) -> bool:
    return not any(len(cell) > 40 or _NUMBER.fullmatch(cell) or re.search("[?？。，!！]|[.]$", cell) for cell in row)


def _unlike_the_rest(rows: list[list[str]]) -> bool:
    """Whether the first row has a word where the others have numbers or answer letters."""
    for place, name in enumerate(rows[0]):
        rest = [row[place] for row in rows[1:] if place < len(row)]
        if len(rest) > 1 and len(name) > 1 and all(re.fullmatch(r"\d+|[A-J]", cell) for cell in rest):
            return True
    return False


def _named(line: int, row: list[str], lines: Sequence[Line], known: int) -> Header:
    names: list[str] = []
    unnamed = set()
    # Separators that end every line make no columns, unless the rows fill them.
    filled = Counter(_width(cells) for number, cells in lines if number > line)
    usual = filled.most_common(1)[0][0] if filled else 0
    for place, cell in enumerate(row[: max(_width(row), usual)], 1):
        name = cell.encode(errors="replace").decode() or f"column {place}"
        names.append(name if name not in names else f"{name} {place}")
        if not cell:
            unnamed.add(names[-1])
    titles = [number for number, _ in lines if number < line]
    return Header(line, names, line + 1, known, titles, unnamed=frozenset(unnamed))


def _implied_map(rows: list[list[str]], width: int) -> dict[str, str]:
    """What the cells of a headerless table settle: questions with options and a letter, or one column of text."""
    full = [row for row in rows if _width(row) == width]
    numeric = [all(_NUMBER.fullmatch(row[place]) for row in full) for place in range(width)]
    stem = 2 if numeric[0] else 1
    for key in range(width, stem + 3, -1):  # Remarks may follow the key.
        letters = set(ascii_uppercase[: key - stem - 1])
        if sum(row[key - 1].upper() in letters for row in full) >= 0.8 * len(full):
            options = "+".join(str(place) for place in range(stem + 1, key))
            return {**({"id": "1"} if stem == 2 else {}), "question": str(stem), "options": options, "answer": str(key)}
    if numeric.count(False) == 1 and 2 * len(full) > len(rows):
        place = numeric.index(False)
        if width == 1 or 2 * sum(row[place].endswith(("?", "？")) for row in full) < len(full):
            return {"text": str(place + 1)}
    return {}
