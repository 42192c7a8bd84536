"""A PDF's lines as headings, paragraphs and tables."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from statistics import median

from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import BadRow, Table, UnreadableFile
from medcurate.store.text.chinese import HAN_RANGE

from .pdf_pages import LOST, PrintedLine, PrintedPage, PrintedTable, in_reading_order, is_wide, joined, read_page
from .pdf_tables import CAPTION, CONTENTS, with_unruled_tables
from .sections import REFERENCES, Paragraph, document_table, note, table_text

MOST_PAGES = 5000
MARGIN = 0.12
OCR = "recognise its text first, as with 'ocrmypdf --force-ocr'"

_PAGE_NUMBER = re.compile(
    r"(?i)[-–—·•\s]*(?:page |第 ?)?(?:\d{1,4}|[ivx]{1,5})(?: ?(?:of|/) ?\d+| ?页(?:.{0,3}共 ?\d+ ?页)?)?[-–—·•\s]*"
)
_HAN_NUMBER = "[一二三四五六七八九十百]+"
_NUMBERINGS = (
    rf"第\s*(?:{_HAN_NUMBER}|\d+)\s*[章篇]|Chapter \d|附\s*[录件]|Appendix",
    rf"第\s*(?:{_HAN_NUMBER}|\d+)\s*节",
    rf"{_HAN_NUMBER}、",
    rf"[（(]{_HAN_NUMBER}[）)]",
    r"(?:\d\d?|[A-Z])\.\d\d?\.\d\d?\.?\s*[^\W\da-z]",
    r"(?:\d\d?|[A-Z])\.\d\d?\.?\s*[^\W\da-z]",
    r"\d\d?[.、 ]\s*[^\W\da-z]|[A-H] [A-Z]",
)
_ITEM = re.compile(
    rf"[•●■◆▪◦①-⑳]|[-–*] |\d\d?[.、)）](?!\d)|[（(](?:\d\d?|{_HAN_NUMBER})[）)]|{_HAN_NUMBER}、|\[\d+\] "
)
_ENDED = re.compile(r"[.。!！?？:：][\"”’)）]?$")
_BOLD = re.compile(r"bold|black|medi|demi|heavy|cmbx|hei|黑|-B$", re.I)
_COMPOUND_ENDS = frozenset(
    """acting associated based controlled dependent dose free induced like lowering mediated onset related release
    resistant rich risk specific term threatening old""".split()  # noqa: SIM905
)
_UNITS = r"(?:[mμµ]?g|ml|mmol|mmHg|kcal|kg|IU|毫克|毫升)(?![a-z])"
_LOST_NUMBER = re.compile(rf"(?<![a-z]){LOST}(?![a-z])|{LOST}{_UNITS}", re.I)


def pdf_table(path: Path, options: ReadOptions) -> Table:
    stat = path.stat()
    passages, notes = _read(path, stat.st_size, stat.st_mtime_ns)
    return document_table("pdf", passages, options.documents, list(notes))


@lru_cache(maxsize=1)  # A book is looked at more than once before it is read.
def _read(path: Path, *_version: int) -> tuple[list[Paragraph | BadRow], list[str]]:
    pages = list(_pages(path))
    notes: list[str] = []
    if figures := [str(page.number) for page in pages if isinstance(page, PrintedPage) and page.has_figure_text]:
        notes.append(f"The labels within figures are left out, on pages {', '.join(figures[:20])}.")
    read = [page for page in pages if isinstance(page, PrintedPage)]
    if _without_running_heads(read):
        notes.append("Its running heads and page numbers are left out.")
    flow = _Flow(read, notes)
    for page in pages:
        problem = page if isinstance(page, BadRow) else _problem(page)
        if problem:
            flow.interrupt(problem)
        elif isinstance(page, PrintedPage):
            flow.add_page(page)
    return flow.passages(), notes


def _pages(path: Path) -> Iterator[PrintedPage | BadRow]:
    from pdfminer.converter import PDFPageAggregator
    from pdfminer.pdfdocument import PDFEncryptionError
    from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
    from pdfminer.pdfpage import PDFPage

    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    resources = PDFResourceManager()
    with path.open("rb") as file:
        try:
            pages = list(PDFPage.get_pages(file, maxpages=MOST_PAGES + 1))
        except PDFEncryptionError:
            raise UnreadableFile("the PDF has a password. Save a copy without it.") from None
        except Exception as error:  # A damaged file makes the parser raise nearly anything.
            raise UnreadableFile("the PDF is damaged or cut off. Copy it again.") from error
        if len(pages) > MOST_PAGES:
            raise UnreadableFile(f"the PDF has over {MOST_PAGES:,} pages. Part it first.")
        for number, page in enumerate(pages, 1):
            device = PDFPageAggregator(resources)
            try:
                PDFPageInterpreter(resources, device).process_page(page)
            except Exception:
                yield BadRow(f"page {number} is damaged; copy the file again")
            else:
                yield read_page(device.get_result(), number)


def _problem(page: PrintedPage) -> BadRow | None:
    text = "\n".join(
        [*(line.text for line in page.lines), *(" ".join(row) for grid in page.grids for row in grid.rows)]
    )
    if page.pictured and len(text) < 40:
        return BadRow(f"page {page.number} is a scan or a picture, with no text to extract; {OCR}")
    marks = re.sub(rf"(?m)^{LOST} ?(?=[A-Z{HAN_RANGE}])", "", text)  # A bullet.
    no_digits = not re.search(r"\d", text) and len(re.findall(rf"(?i)(?<![a-z/(（]){_UNITS}", text)) > 1
    if _LOST_NUMBER.search(marks) or no_digits:
        return BadRow(
            f"page {page.number} has a font whose digits or signs cannot be extracted, so doses could be lost; {OCR}"
        )
    return None


def _without_running_heads(pages: list[PrintedPage]) -> bool:
    """A line in the margin goes if other pages have it at that height, but for a number that counts the pages."""
    places: dict[tuple[str, int], list[tuple[PrintedPage, PrintedLine]]] = defaultdict(list)
    doomed = []
    for page in pages:
        for edge in (page.lines[:4], page.lines[:-5:-1]):
            for line in _apart(edge, page):
                if _PAGE_NUMBER.fullmatch(line.text):
                    doomed.append((page, line))
                keys = {line.text} | {
                    f"{line.text[: found.start()]}\0{int(found[0]) - page.number}{line.text[found.end() :]}"
                    for found in re.finditer(r"\d{1,4}", line.text)
                }
                for key in keys:
                    places[key, round(line.base / 8)].append((page, line))
    for found in places.values():
        numbers = {page.number for page, _ in found}
        outermost = all(not 0.08 < line.base / page.height < 0.92 for page, line in found)
        if len(numbers) >= (2 if outermost or len(pages) < 4 else 3):
            doomed += found
    for page, line in doomed:
        page.lines = [each for each in page.lines if each is not line]
    return bool(doomed)


def _apart(edge: list[PrintedLine], page: PrintedPage) -> list[PrintedLine]:
    """Of the lines nearest an edge, those in the margin that a gap parts from the text."""
    count = 0
    for place, line in enumerate(edge[:3]):
        if MARGIN < line.base / page.height < 1 - MARGIN:
            break
        if (
            place + 1 == len(edge)
            or abs(edge[place + 1].base - line.base) > 1.6 * line.size
            or _PAGE_NUMBER.fullmatch(line.text)
        ):
            count = place + 1
    return edge[:count]


@dataclass
class _Paragraph:
    lines: list[PrintedLine]
    page: int
    last_page: int
    style: tuple[float, int] | None = None
    """A heading's size and kind of numbering."""


