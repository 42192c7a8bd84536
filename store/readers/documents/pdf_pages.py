"""A PDF's page as lines and tables in reading order. pdfminer gives the glyphs, and pdfplumber the ruled cells."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from pdfminer.layout import LTChar, LTCurve, LTFigure, LTImage, LTRect
from pdfplumber.table import cells_to_tables, edges_to_intersections, intersections_to_cells, merge_edges

from medcurate.store.text.chinese import HAN_RANGE

from .sections import folded, raised
from .symbols import symbol_text

# Distances are in ems, unless they are named as points.
WORD_GAP, CELL_GAP = 0.14, 1.0
RULE_POINTS = 2.5
MOST_RULES = 3000
LOST = "\ufffd"
_STRUCK = "\u200b"  # It keeps the place of a struck glyph, so that no gap is seen there.
WIDE = f"[{HAN_RANGE}\u3000-\u303f\uff00-\uffef]"
is_wide = re.compile(WIDE).match
_SIGN_FONT = re.compile(r"wingding|webding|dingbat|awesome|cmex|^line(?:w?10)|lcircle", re.I)
_UNMAPPED = re.compile(r"\(cid:\d+\)|[\ue000-\uf8ff\ufffd\x00-\x08\x0e-\x1f]|^$")


class Glyph(NamedTuple):
    text: str
    left: float
    right: float
    base: float
    """Down from the top of the page."""
    size: float
    font: str


@dataclass
class PrintedLine:
    """Glyphs on one baseline. Wide gaps part them into `runs`. `column` has the edges that the line is set between."""

    runs: list[list[Glyph]]
    column: tuple[float, float] = (0, 0)

    def __post_init__(self) -> None:
        glyphs = [glyph for run in self.runs for glyph in run if glyph.text.strip()]
        self.size = Counter(round(glyph.size, 1) for glyph in glyphs).most_common(1)[0][0]
        self.base = next(glyph.base for glyph in glyphs if round(glyph.size, 1) == self.size)
        self.left, self.right = glyphs[0].left, max(glyph.right for glyph in glyphs)
        han = [glyph for glyph in glyphs if glyph.text.isalpha() and is_wide(glyph.text)]
        self.fonts = Counter(glyph.font for glyph in han or [each for each in glyphs if each.text.isalpha()] or glyphs)
        self.cells = [_text(run, self.size, self.base) for run in self.runs]
        self.text = joined(self.cells, " ")


@dataclass
class PrintedTable:
    """A table."""

    rows: list[list[str]]
    left: float
    right: float
    base: float


@dataclass
class PrintedPage:
    number: int
    height: float
    lines: list[PrintedLine]
    grids: list[PrintedTable]
    pictured: bool
    """Whether pictures cover much of it."""
    has_figure_text: bool


def joined(parts: Iterable[str], gap: str = " ") -> str:
    """Chinese needs no space where a line breaks."""
    text = ""
    for part in filter(None, parts):
        tight = not text or (is_wide(text[-1]) and is_wide(part[0]))
        text += part if tight else gap + part
    return text


def read_page(layout: Any, number: int) -> PrintedPage:
    glyphs: list[Glyph] = []
    in_figures: list[Glyph] = []
    rules: list[dict[str, Any]] = []
    pictured = 0.0
    for item, in_figure in _leaves(layout, layout):
        if isinstance(item, LTChar):
            if glyph := _glyph(item, layout):
                (in_figures if in_figure else glyphs).append(glyph)
        elif isinstance(item, LTImage):
            pictured += item.width * item.height / (layout.width * layout.height)
        elif isinstance(item, LTCurve):
            pictured += 0.001  # Text that was turned into outlines.
            rules += () if in_figure else _rules(item, layout.height)
    if len(glyphs) < 20:
        glyphs, in_figures = glyphs + in_figures, []
    # Bold is sometimes made by printing twice.
    glyphs = list({(each.text, round(each.left / 1.5), round(each.base / 1.5)): each for each in glyphs}.values())
    glyphs = _without_struck(glyphs, rules)
    grids = []
    for cells in _ruled_cells(rules):
        grid, glyphs = _grid(cells, glyphs)
        grids += [grid] if grid else []
    return PrintedPage(number, layout.height, lines_of(glyphs), grids, pictured > 0.3, len(in_figures) > 20)


def _leaves(container: Any, page: Any, in_figure: bool = False) -> Iterator[tuple[Any, bool]]:
    for item in container:
        if isinstance(item, LTFigure):  # Some programs wrap a whole page in one.
            yield from _leaves(item, page, in_figure or item.width * item.height < 0.6 * page.width * page.height)
        else:
            yield item, in_figure


def _glyph(char: LTChar, page: Any) -> Glyph | None:
    """None for what is slanted, as watermarks and stamps are, or off the page."""
    across, rise = char.matrix[:2]
    if across <= 0 or abs(rise) > 0.05 * across or char.size < 1 or not -5 < char.x0 < page.width + 5:
        return None
    text, font = char.get_text(), str(char.fontname).rpartition("+")[2]
    if "symbol" in font.lower():
        text = symbol_text(text)
    if _UNMAPPED.search(text):
        text = LOST if not _SIGN_FONT.search(font) else "•" if "ding" in font.lower() else ""
        if not text:
            return None
    text = "-" if text == "\xad" else folded(text) or " "
    return Glyph(text, char.x0, char.x1, page.height - char.matrix[5] - _rise(char), char.size, font)


def _rise(char: LTChar) -> float:
    """How far the glyph's box stands above where its matrix alone would put it."""
    lifted = char.y0 - char.matrix[5]
    return lifted + 0.2 * char.size if lifted > 0.05 * char.size else 0


