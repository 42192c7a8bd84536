"""Telling a file's format from its content."""

import re
import tempfile
import weakref
import zipfile
from itertools import islice
from pathlib import Path

from medcurate.store.readers.cells import BLANKS
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import Table, UnreadableFile

from .arrow import arrow_table
from .charsets import marked_encoding
from .decoding import TextFile
from .delimited import find_table
from .json_lines import is_json_lines, json_lines
from .json_stream import is_json, json_document
from .prose import prose
from .sheets import workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".psv")
JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")

_FOREIGN = {
    rb"%PDF": "it is a PDF. Convert it to text or Markdown first.",
    rb"\{\\rtf": "it is an RTF document. Save it as plain text first.",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar": "it is an archive. Unpack it first.",
    rb"version https://git-lfs": "it is a Git LFS pointer, not the data. Run 'git lfs pull' first.",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html)": "it is XML or HTML. Convert it to JSONL, CSV or text first.",
}


def open_table(path: Path, options: ReadOptions, name: str) -> Table:
    """`name` lends its extension where the content leaves a doubt."""
    file = TextFile(path, options.encoding)
    head = file.raw_head
    if re.match(rb"PAR1[\x00-\x1f]|ARROW1\0|\xff\xff\xff\xff..\0\0|PK\x03\x04|\xd0\xcf\x11\xe0", head, re.S):
        return _unpacked(file, options) if file.compressed else _binary(path, head, options)
    for start, problem in _FOREIGN.items():
        if re.match(start, head) and not options.documents:
            raise UnreadableFile(problem)
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:8192].rstrip(b"\0")))
    if controls > 4 + len(head[:8192]) / 25 and not (marked_encoding(head) or options.encoding):
        raise UnreadableFile("it is not text, nor a format that can be read: CSV, xlsx, JSON, JSONL, Parquet or Arrow.")
    if not file.head.strip(BLANKS) and len(head) < 100_000:
        raise UnreadableFile("it is empty.")
    if options.documents:
        return prose(file, options)
    suffix = Path(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    if is_json_lines(file.head):
        return json_lines(file)
    if is_json(file.head):
        doubt = suffix in JSON_SUFFIXES[1:] or "\n" not in file.head.strip()
        one_a_line = doubt and re.match(r'\s*\{ *"[^\n]{20}', file.head) and _has_lines(file)
        return json_lines(file) if one_a_line else json_document(file)
    expected = suffix in TABLE_SUFFIXES or bool(options.map) or options.header_row is not None
    table = find_table(file, options, expected=expected and suffix not in JSON_SUFFIXES)
    if not table and suffix in JSON_SUFFIXES:
        return json_lines(file)
    return table or prose(file, options)


def _has_lines(file: TextFile) -> bool:
    """Whether a second value starts a line, however long or broken the first is."""
    return any(line.startswith("{") for line in islice(file.lines(), 1, 20))


def _binary(path: Path, head: bytes, options: ReadOptions) -> Table:
    if head.startswith(b"\xd0\xcf"):
        return workbook(path, "xls", options)
    if not head.startswith(b"PK"):
        return arrow_table(path, "parquet" if head.startswith(b"PAR1") else "arrow")
    try:
        with zipfile.ZipFile(path) as archive:
            members = set(archive.namelist())
    except zipfile.BadZipFile:
        raise UnreadableFile("the workbook or archive is damaged or cut off. Copy or save it again.") from None
    if "xl/workbook.xml" in members:
        return workbook(path, "xlsx", options)
    if "xl/workbook.bin" in members or b"opendocument.spreadsheet" in head[:200]:
        return workbook(path, "xlsb" if "xl/workbook.bin" in members else "ods", options)
    if "word/document.xml" in members:
        raise UnreadableFile("it is a Word document. Save it as plain text first.")
    raise UnreadableFile("it is an archive. Unpack it first.")


def _unpacked(file: TextFile, options: ReadOptions) -> Table:
    """These formats are read out of order, so they need a plain copy, which lasts as long as the table."""
    with tempfile.NamedTemporaryFile(prefix="medcurate-", delete=False) as copy:
        path = Path(copy.name)
        try:
            copy.writelines(file.raw())
            copy.flush()
            table = _binary(path, file.raw_head, options)
        except BaseException:
            path.unlink()
            raise
    weakref.finalize(table.blocks, path.unlink)
    return table
