"""Parsing XML safely, and reading HTML and JATS elements as passages."""

import re
from collections.abc import Iterator
from html.entities import html5
from typing import Any

from lxml import etree

from medcurate.store.readers.rows import UnreadableFile
from medcurate.store.text.chinese import HAN_RANGE

from .sections import Paragraph, raised, table_text

Element = Any

# No DTD or entity is fetched, and libxml2 expands none in text. Its limits on depth and size stay on.
SAFELY: dict[str, Any] = {
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "remove_comments": True,
    "remove_pis": True,
}
LONGEST_ENTITY = 200
WIDEST_SPAN = 50

_TAGS = {
    "unseen": """head script style noscript template nav footer button select input textarea svg iframe object audio
        video canvas del s strike rt rp ref-list object-id alt-text tex-math annotation annotation-xml graphic
        inline-graphic media supplementary-material permissions""",
    "block": """p div blockquote pre ul ol dl dt dd section article main aside header figure figcaption caption center
        form details summary address body html hr sec abstract list def-list def-item def fig boxed-text disp-quote
        disp-formula table-wrap table-wrap-foot fn fn-group app app-group ack glossary preformat statement title
        li list-item table h1 h2 h3 h4 h5 h6""",
    "nesting": "sec abstract app ack boxed-text glossary",
}
_UNSEEN, _BLOCKS, _NESTING = (frozenset(names.split()) for names in _TAGS.values())
_UNSEEN_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden|line-through", re.I)
_FURNITURE = re.compile(
    r"(?:^|\s)(?:(?:site|page|main|top)[-_]?)?(?:nav|navbar|navigation|menu|breadcrumbs?|sidebar|footer|banner"
    r"|contentinfo|cookies?(?:[-_]\w+)?|ads?|advert(?:isement)?|toc|pagebreak|references|ref-?list|bibliography)(?:\s|$)",
    re.I,
)
_BREAK, _TIGHT = "\0", "\1"
_BETWEEN_HAN = re.compile(rf"(?<=[{HAN_RANGE}，。；：、])[ \t]*\n\s*(?=[{HAN_RANGE}])")


def not_xml(error: Exception) -> UnreadableFile:
    if "entit" in str(error).lower() and "not defined" not in str(error):
        return UnreadableFile("it defines entities that expand without bound. Remove its DOCTYPE.")
    line = getattr(error, "lineno", None)
    return UnreadableFile(f"it is not well-formed XML{f' at line {line}' if line else ''}. Mend it, or copy it again.")


def parsed_xml(data: bytes) -> Element:
    try:
        return etree.fromstring(data, etree.XMLParser(**SAFELY))
    except etree.XMLSyntaxError as error:
        raise not_xml(error) from None


