"""Tables in a PDF that have no rules, and show only by their gaps."""

import re
from collections.abc import Iterator

from .pdf_pages import PrintedLine, PrintedTable, joined

CONTENTS = re.compile(r"(?:[.·…] ?){5,}\s*[\divx]+$|^(?:目\s*录|(?:table of )?contents)$", re.I)
CAPTION = re.compile(r"(?:Fig(?:ure|\.)?|Table|Algorithm) ?\d+(?:\.\d+)?(?:[:.]| [A-Z]|$)|[图表] ?\d[\d.-]* ")


def with_unruled_tables(items: list[PrintedLine | PrintedTable]) -> Iterator[PrintedLine | PrintedTable]:
    """Lines with wide gaps, one under another, are a table's rows."""
    held: list[PrintedLine] = []
    for place, item in enumerate([*items, None]):
        near = isinstance(item, PrintedLine) and (not held or 0 < item.base - held[-1].base < 3.2 * item.size)
        if isinstance(item, PrintedLine) and near:
            between = bool(held) and any(
                isinstance(row, PrintedLine) and _is_row(row) and all(map(_could_be_a_cell, items[place:end]))
                for end, row in enumerate(items[place + 1 : place + 4], place + 1)
            )
            if _is_row(item) or between:
                held.append(item)
                continue
        yield from [_aligned(held)] if sum(map(_is_row, held)) > 1 else held
        held = [item] if isinstance(item, PrintedLine) and _is_row(item) else []
        if item and not held:
            yield item


def _could_be_a_cell(item: PrintedLine | PrintedTable) -> bool:
    narrow = isinstance(item, PrintedLine) and item.right - item.left < 0.6 * (item.column[1] - item.column[0])
    return narrow and isinstance(item, PrintedLine) and not CAPTION.match(item.text)


def _is_row(line: PrintedLine) -> bool:
    marked = len(line.cells) == 2 and re.fullmatch(r"\W|[\[(（]?(?:\d{1,3}|[a-zA-Z])[\].)）]|[\d.]+", line.cells[0])
    if CAPTION.match(line.text):
        return False
    return (
        len(line.cells) > 1
        and not (marked and not re.match(r"[\d<>≤≥]", line.cells[1]))
        and not CONTENTS.search(line.text)
    )


def _aligned(lines: list[PrintedLine]) -> PrintedTable:
    """Each run goes to the column that it is nearest to, so that an empty cell keeps its place."""
    width = max(len(line.runs) for line in lines)
    fullest = [line for line in lines if len(line.runs) == width]
    columns = [
        (min(line.runs[at][0].left for line in fullest), max(line.runs[at][-1].right for line in fullest))
        for at in range(width)
    ]
    rows: list[list[str]] = []
    for line in lines:
        row = [""] * width
        for run, text in zip(line.runs, line.cells, strict=True):
            at = max(range(width), key=lambda at: min(columns[at][1], run[-1].right) - max(columns[at][0], run[0].left))
            row[at] = joined([row[at], text])
        wrapped = rows and not all(row) and all(text[0].islower() for text in row if text)
        if wrapped:
            rows[-1] = [joined(pair) for pair in zip(rows[-1], row, strict=True)]
        else:
            rows.append(row)
    return PrintedTable(rows, lines[0].left, lines[0].right, lines[0].base)
