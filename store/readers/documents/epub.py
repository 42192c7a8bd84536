"""An EPUB's chapters, in the order of its spine."""

import posixpath
import zipfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from medcurate.store.readers.formats.decoding import DAMAGE
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import BadRow, Table, UnreadableFile

from .sections import Paragraph, document_table
from .trees import parsed_html, parsed_xml, passages_of, text_within


def epub_table(path: Path, options: ReadOptions) -> Table:
    try:
        with zipfile.ZipFile(path) as book:
            passages = list(_passages(book))
    except (*DAMAGE, zipfile.BadZipFile, RuntimeError, KeyError, StopIteration):
        raise UnreadableFile("the book is damaged. Copy or convert it again.") from None
    return document_table("epub", passages, options.documents, [])


def _passages(book: zipfile.ZipFile) -> Iterator[Paragraph | BadRow]:
    place = next(parsed_xml(book.read("META-INF/container.xml")).iter("{*}rootfile")).get("full-path", "")
    package = parsed_xml(book.read(place))
    items = {item.get("id"): item for item in package.iter("{*}item")}
    yield Paragraph.title(text_within(package.find("{*}metadata/{*}title")))
    for number, name in enumerate(dict.fromkeys(each.get("idref") for each in package.iter("{*}itemref")), 1):
        item = items[name]
        if "nav" in item.get("properties", "").split() or "html" not in item.get("media-type", "html"):
            continue
        try:
            data = book.read(
                posixpath.normpath(posixpath.join(posixpath.dirname(place), unquote(item.get("href", ""))))
            )
            root = parsed_html(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
        except KeyError:
            yield BadRow(f"part {number} of the book is missing from the file; copy it again")
        except UnicodeError:
            yield BadRow(f"part {number} of the book is encrypted or not UTF-8; use a copy without DRM")
        else:
            for body in root.findall("body"):
                yield from passages_of(body)