def _rules(curve: LTCurve, height: float) -> Iterator[dict[str, Any]]:
    """Thin shapes, and the sides of outlined boxes. A filled box only shades a cell."""
    sides = []
    if min(curve.width, curve.height) <= RULE_POINTS:
        sides = [curve.bbox]
    elif curve.stroke:
        points = [*curve.pts, curve.pts[0]] if isinstance(curve, LTRect) else curve.pts
        sides = [(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1])) for a, b in pairwise(points)]
    for left, low, right, high in sides:
        top, bottom = height - high, height - low
        if high - low <= RULE_POINTS < right - left:
            top = bottom = (top + bottom) / 2
        elif right - left <= RULE_POINTS < high - low:
            left = right = (left + right) / 2
        else:
            continue
        box = {"x0": left, "x1": right, "top": top, "bottom": bottom, "doctop": top}
        yield {**box, "width": right - left, "height": bottom - top, "orientation": "h" if top == bottom else "v"}


def _without_struck(glyphs: list[Glyph], rules: list[dict[str, Any]]) -> list[Glyph]:
    """A short rule through the middle of some glyphs, that ends where they do, strikes them out."""
    for rule in rules if len(rules) < 400 else ():
        if rule["orientation"] == "h":
            y, left, right = rule["top"], rule["x0"], rule["x1"]
            struck = [
                each
                for each in glyphs
                if 0.15 * each.size < each.base - y < 0.45 * each.size
                and left - 1 < each.left
                and each.right < right + 1
            ]
            if sum(each.text.isalnum() for each in struck) > 1 and sum(e.right - e.left for e in struck) > 0.7 * (
                right - left
            ):
                glyphs = [each._replace(text=_STRUCK) if each in struck else each for each in glyphs]
    return glyphs


def _ruled_cells(rules: list[dict[str, Any]]) -> list[list[Any]]:
    if not 4 < len(rules) < MOST_RULES:
        return []
    edges = merge_edges(rules, 3, 3, 3, 3)
    # Many tables leave their outer sides open.
    for rule in [each for each in edges if each["orientation"] == "v"]:
        crossed = [
            each
            for each in edges
            if each["orientation"] == "h" and each["x0"] + 9 < rule["x0"] < each["x1"] - 9
            if rule["top"] - 3 < each["top"] < rule["bottom"] + 3
        ]
        if len(crossed) > 2 and len(crossed) * 45 > rule["height"]:
            sides = min(each["x0"] for each in crossed), max(each["x1"] for each in crossed)
            edges += [rule | {"x0": x, "x1": x} for x in sides]
    cells = intersections_to_cells(edges_to_intersections(merge_edges(edges, 3, 3, 3, 3), 3, 3))
    return [table for table in cells_to_tables(cells) if len({cell[0] for cell in table}) > 1]