@dataclass
class _Tabled:
    rows: list[list[str]]
    page: int


class _Flow:
    """Gathers lines into paragraphs. One may run on past a figure, a footnote and the end of a column."""

    def __init__(self, pages: list[PrintedPage], notes: list[str]) -> None:
        lines = [line for page in pages for line in page.lines]
        sizes, fonts, leads = Counter[float](), Counter[str](), defaultdict[float, list[float]](list)
        for line in lines:
            sizes[line.size] += len(line.text)
        self._size = sizes.most_common(1)[0][0] if sizes else 10.0
        for before, line in pairwise(lines):
            if before.size == line.size and 0.9 < (lead := (line.base - before.base) / line.size) < 2.6:
                leads[line.size].append(lead)
        for line in lines:
            fonts.update(line.fonts if line.size == self._size else ())
        self._fonts = {font for font, count in fonts.items() if count > 0.25 * fonts.total()}
        self._leads = {size: sorted(found)[len(found) // 3] for size, found in leads.items()}
        self._lead = median(self._leads.values()) if self._leads else 1.3
        self._words = Counter(re.findall(r"[a-z]+(?:-[a-z]+)?", " ".join(line.text for line in lines).lower()))
        self._notes = notes
        self._parts: list[_Paragraph | _Tabled | BadRow] = []
        self._open: _Paragraph | None = None

    def interrupt(self, problem: BadRow) -> None:
        self._parts.append(problem)
        self._open = None

    def add_page(self, page: PrintedPage) -> None:
        items = list(in_reading_order(page.lines, page.grids))
        for item in with_unruled_tables(items):
            if isinstance(item, PrintedTable):
                self._add_table(item, page.number)
            elif CONTENTS.search(item.text):
                note(self._notes, "Its table of contents is left out.")
            else:
                self._add_line(item, page.number)

    def _add_table(self, grid: PrintedTable, page: int) -> None:
        """One that goes on from the page before gets its head again, since each page's rows are cited apart."""
        last = self._parts[-1] if self._parts else None
        head = last.rows[0] if isinstance(last, _Tabled) and last.page == page - 1 else []
        if isinstance(last, _Tabled) and len(head) == len(grid.rows[0]) and not grid.rows[0][0] and len(grid.rows) > 1:
            is_cut = len(head) == 2 or not all(grid.rows[0][1:])  # The page ended within a row.
            if is_cut:
                last.rows[-1] = [" ".join(pair) for pair in zip(last.rows[-1], grid.rows.pop(0), strict=True)]
        is_head = all(head) and not any(map(str.isdigit, "".join(head)))
        repeated = [head] if is_head and len(head) == len(grid.rows[0]) and head != grid.rows[0] else []
        self._parts.append(_Tabled([*repeated, *grid.rows], page))

    def _add_line(self, line: PrintedLine, page: int) -> None:
        last = self._parts[-1] if self._parts else None
        style = self._heading_style(line)
        if isinstance(last, _Paragraph) and last.last_page == page and self._is_next(last.lines[-1], line):
            if self._took(last, line, style):
                return
        elif (held := self._open) and not style and self._resumes(held, line, page):
            held.lines.append(line)
            held.last_page = page
            self._parts.append(self._parts.pop(max(at for at, part in enumerate(self._parts) if part is held)))
            return
        self._parts.append(paragraph := _Paragraph([line], page, page, style))
        if style:
            self._open = None
        elif abs(line.size - self._size) < 0.3 and not CAPTION.match(line.text):
            self._open = paragraph

    def _took(self, last: _Paragraph, line: PrintedLine, style: tuple[float, int] | None) -> bool:
        """Add the line to the paragraph or heading just above it, if it goes on with that."""
        before = last.lines[-1]
        wraps = self._is_full(before, line)
        if style and style[1] >= 0:
            return False
        if not (last.style and style and (wraps or line.size > 1.15 * self._size) and len(last.lines) < 3):
            if not wraps or self._opens(before, line, last) or (last.style and before.size > 1.05 * self._size):
                return False
            last.style = None
        last.lines.append(line)
        return True

    def _resumes(self, held: _Paragraph, line: PrintedLine, page: int) -> bool:
        before = held.lines[-1]
        moved = held.last_page != page or line.base < before.base or held is not self._parts[-1]
        unfinished = not _ENDED.search(before.text) and self._is_full(before, line)
        opens = CAPTION.match(line.text) or _ITEM.match(line.text)
        return moved and unfinished and abs(line.size - before.size) < 0.3 and page - held.last_page < 3 and not opens

    def _is_next(self, before: PrintedLine, line: PrintedLine) -> bool:
        lead = self._leads.get(line.size, self._lead)
        same_size = abs(line.size - before.size) < 0.12 * line.size
        return same_size and 0 < line.base - before.base < (lead + 0.3) * line.size and line.left < before.right

    def _is_full(self, before: PrintedLine, line: PrintedLine) -> bool:
        """Whether the next word would not have fitted. Text that is set in has the same room on both sides."""
        word = 1.5 if is_wide(line.text) else 0.6 * len(line.text.split()[0]) + 1
        left, right = before.column
        if (
            not _ENDED.search(before.text)
            and line.text[0].islower()
            and before.right - before.left > 0.5 * (right - left)
        ):
            return True
        inset = min(before.left, line.left) - left if abs(before.left - line.left) < 1 else 0
        return right - before.right - inset * (inset < 0.15 * (right - left)) < word * line.size

    def _opens(self, before: PrintedLine, line: PrintedLine, paragraph: _Paragraph) -> bool:
        ended = bool(_ENDED.search(before.text)) or before.text.endswith((";", "；"))
        hangs = len(paragraph.lines) == 1 and _ITEM.match(before.text)
        indented = line.left - before.left > 0.8 * line.size and not hangs
        if len(paragraph.lines) == 1 and is_wide(line.text) and not hangs:  # Each opens with an indent.
            indented = line.left - line.column[0] > 1.5 * line.size
        listed = _ITEM.match(line.text) and (
            ended or _ITEM.match(paragraph.lines[0].text) or not line.text[0].isdigit()
        )
        return bool(listed and not line.text.startswith("[")) or (ended and (indented or bool(listed)))

    def _heading_style(self, line: PrintedLine) -> tuple[float, int] | None:
        text = line.text
        if len(text.encode()) > 130 or sum(map(str.isalpha, text)) < 2 or CAPTION.match(text):
            return None
        numbering = next((place for place, pattern in enumerate(_NUMBERINGS) if re.match(pattern, text)), -1)
        if REFERENCES.fullmatch(text):
            return line.size, numbering
        if line.size > 1.12 * self._size:
            return (line.size, numbering) if not text.endswith(("，", ",", "。")) else None
        if line.size < 0.94 * self._size or line.right > line.column[1] - line.size:
            return None
        own_font = self._fonts.isdisjoint(line.fonts)
        bold = own_font and all(_BOLD.search(font) for font in line.fonts)
        sentence = bool(re.search("[.。，,;；:：]$", text))
        if numbering in range(4) and (own_font or (len(text) < 25 and not sentence)):
            return line.size, numbering
        return (line.size, numbering) if bold and not sentence and not text[0].islower() else None

    def passages(self) -> list[Paragraph | BadRow]:
        found: list[Paragraph | BadRow] = []
        above: list[tuple[float, int]] = []
        headings = [part for part in self._parts if isinstance(part, _Paragraph) and part.style]
        title = ""
        if headings and all(each.lines[0].size < headings[0].lines[0].size for each in headings[1:]):
            title = self._prose(headings[0].lines)
        for part in self._parts:
            if isinstance(part, BadRow):
                found.append(part)
            elif isinstance(part, _Tabled):
                found.append(Paragraph(table_text(part.rows), None, part.page))
            else:
                if style := part.style:
                    above = [each for each in above if each[0] > style[0] - 0.3]
                    above = [*(above[: above.index(style)] if style in above else _outranking(above, style)), style]
                text = self._prose(part.lines)
                if part.style and text == title:
                    above = []
                passage = Paragraph(text, len(above) if part.style else None, part.page, part.last_page)
                found.insert(_place_of(passage, found), passage)
        return found

    def _prose(self, lines: list[PrintedLine]) -> str:
        text = ""
        for line in lines:
            if (broken := re.search(r"([A-Za-z]+)-$", text[-40:])) and (rest := re.match("[a-z]+", line.text)):
                text = text[: None if self._keeps_hyphen(broken[1], rest[0]) else -1] + line.text
            elif re.search(r"\w[-–~～/]$", text[-2:]) or (text and (is_wide(text[-1]) or is_wide(line.text))):
                text += line.text
            else:
                text = joined([text, line.text])
        return re.sub(f"^(?:[•●■◆▪◦] ?|{LOST} )", "- ", text)

    def _keeps_hyphen(self, start: str, rest: str) -> bool:
        """The document's own spelling decides. Without it, two words that it uses alone make a compound."""
        if not start[1:].islower() and len(start) > 1:  # As in mtDNA-associated.
            return True
        start = start.lower()
        whole, hyphenated = self._words[start + rest], self._words[f"{start}-{rest}"]
        if whole or hyphenated:
            return hyphenated > whole
        if rest in _COMPOUND_ENDS and len(start) > 3:
            return True
        return min(len(start), len(rest)) > 2 and self._words[start] > 1 and self._words[rest] > 1


def _place_of(passage: Paragraph, found: list[Paragraph | BadRow]) -> int:
    """A footnote follows the paragraph that refers to it, and anything else comes last."""
    if mark := re.match(r"\^\d+ ", passage.text):
        for place in range(len(found) - 1, max(len(found) - 30, -1), -1):
            each = found[place]
            if (
                isinstance(each, Paragraph)
                and each.level is None
                and re.search(rf"\D\{mark[0].strip()}(?!\d)", each.text)
            ):
                return place + 1
    return len(found)


def _outranking(above: list[tuple[float, int]], style: tuple[float, int]) -> list[tuple[float, int]]:
    """Among headings of one size, the numbering tells the rank. One without a number is level with the last."""
    if style[1] < 0:
        return [each for each in above if each[0] > style[0] + 0.3 or (each[1] >= 0 and style[0] < each[0] - 0.3)]
    return [each for each in above if each[0] > style[0] + 0.3 or 0 <= each[1] < style[1]]
