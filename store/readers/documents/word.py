"""Word documents, as they read with tracked changes accepted and struck text gone."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from medcurate.store.readers.formats.decoding import DAMAGE
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import Table, UnreadableFile

from .sections import REFERENCES, Paragraph, document_table, note, raised, table_text
from .symbols import symbol_text
from .trees import WIDEST_SPAN, Element, name_of, parsed_xml

LONGEST_HEADING = 80
_UNREAD = ("del", "moveFrom", "pPr", "rPr", "instrText", "Fallback", "rt")
_CHARACTERS = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


def docx_table(path: Path, options: ReadOptions) -> Table:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = {
                name: parsed_xml(archive.read(f"word/{name}.xml"))
                for name in ("document", "styles", "numbering", "footnotes", "endnotes")
                if f"word/{name}.xml" in archive.namelist()
            }
    except (*DAMAGE, zipfile.BadZipFile, RuntimeError):
        raise UnreadableFile("the document is damaged or has a password. Save it again as .docx.") from None
    reader = _WordReader(parts)
    passages = list(reader.passages(parts["document"]))
    if parts["document"].find(".//{*}blip") is not None:
        if not any(each.text for each in passages):
            raise UnreadableFile("it holds only pictures. If they are scans, recognise their text (OCR) first.")
        reader.notes.append("Its pictures are left out, with any text that they show.")
    return document_table("docx", passages, options.documents, reader.notes)


def _attribute(element: Element | None, name: str = "val") -> str | None:
    if element is None:
        return None
    return next((str(value) for key, value in element.attrib.items() if key.rpartition("}")[2] == name), "")


def _setting(element: Element, path: str) -> str | None:
    """None where the setting is absent, and "" where it is there without a value."""
    return _attribute(element.find("/".join(f"{{*}}{step}" for step in path.split("/"))))


def _is_on(run: Element, name: str) -> bool:
    return _setting(run, f"rPr/{name}") not in (None, "0", "false", "off")


class _WordReader:
    def __init__(self, parts: dict[str, Element]) -> None:
        def by_id(part: str, tag: str, key: str) -> dict[str | None, Element]:
            return {_attribute(each, key): each for each in parts[part].iter(f"{{*}}{tag}")} if part in parts else {}

        self.notes: list[str] = []
        self._styles = by_id("styles", "style", "styleId")
        self._lists, self._kinds = (
            by_id("numbering", "num", "numId"),
            by_id("numbering", "abstractNum", "abstractNumId"),
        )
        self._footnotes = {name: by_id(f"{name}s", name, "id") for name in ("footnote", "endnote")}
        self._waiting: list[Element] = []
        self._counts = Counter[tuple[str | None, str]]()
        self._has_headings = any(self._level(each) for each in parts["document"].iter("{*}p"))

    def passages(self, parent: Element) -> Iterator[Paragraph]:
        for child in parent:
            if (name := name_of(child)) == "p":
                yield self._paragraph(child)
            elif name == "tbl" and any(len(row.findall("{*}tc")) > 1 for row in child.findall("{*}tr")):
                yield Paragraph(table_text(self._rows(child)))
            elif name and name not in _UNREAD:
                yield from self.passages(child)
            waiting, self._waiting = self._waiting, []
            yield from (Paragraph(self._text(each).strip()) for each in waiting)

    def _inherited(self, paragraph: Element, path: str) -> Iterator[str]:
        """A setting of the paragraph, of its style, and of the styles that this is based on."""
        owner, style = paragraph, _setting(paragraph, "pPr/pStyle")
        for _ in range(10):
            if (value := _setting(owner, path)) is not None:
                yield value
            if (owner := self._styles.get(style)) is None:
                return
            style = _setting(owner, "basedOn")

    def _style(self, paragraph: Element) -> str:
        return next(self._inherited(paragraph, "name"), _setting(paragraph, "pPr/pStyle") or "").lower()

    def _level(self, paragraph: Element) -> int | None:
        if (style := self._style(paragraph)) == "title":
            return 0
        if named := re.fullmatch(r"(?:heading|标题) ?(\d)", style):
            return int(named[1])
        outline = next(self._inherited(paragraph, "pPr/outlineLvl"), "9")
        return int(outline) + 1 if re.fullmatch("[0-8]", outline) else None

    def _paragraph(self, paragraph: Element) -> Paragraph:
        if self._style(paragraph).startswith("toc"):
            note(self.notes, "Its table of contents is left out.")
            return Paragraph("")
        text = re.sub("[ \t]+", " ", self._text(paragraph)).strip()
        level = self._level(paragraph)
        if level is None and text and len(text) <= LONGEST_HEADING:
            runs = [run for run in paragraph.iter("{*}r") if (run.findtext("{*}t") or "").strip()]
            bold = all(_is_on(run, "b") for run in runs) and not re.search("[.。!！;；]$", text)
            if REFERENCES.fullmatch(text):
                level = 9 if self._has_headings else 1
            elif runs and bold and not self._has_headings:  # Many writers make their headings by hand.
                level = 1
        if level is not None:
            return Paragraph(text.replace("\n", " "), level)
        return Paragraph(text and self._bullet(paragraph) + text)

    def _bullet(self, paragraph: Element) -> str:
        if (number := next(self._inherited(paragraph, "pPr/numPr/numId"), "0")) == "0":
            return ""
        depth = next(self._inherited(paragraph, "pPr/numPr/ilvl"), "0")
        kind = self._kinds.get(_setting(self._lists[number], "abstractNumId")) if number in self._lists else None
        levels = () if kind is None else kind.findall("{*}lvl")
        if not any(_attribute(each, "ilvl") == depth and _setting(each, "numFmt") == "decimal" for each in levels):
            return "- "
        self._counts = Counter({key: n for key, n in self._counts.items() if key[0] != number or key[1] <= depth})
        self._counts[number, depth] += 1
        return f"{self._counts[number, depth]}. "

    def _text(self, element: Element) -> str:
        name = name_of(element)
        if name == "t":
            return symbol_text(element.text or "")
        if name == "sym":
            code = _attribute(element, "char") or ""
            known = re.fullmatch("[0-9A-Fa-f]{4}", code) and _attribute(element, "font") == "Symbol"
            return symbol_text(chr(int(code, 16) | 0xF000)) if known else "•"
        if name in ("footnoteReference", "endnoteReference"):
            found = self._footnotes[name.removesuffix("Reference")].pop(_attribute(element, "id"), None)
            self._waiting += [] if found is None else [found]
        if name == "del" or (name == "r" and any(_is_on(element, each) for each in ("strike", "dstrike", "vanish"))):
            note(self.notes, "Its deleted, struck and hidden text is left out.")
            return ""
        if name in _UNREAD:
            return ""
        parts = [self._text(child) for child in element]
        text = _CHARACTERS.get(name, "") + "".join(parts)
        if name == "sup" or (name == "r" and _setting(element, "rPr/vertAlign") == "superscript"):
            return raised(text)
        if name == "f":  # A fraction in a formula.
            return "/".join(f"({part})" for part in parts if part)
        return f"\n{text}\n" if name in ("p", "txbxContent") else text

    def _rows(self, table: Element) -> Iterator[list[str]]:
        above: list[str] = []
        for line in table.iter("{*}tr"):
            if next(line.iterancestors("{*}tbl")) is not table or line.find("{*}trPr/{*}del") is not None:
                continue
            row = [""] * _count(_setting(line, "trPr/gridBefore"), 0)
            for cell in (each for each in line.iter("{*}tc") if next(each.iterancestors("{*}tr")) is line):
                continued = _setting(cell, "tcPr/vMerge") in ("", "continue") and len(row) < len(above)
                row.append(above[len(row)] if continued else self._text(cell))
                row += [""] * (_count(_setting(cell, "tcPr/gridSpan"), 1) - 1)
            yield (above := row)


def _count(value: str | None, otherwise: int) -> int:
    return min(int(value[:4]), WIDEST_SPAN) if value and value.isdecimal() else otherwise