def _grid(cells: list[Any], glyphs: list[Glyph]) -> tuple[PrintedTable | None, list[Glyph]]:
    """The table and the glyphs outside it. A cell that spans rows is repeated in each, so that a row reads alone."""
    lefts, tops = (sorted({cell[side] for cell in cells}) for side in (0, 1))
    rows, outside, crowded = [[""] * len(lefts) for _ in tops], glyphs, 0
    for left, top, right, bottom in cells:
        within, rest = list[Glyph](), list[Glyph]()
        for each in outside:
            inside = left <= (each.left + each.right) / 2 < right and top <= each.base - 0.3 * each.size < bottom
            (within if inside else rest).append(each)
        lines, outside = lines_of(within), rest
        crowded += sum(len(line.runs) > 2 for line in lines) > 1
        text = _cell_text(lines, right - left)
        for row, start in zip(rows, tops, strict=True):
            if top <= start < bottom:
                row[lefts.index(left)] = text
    filled = [place for place in range(len(lefts)) if any(row[place] for row in rows)]
    if len(filled) < 2 or crowded:  # A frame, or a table with fewer rules than rows and columns.
        return None, glyphs
    rows = [[row[place] for place in filled] for row in rows]
    return PrintedTable(rows, lefts[0], max(cell[2] for cell in cells), tops[0]), outside


def _cell_text(lines: list[PrintedLine], width: float) -> str:
    """A line that had room for more ended on purpose, and Chinese then needs a space to show it."""
    text = ""
    for before, line in zip([None, *lines], lines, strict=False):
        on_purpose = before and before.right - before.left < width - 3.5 * before.size
        if text.endswith(("～", "~", "≥", "≤", "/")) or (text and not on_purpose and is_wide(line.text)):
            text += line.text
        else:
            text = f"{text} {line.text}" if on_purpose else joined([text, line.text])
    return text


def lines_of(glyphs: list[Glyph]) -> list[PrintedLine]:
    """From the top down. Runs are found in the order of printing, so that two columns' lines need not be level."""
    runs: list[list[Glyph]] = []
    anchor = None
    for glyph in glyphs:
        if anchor is None and not glyph.text.strip():
            continue
        size = max(glyph.size, anchor.size) if anchor else 0
        last = next((each for each in reversed(runs[-1]) if each.text.strip()), glyph) if runs else glyph
        if anchor and abs(glyph.base - anchor.base) < 0.55 * size and -size < glyph.left - last.right < CELL_GAP * size:
            runs[-1].append(glyph)
            anchor = glyph if glyph.size > anchor.size * 1.05 and glyph.text.strip() else anchor
        elif glyph.text.strip():
            runs.append([anchor := glyph])
    pieces = [
        PrintedLine([run])
        for _, level in groupby(runs, lambda run: round(run[0].base))
        for run in _unstretched([*level])
    ]
    return grouped([piece for piece in pieces if piece.text])


def _unstretched(runs: list[list[Glyph]]) -> list[list[Glyph]]:
    """Justifying a narrow column can leave wide gaps, but all alike and between single words."""
    inks = [[glyph for glyph in run if glyph.text.strip()] for run in runs]
    gaps = [after[0].left - before[-1].right for before, after in pairwise(inks)]
    words = ["".join(glyph.text for glyph in run).strip() for run in runs]
    wordy = 2 * sum(word[0].islower() for word in words) > len(words) and not any(" " in word for word in words)
    alike = len(gaps) > 1 and max(gaps) - min(gaps) < 0.15 * runs[0][0].size
    return [[glyph for run in runs for glyph in run]] if wordy and alike else runs


def grouped(pieces: list[PrintedLine]) -> list[PrintedLine]:
    levels: list[list[PrintedLine]] = []
    for piece in sorted(pieces, key=lambda each: each.base):
        if levels and piece.base - levels[-1][0].base < 0.5 * max(piece.size, levels[-1][0].size):
            levels[-1].append(piece)
        else:
            levels.append([piece])
    return [level[0] if len(level) == 1 else _as_one(level) for level in levels]


