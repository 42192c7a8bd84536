"""The account of what was read, as the command line and the TUI give it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from .text import counted

if TYPE_CHECKING:
    from medcurate.store.ingest import SourceReport
    from medcurate.store.readers import Preview

FILES_LISTED = 40
PREVIEWED = 600
DOCUMENTS = ("pdf", "docx", "epub", "html", "jats", "pubmed", "fhir")
WITHOUT_COLUMNS = ("text", "transcript", "consultations", *DOCUMENTS)


def source_lines(reports: Sequence["SourceReport"]) -> Iterator[str]:
    """How each file was read, and what was set aside."""
    listed = list(reports)
    if len(listed) > FILES_LISTED:
        noted = {tuple(report.notes): report for report in reversed(reports) if report.notes}  # Each note once.
        listed = [
            report
            for report in reports
            if report.status == "skipped" or report.unreadable or noted.get(tuple(report.notes)) is report
        ][:FILES_LISTED]
    for report in listed:
        yield f"{report.name}: {_outcome(report)}"
        for line in _details(report):
            yield f"  {line}"
    if len(reports) > 1:
        added, unreadable = sum(each.added for each in reports), sum(each.unreadable for each in reports)
        skipped = sum(each.status == "skipped" for each in reports)
        parts = [f"{counted(added, 'record')} added from {counted(len(reports) - skipped, 'file')}"]
        parts += [f"{unreadable:,} unreadable"] * bool(unreadable) + [f"{skipped:,} skipped"] * bool(skipped)
        yield ", ".join(parts) + ("; --json lists every file." if len(listed) < len(reports) else ".")


def preview_lines(seen: "Preview") -> Iterator[str]:
    """How a file would be read, and its first record as it is understood."""
    mapping = ",".join(f"{field}={column}" for field, column in seen.mapping.items())
    described = ", ".join(filter(None, (seen.format, seen.encoding, seen.shape)))
    yield f"{seen.name}: {described}" + ("" if seen.format in WITHOUT_COLUMNS or not mapping else f": {mapping}")
    yield from (f"  {line}" for line in (*seen.notes, *map(str, seen.rejects)))
    for record in seen.records[:1]:
        yield f"The first record, of kind {record.kind}:"
        parts = [
            *zip(record.roles, record.texts, strict=True),
            *((f"meta {k}", str(v)) for k, v in record.meta.items()),
        ]
        for role, text in parts:
            shown = text if len(text) <= PREVIEWED else f"{text[: PREVIEWED // 2]} … {text[-PREVIEWED // 2 :]}"
            yield f"  [{role}] " + shown.replace("\n", "\n    ")


def _outcome(report: "SourceReport") -> str:
    if report.status == "skipped":
        return "skipped"
    if report.status == "joined":
        return "joined"
    if report.status == "unchanged":
        return "read before, so nothing is added"
    counts = {"there already": report.known, "of the earlier reading dropped": report.removed}
    counts["unreadable"] = report.unreadable
    parts = [f"{counted(report.added, 'record')} added", *(f"{n:,} {label}" for label, n in counts.items() if n)]
    return ("" if report.status == "read" else f"{report.status}; ") + ", ".join(parts)


def _details(report: "SourceReport") -> list[str]:
    lines = []
    if report.format:
        mapping = ",".join(f"{field}={column}" for field, column in report.mapping.items())
        described = ", ".join(filter(None, (report.format, report.encoding, report.shape)))
        lines.append(described if report.format in WITHOUT_COLUMNS else f"{described}: {mapping}")
    lines += [note.removeprefix(f"Cannot read {report.name}: ") for note in report.notes]
    unit = "item" if report.format == "json" else "line" if report.encoding else "row"
    where = "" if report.format in DOCUMENTS else f"{'item' if report.format == 'xml' else unit} {{}}: "
    lines += [where.format(reject.row) + reject.reason for reject in report.rejects]
    if report.rejects and report.unreadable > len(report.rejects):
        lines.append("'medcurate status --reasons' lists the other unreadable rows.")
    return lines
