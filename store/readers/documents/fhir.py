"""The notes in FHIR resources, from a bundle or from NDJSON. Codes and measurements are not prose, and give none."""

import base64
import binascii
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from medcurate.store.readers.cells import tidy
from medcurate.store.readers.options import ReadOptions
from medcurate.store.readers.rows import TOO_DEEP, BadRow, Cells, Row, Table, UnreadableFile, too_deep

from .sections import Paragraph, sections
from .trees import page_passages, parsed_html


def notes_table(resources: Table) -> Table:
    passed_over = Counter[str]()

    def notes(rows: Iterator[Row]) -> Iterator[Row]:
        passed_over.clear()
        for number, cells in rows:
            if isinstance(cells, BadRow) or too_deep(cells):
                yield number, cells if isinstance(cells, BadRow) else BadRow(TOO_DEEP)
                continue
            for resource in _resources(cells):
                found = list(_notes(resource))
                passed_over[str(resource["resourceType"])[:40]] += not found
                yield from ((number, each) for each in found)

    table = replace(resources.transformed(notes), format="fhir", prose=True, notes=[])
    count = sum(1 for _ in table.rows())
    kinds = ", ".join(f"{number:,} {kind}" for kind, number in passed_over.most_common(4) if number)
    if not count:
        raise UnreadableFile(
            f"it is FHIR, and holds no note: only resources such as {kinds or 'none'}. "
            "Export DocumentReference, DiagnosticReport or Composition with their text."
        )
    if kinds:
        table.notes.append(f"Resources without a note give no record: {passed_over.total():,}, such as {kinds}.")
    return table


def _objects(value: Any) -> list[Cells]:
    return [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)]


def _resources(cells: Cells) -> Iterator[Cells]:
    if "resourceType" in cells and cells["resourceType"] != "Bundle":
        yield cells
    for inner in (*_objects(cells.get("resource")), *_objects(cells.get("entry")), *_objects(cells.get("contained"))):
        yield from _resources(inner)


def _notes(resource: Cells) -> Iterator[Cells | BadRow]:
    kind, own_id = str(resource["resourceType"])[:40], resource.get("id")
    attachments = [
        each for content in _objects(resource.get("content")) for each in _objects(content.get("attachment"))
    ]
    attachments += [resource] if kind == "Binary" else _objects(resource.get("presentedForm"))
    texts: list[Any] = [_attached(each, kind) for each in attachments]
    if any(isinstance(text, str) for text in texts):  # The others are the same note in other formats.
        texts = [text for text in texts if isinstance(text, str)]
    if isinstance(conclusion := resource.get("conclusion"), str) and not any(conclusion in str(each) for each in texts):
        texts.append(conclusion)
    if kind == "Composition":
        texts.append(_prose([Paragraph.title(str(resource.get("title") or "")), *_composed(resource, 1)]))
    texts += [each.get("text") for each in _objects(resource.get("note"))]
    texts += [each.get("contentString") for each in _objects(resource.get("payload"))]
    if texts and "entered-in-error" in (resource.get("status"), resource.get("docStatus")):
        texts = [BadRow(f"a {kind} is marked as entered in error")]
    labels = [each.get("text") for name in ("type", "code") for each in _objects(resource.get(name))]
    for text in dict.fromkeys(each for each in texts if isinstance(each, str | BadRow) and each):
        if isinstance(text, BadRow):
            yield text
        elif tidy(text):
            yield {"id": own_id and f"{kind}/{own_id}", "text": text, "section": next(filter(None, labels), kind)}


def _composed(parent: Cells, level: int) -> Iterator[Paragraph]:
    for section in _objects(parent.get("section")):
        yield Paragraph(str(section.get("title") or ""), level)
        for narrative in _objects(section.get("text")):
            yield from page_passages(parsed_html(str(narrative.get("div") or "")))
        yield from _composed(section, level + 1)


def _prose(passages: list[Paragraph]) -> str:
    return "\n\n".join(each["text"] for each in sections(passages, "file", []) if isinstance(each, dict))


def _attached(attachment: Cells, kind: str) -> str | BadRow:
    media, _, charset = (
        str(attachment.get("contentType") or "text/plain").lower().replace(" ", "").partition(";charset=")
    )
    if not attachment.get("data"):
        return BadRow(f"a {kind} only links to its note, which is never fetched; export it with the data inline")
    try:
        data = base64.b64decode("".join(str(attachment["data"]).split()), validate=True)
        if media == "application/pdf":
            return _pdf_text(data)
        if media not in ("text/plain", "text/markdown", "text/html", "application/xhtml+xml"):
            return BadRow(f"a {kind}'s note is not text, HTML or PDF; export it as one of these")
        text = data.decode(charset.strip('"') or "utf-8-sig")
        return _prose(page_passages(parsed_html(text))) if "html" in media else text
    except (binascii.Error, ValueError, LookupError):
        return BadRow(f"a {kind}'s note is not valid base64 of text in its stated encoding")
    except UnreadableFile as error:
        return BadRow(f"a {kind}'s note cannot be read: {str(error).rstrip('.')}")


def _pdf_text(data: bytes) -> str | BadRow:
    from .pdf import pdf_table

    with TemporaryDirectory(prefix="medcurate-") as folder:
        (path := Path(folder, "note.pdf")).write_bytes(data)
        rows = [cells for _, cells in pdf_table(path, ReadOptions(documents="file")).rows()]
    bad = [cells for cells in rows if isinstance(cells, BadRow)]
    return bad[0] if bad else "\n\n".join(cells["text"] for cells in rows if isinstance(cells, dict))
