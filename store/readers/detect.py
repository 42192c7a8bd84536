"""Telling a file's format from its content."""

import re
import tempfile
import weakref
import zipfile
from itertools import islice
from pathlib import Path

from .cells import BLANKS
from .formats.arrow import arrow_table
from .formats.charsets import marked_encoding
from .formats.consultations import consultations, is_consultations
from .formats.decoding import TextFile
from .formats.delimited import find_table
from .formats.json_lines import is_json_lines, json_lines
from .formats.json_stream import is_json, json_document
from .formats.prose import prose
from .formats.sheets import workbook
from .options import ReadOptions
from .rows import TOO_PACKED, Table, UnreadableFile, most_unpacked

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".psv")
JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")

_FOREIGN = {
    rb"\{\\rtf": "it is an RTF document. Save it as .docx first.",
    rb"7z\xbc\xaf|Rar!\x1a": "it is an archive other than zip or tar. Unpack it first.",
    rb"(?s:.{257})ustar": "it is an archive within archives. Unpack it first.",
    rb"version https://git-lfs": "it is a Git LFS pointer, not the data. Run 'git lfs pull' first.",
}
_BINARY = re.compile(rb"PAR1[\x00-\x1f]|ARROW1\0|\xff\xff\xff\xff..\0\0|PK\x03\x04|\xd0\xcf\x11\xe0|\s*%PDF-", re.S)
_MARKUP = re.compile(r"\s*(?:<!--.*?-->\s*)*+<(?:\?xml|!doctype|[a-z][\w:.-]*[\s>])", re.I | re.S)
_MARKUP_SUFFIXES = (".xml", ".nxml", ".html", ".htm", ".xhtml")


def open_table(path: Path, options: ReadOptions, name: str) -> Table:
    """`name` lends its extension where the content leaves a doubt."""
    file = TextFile(path, options.encoding)
    head = file.raw_head
    if _BINARY.match(head):
        return _unpacked(file, options) if file.compressed else _binary(path, head, options)
    for start, problem in _FOREIGN.items():
        if re.match(start, head) and not options.documents:
            raise UnreadableFile(problem)
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:8192].rstrip(b"\0")))
    if controls > 4 + len(head[:8192]) / 25 and not (marked_encoding(head) or options.encoding):
        raise UnreadableFile("it is not text, nor a format that can be read, such as CSV, xlsx, JSON, PDF or docx.")
    if not file.head.strip(BLANKS) and len(head) < 100_000:
        raise UnreadableFile("it is empty.")
    suffix = Path(re.sub(r"\.(gz|bz2|xz|zstd?)$", "", name.lower())).suffix
    if _is_markup(file.head, suffix):
        from .documents.markup import markup_table

        return markup_table(file, options, suffix)
    if options.documents:
        return prose(file, options)
    if is_consultations(file.head):
        return consultations(file)
    if is_json_lines(file.head):
        return _json(json_lines(file), file.head, options)
    if is_json(file.head):
        doubt = suffix in JSON_SUFFIXES[1:] or "\n" not in file.head.strip()
        one_a_line = doubt and re.match(r'\s*\{ *"[^\n]{20}', file.head) and _has_lines(file)
        return _json(json_lines(file) if one_a_line else json_document(file), file.head, options)
    expected = suffix in TABLE_SUFFIXES or bool(options.map) or options.header_row is not None
    table = find_table(file, options, expected=expected and suffix not in JSON_SUFFIXES)
    if not table and suffix in JSON_SUFFIXES:
        return json_lines(file)
    return table or prose(file, options)


def _is_markup(head: str, suffix: str) -> bool:
    """Markdown may open with a tag too, and a prompt with <s> or <user>."""
    if not (opening := _MARKUP.match(head)):
        return suffix in _MARKUP_SUFFIXES and bool(re.search("</[a-zA-Z]", head))
    if suffix in _MARKUP_SUFFIXES or re.search(r"(?i)(\?xml|!doctype|<html.)$", opening[0]):
        return True
    return suffix not in (".md", ".markdown", *TABLE_SUFFIXES) and bool(re.match(r"\s*<[^<>]+>\s*<\w", head))


def _json(table: Table, head: str, options: ReadOptions) -> Table:
    if options.map or not re.search(r'"resourceType"\s*:\s*"[A-Z]', head):
        return table
    from .documents.fhir import notes_table

    return notes_table(table)


def _has_lines(file: TextFile) -> bool:
    """Whether a second value starts a line, however long or broken the first is."""
    return any(line.startswith("{") for line in islice(file.lines(), 1, 20))


def _binary(path: Path, head: bytes, options: ReadOptions) -> Table:
    if head.lstrip().startswith(b"%PDF"):
        from .documents.pdf import pdf_table

        return pdf_table(path, options)
    if head.startswith(b"\xd0\xcf"):
        if "WordDocument".encode("utf-16-le") in head:
            raise UnreadableFile("it is in Word's old format. Save it as .docx first.")
        return workbook(path, "xls", options)
    if not head.startswith(b"PK"):
        return arrow_table(path, "parquet" if head.startswith(b"PAR1") else "arrow")
    try:
        with zipfile.ZipFile(path) as archive:
            members = set(archive.namelist())
            if sum(member.file_size for member in archive.infolist()) > most_unpacked(path.stat().st_size):
                raise UnreadableFile(TOO_PACKED)
    except zipfile.BadZipFile:
        raise UnreadableFile("the workbook or archive is damaged or cut off. Copy or save it again.") from None
    if "xl/workbook.xml" in members:
        return workbook(path, "xlsx", options)
    if "xl/workbook.bin" in members or b"opendocument.spreadsheet" in head[:200]:
        return workbook(path, "xlsb" if "xl/workbook.bin" in members else "ods", options)
    if "word/document.xml" in members:
        from .documents.word import docx_table

        return docx_table(path, options)
    if "META-INF/container.xml" in members:
        from .documents.epub import epub_table

        return epub_table(path, options)
    if "[Content_Types].xml" in members or "mimetype" in members:
        raise UnreadableFile("it is an office file of a kind that cannot be read. Save it as PDF or .docx first.")
    raise UnreadableFile("it is an archive within archives. Unpack it first.")


def _unpacked(file: TextFile, options: ReadOptions) -> Table:
    """These formats are read out of order, so they need a plain copy, which lasts as long as the table."""
    with tempfile.NamedTemporaryFile(prefix="medcurate-", delete=False) as copy:
        path = Path(copy.name)
        try:
            for chunk in file.raw():
                copy.write(chunk)
                if copy.tell() > most_unpacked(file.path.stat().st_size):
                    raise UnreadableFile(TOO_PACKED)
            copy.flush()
            table = _binary(path, file.raw_head, options)
        except BaseException:
            path.unlink()
            raise
    weakref.finalize(table.blocks, path.unlink)
    return table