def parsed_html(text: str) -> Element:
    text = re.sub(r"<(title|script|style|a|span|div)(\s[^<>]*)?/>", r"<\1\2></\1>", text)  # XHTML's empty elements.
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True)
    root = etree.fromstring(text.encode(errors="replace") or b"<html/>", parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise UnreadableFile("its HTML is nested too deeply, or has a part that is too large.")
    return etree.Element("html") if root is None else root


def name_of(element: Element) -> str:
    """A tag without its namespace; nothing for an entity."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _entity(element: Element) -> str:
    """A named character, or a short text that the file itself defines."""
    if character := html5.get(f"{element.name};"):
        return character
    dtd = element.getroottree().docinfo.internalDTD
    for entity in dtd.iterentities() if dtd is not None else ():
        text = entity.content
        if entity.name == element.name and text and len(text) <= LONGEST_ENTITY and not re.search("[&<]", text):
            return str(text)
    raise UnreadableFile(
        f"line {element.sourceline} uses an entity that is defined elsewhere or by other entities, and such are never "
        "fetched or expanded. Put its text in its place."
    )


def _is_unseen(element: Element) -> bool:
    if name_of(element) in _UNSEEN:
        return True
    if not element.attrib or name_of(element) in ("html", "body", "main", "article"):
        return False
    marks = " ".join(element.get(name, "") for name in ("class", "id", "role", "epub:type"))
    return "hidden" in element.attrib or bool(
        _UNSEEN_STYLE.search(element.get("style", "")) or _FURNITURE.search(marks)
    )


def _inline(element: Element) -> str:
    if not (name := name_of(element)):
        return _entity(element)
    if _is_unseen(element):
        return ""
    text = (element.text or "") + "".join(_inline(child) + (child.tail or "") for child in element)
    if name == "sup":
        return "" if element.find(".//*[@ref-type='bibr']") is not None else _TIGHT + raised(text)
    if name in ("msup", "mfrac") and len(element) == 2:
        first, second = map(_inline, element)
        return first + raised(second) if name == "msup" else f"({first})/({second})"
    if element.get("ref-type") == "bibr" and text[:1].isdigit():
        before = element.getparent().text if (previous := element.getprevious()) is None else previous.tail
        return f"[{text}]" if re.search(r"[\w.] ?$", before or "") else text  # A citation is not part of a dose.
    if name == "sub":
        return _TIGHT + text.strip()
    if name in ("br", "break"):
        return _BREAK
    if name in ("label", "term", "td", "th"):
        return f"{text} "
    return f"{_BREAK}{text}{_BREAK}" if name in _BLOCKS or name == "tr" else text


def _spaced(text: str) -> str:
    text = re.sub(rf"(?<=\d){_TIGHT}(?=\d)", "_", re.sub(rf"\n\s*{_TIGHT}", _TIGHT, text)).replace(_TIGHT, "")
    lines = (" ".join(line.split()) for line in _BETWEEN_HAN.sub("", text).split(_BREAK))
    return "\n".join(filter(None, lines))


def text_within(element: Element | None) -> str:
    return "" if element is None else _spaced(_inline(element))


def passages_of(element: Element, depth: int = 0) -> Iterator[Paragraph]:
    """`depth` counts the JATS sections around the element."""
    name = name_of(element)
    if _is_unseen(element):
        return
    if re.fullmatch("h[1-6]", name):
        yield Paragraph(text_within(element).replace("\n", " "), int(name[1]))
    elif name in ("pre", "preformat"):
        yield Paragraph(_inline(element).replace(_BREAK, "\n").replace(_TIGHT, "").strip("\n"))
    elif name == "table" and (rows := _rows(element)):
        yield from (Paragraph(text_within(child)) for child in element if name_of(child) == "caption")
        yield Paragraph(table_text(rows))
    else:
        yield from _mixed(element, depth + (name in _NESTING))


def _mixed(element: Element, depth: int) -> Iterator[Paragraph]:
    """Running text with blocks among it."""
    name, held, items = name_of(element), element.text or "", 0
    numbered = name == "ol" or element.get("list-type") == "order"
    for child in element:
        inner = name_of(child)
        if inner == "title" and name in _NESTING:
            yield Paragraph(_spaced(held + _inline(child)).replace("\n", " "), depth)
            held = ""
        elif inner == "caption" or not (inner in _BLOCKS or any(name_of(each) in _BLOCKS for each in child.iter())):
            held += _inline(child).strip(_BREAK) if inner == "caption" else _inline(child)
        else:
            yield Paragraph(_spaced(held))
            held, within = "", [each for each in passages_of(child, depth) if each.text]
            if inner in ("li", "list-item") and within and within[0].level is None:
                items += 1
                within[0] = Paragraph(f"{f'{items}.' if numbered else '-'} {within[0].text}")
            yield from within
        held += child.tail or ""
    yield Paragraph(_spaced(held))


def _rows(table: Element) -> list[list[str]]:
    """A cell that spans rows is repeated in each, so that a row reads alone. A table that lays out a page has none."""
    if any(re.fullmatch("table|h[1-6]", name_of(each)) for each in table.iterdescendants()):
        return []
    rows: list[list[str]] = []
    above: dict[int, tuple[int, str]] = {}
    for number, line in enumerate(each for each in table.iter() if name_of(each) in ("tr", "row")):
        row: list[str] = []
        for cell in [*(each for each in line if name_of(each) in ("td", "th", "entry")), None]:
            while above.get(len(row), (-1, ""))[0] >= number:
                row.append(above[len(row)][1])
            for text in () if cell is None else [text_within(cell), *[""] * (_span(cell, "colspan") - 1)]:
                above[len(row)] = (number + _span(cell, "rowspan") - 1, text)
                row.append(text)
        rows.append(row)
    return rows if any(len(row) > 1 for row in rows) else []


def _span(cell: Element, name: str) -> int:
    given = cell.get(name, "1").strip()
    return max(1, min(int(given[:4]), WIDEST_SPAN)) if given.isdecimal() else 1


def page_passages(root: Element, notes: list[str] | None = None) -> list[Paragraph]:
    """A web page's own text. Where it marks its main part, only that."""
    if (body := root.find("body")) is None:
        return []
    parts = body.xpath(".//main | .//*[@role='main']")[:1] or body.xpath(".//article[not(ancestor::article)]") or [body]
    for header in body.xpath("./header[not(.//h1)]"):
        header.clear(keep_tail=True)
    found = [each for part in parts for each in passages_of(part) if each.text]
    if notes is not None and sum(len(each.text) for each in found) + 200 < len(
        "".join(body.itertext()).replace("  ", "")
    ):
        notes.append("Menus, scripts, hidden and struck text, and what lies outside its main part are left out.")
    return found