def _as_one(pieces: list[PrintedLine]) -> PrintedLine:
    runs: list[list[Glyph]] = []
    for run in sorted((run for piece in pieces for run in piece.runs), key=lambda run: run[0].left):
        if runs and run[0].left - max(each.right for each in runs[-1] if each.text.strip()) < CELL_GAP * run[0].size:
            runs[-1] = sorted([*runs[-1], *run], key=lambda each: each.left)
        else:
            runs.append(run)
    return PrintedLine(runs)


def _text(run: list[Glyph], size: float, base: float) -> str:
    text, above, before = "", "", None
    own = max((each for each in run if each.text.strip()), key=lambda each: round(each.size))
    size, base = (size, base) if own.size < 0.85 * size and len(run) < 4 else (own.size, own.base)
    for glyph in run:
        if glyph.size < 0.85 * size and base - glyph.base > 0.18 * size and glyph.text.strip():
            above += glyph.text
        else:
            if above:
                text, above = text + raised(above) + " " * (glyph.text.isalnum() and not is_wide(glyph.text)), ""
            gap = glyph.left - before.right if before else 0
            spaced = gap > WORD_GAP * size and before and not (is_wide(before.text) or is_wide(glyph.text))
            text += " " * bool(spaced) + glyph.text
        before = glyph
    return " ".join((text + raised(above)).replace(_STRUCK, "").split())


def in_reading_order(
    lines: list[PrintedLine], grids: list[PrintedTable], gutters: list[float] | None = None
) -> Iterator[PrintedLine | PrintedTable]:
    """Column by column, between the lines and tables that cross the gutter."""
    items: list[PrintedLine | PrintedTable] = sorted([*lines, *grids], key=lambda item: item.base)
    gutters = sorted(_gutters(lines)) if gutters is None else gutters
    if not lines or not gutters:
        if lines:
            column = min(line.left for line in lines), max(line.right for line in lines)
            for line in lines:
                line.column = column
        yield from items
        return
    gutter = gutters[0]
    width = min(line.left for line in lines), max(line.right for line in lines)
    band: list[PrintedLine | PrintedTable] = []
    for item in [*items, None]:
        if item and not _crosses(item, gutter, len(gutters) + 1):
            band.append(item)
            continue
        for side in (True, False):
            pieces = [
                PrintedLine([run])
                for each in band
                if isinstance(each, PrintedLine)
                for run in each.runs
                if (run[0].left < gutter) == side
            ]
            tables = [each for each in band if isinstance(each, PrintedTable) and (each.left < gutter) == side]
            for each in in_reading_order(grouped(pieces), tables, [] if side else gutters[1:]):
                if isinstance(each, PrintedLine) and len(pieces) < 3:  # Too few to show their own edges.
                    each.column = (width[0], gutter - each.size) if side else (each.left, width[1])
                yield each
        band = []
        if isinstance(item, PrintedLine):
            item.column = width
        if item:
            yield item


def _crosses(item: PrintedLine | PrintedTable, gutter: float, columns: int) -> bool:
    if isinstance(item, PrintedTable):
        return item.left < gutter < item.right
    if any(run[0].left < gutter < run[-1].right for run in item.runs):
        return True
    # A row of a table that has no rules, across the page.
    return len(item.runs) > columns and item.left < gutter < item.right and not any(map(_is_prose, item.runs))


def _is_prose(run: list[Glyph]) -> bool:
    return run[-1].right - run[0].left > 11 * run[0].size


def _gutters(lines: list[PrintedLine]) -> Iterator[float]:
    """Where a column of prose starts, beside other prose that fills its own column."""
    prose = [
        (run[0].left, run[-1].right, run[0].size, line.base) for line in lines for run in line.runs if _is_prose(run)
    ]
    starts = []
    for start, count in Counter(round(left) for left, *_ in prose).most_common(8):
        if count < 2:
            break
        beside = [base for left, _, _, base in prose if abs(left - start) < 2]
        before = [
            (right, size)
            for _, right, size, base in prose
            if right < start - 0.5 * size and min(beside) - 2 * size < base < max(beside) + 2 * size
        ]
        if len(before) >= 2 and len(before) + count >= 5 and 2 * len(before) >= min(count, 6):
            starts.append((start, before[0][1]))
    for start, size in starts:  # Indented lines start a little further in.
        if not any(0 < start - other < 8 * size for other, _ in starts):
            yield start - 0.6 * size
