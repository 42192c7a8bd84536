"""Files of XML or HTML: a web page, JATS or PubMed articles, or records."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from lxml import etree

from medcurate.store.readers.formats.decoding import TextFile, as_text
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import BadRow, Cells, Row, Table, UnreadableFile, in_blocks

from .sections import Paragraph, document_table, note, sections
from .trees import SAFELY, Element, name_of, not_xml, page_passages, parsed_html, passages_of, text_within
from .xml_records import record_tag, xml_cells

LARGEST_PAGE = 50_000_000
SURVEYED_ELEMENTS = 5000
FEED_BYTES = 65_536
_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
_HTML_ROOTS = frozenset(("html", "head", "body", "div", "p", "h1", "h2", "table", "meta", "section", "main", "ul"))


def markup_table(file: TextFile, options: ReadOptions, suffix: str) -> Table:
    head = re.sub(r"<!--.*?-->|<!DOCTYPE[^\[>]*\[.*?\]\s*>", "", file.head[:50_000], flags=re.S)
    root = found[1].lower() if (found := _ROOT.search(head)) else ""
    is_xml = suffix in (".xml", ".nxml") or head.lstrip().startswith("<?xml")
    if root == "html" or (
        not is_xml and (root in _HTML_ROOTS or "htm" in suffix or "doctype html" in head[:99].lower())
    ):
        return _web_page(file, options)
    notes: list[str] = []
    if root.startswith("pubmed"):
        return _table("pubmed", file, ("PubmedArticle", "PubmedBookArticle"), _abstract, notes)
    if re.search(r"<article[\s>]", head) and re.search(r"<(front|sec|article-title)[\s>]", head):
        return _table("jats", file, ("article",), lambda each: _article(each, options.documents, notes), notes)
    if 'xmlns="http://hl7.org/fhir"' in head[:2000]:
        raise UnreadableFile("it is FHIR in XML. Export it as JSON or NDJSON.")
    elements: list[Element] = []
    try:
        elements.extend(islice(_ended(file), SURVEYED_ELEMENTS))
    except BadRow as problem:
        if not record_tag(elements, options.map):
            raise UnreadableFile(f"{problem}.") from None
    if not (tag := record_tag(elements, options.map)):
        raise UnreadableFile("it is XML without records: no element holds fields, such as a question and an answer.")
    return _table("xml", file, (tag,), lambda each: iter([xml_cells(each)]), notes)


def _ended(file: TextFile) -> Iterator[Element]:
    """Each element as it ends. Where the file is broken, a BadRow is raised."""
    parser = etree.XMLPullParser(["end"], encoding="utf-8", **SAFELY)
    chunks = file.chunks()
    try:
        for chunk in chain([next(chunks, b"").lstrip()], chunks):
            for start in range(0, len(chunk), FEED_BYTES):
                parser.feed(chunk[start : start + FEED_BYTES])
                yield from (element for _, element in parser.read_events())
        parser.close()
    except etree.XMLSyntaxError as error:
        yield from (element for _, element in parser.read_events())
        raise BadRow(f"{not_xml(error)} What follows is not read") from None
    yield from (element for _, element in parser.read_events())


def _table(
    name: str,
    file: TextFile,
    tags: tuple[str, ...],
    read: Callable[[Element], Iterator[Cells | BadRow]],
    notes: list[str],
) -> Table:
    def found() -> Iterator[Cells | BadRow]:
        try:
            for element in _ended(file):
                if name_of(element) not in tags or any(name_of(each) in tags for each in element.iterancestors()):
                    continue
                try:
                    yield from read(element)
                except UnreadableFile as error:
                    yield BadRow(str(error).rstrip("."))
                element.clear()  # Files of many articles or records are streamed.
                if (before := element.getprevious()) is not None and before.tag == element.tag:
                    element.getparent().remove(before)
        except BadRow as problem:
            yield problem

    def rows() -> Iterator[Row]:
        return enumerate(found(), 1)

    return Table(name, lambda: in_blocks(rows(), file.share_read), file.encoding, notes, prose=name != "xml")


def _web_page(file: TextFile, options: ReadOptions) -> Table:
    data = bytearray()
    for chunk in file.chunks():
        data += chunk
        if len(data) > LARGEST_PAGE:
            raise UnreadableFile(f"it is a web page of over {LARGEST_PAGE // 1_000_000} MB. Part it first.")
    text = as_text(bytes(data))
    if re.search("[\udc80-\udcff]", text):
        raise UnreadableFile(
            f"it holds bytes that are not {file.encoding}. If it has another encoding, give --encoding."
        )
    root, notes = parsed_html(text), list[str]()
    passages = page_passages(root, notes)
    if sum(each.level == 1 for each in passages) == 1:  # The page's title.
        passages = [Paragraph(each.text, each.level - 1) if each.level else each for each in passages]
    return document_table("html", passages, options.documents, notes, encoding=file.encoding)


def _article(article: Element, unit: str | None, notes: list[str]) -> Iterator[Cells | BadRow]:
    passages = [Paragraph.title(text_within(article.find("{*}front//{*}article-title")).replace("\n", " "))]
    for part in article.iterfind("{*}front//{*}abstract"):
        passages += [Paragraph("Abstract", 1)] * (part.find("{*}title") is None) + list(passages_of(part))
    for path in ("{*}body", "{*}floats-group", "{*}back/{*}app-group", "{*}back/{*}glossary", "{*}back/{*}sec"):
        passages += [each for part in article.iterfind(path) for each in passages_of(part)]
    if article.find("{*}back") is not None:
        note(notes, "Authors, acknowledgements and reference lists are left out.")
    ids = {each.get("pub-id-type"): each.text for each in article.iterfind("{*}front//{*}article-id")}
    known = {name: ids[name] for name in ("doi", "pmid") if ids.get(name)}
    found = [each if isinstance(each, BadRow) else each | known for each in sections(passages, unit, notes)]
    yield from found or [BadRow("an article has neither an abstract nor a body")]


def _abstract(citation: Element) -> Iterator[Cells | BadRow]:
    title = text_within(citation.find(".//ArticleTitle")) or text_within(citation.find(".//BookTitle"))
    passages = [Paragraph.title(title)]
    for part in citation.iterfind(".//Abstract/AbstractText"):
        label = part.get("Label", "").replace("UNLABELLED", "")
        passages += [Paragraph(label.capitalize(), 1), Paragraph(text_within(part))]
    pmid = citation.findtext(".//PMID")
    for each in sections(passages, "file", []) if any(each.text and each.level is None for each in passages) else ():
        if isinstance(each, dict):
            yield {"id": f"PMID{pmid}" if pmid else None, "text": each["text"], "section": title}
            return
    yield BadRow("a citation has no abstract")
