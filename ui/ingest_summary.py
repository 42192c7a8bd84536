"""The account of what was read, as the command line and the TUI give it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from .text import counted

if TYPE_CHECKING:
    from medcurate.store.ingest import SourceReport

FILES_LISTED = 40


def source_lines(reports: Sequence["SourceReport"]) -> Iterator[str]:
    """How each file was read, and what was set aside."""
    listed = list(reports)
    if len(listed) > FILES_LISTED:
        listed = [report for report in reports if report.status == "skipped" or report.unreadable][:FILES_LISTED]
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


def _outcome(report: "SourceReport") -> str:
    if report.status == "skipped":
        return "skipped"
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
        lines.append(described if report.format in ("text", "transcript") else f"{described}: {mapping}")
    lines += [note.removeprefix(f"Cannot read {report.name}: ") for note in report.notes]
    unit = "item" if report.format == "json" else "line" if report.encoding else "row"
    lines += [f"{unit} {reject.row}: {reject.reason}" for reject in report.rejects]
    if report.rejects and report.unreadable > len(report.rejects):
        lines.append("'medcurate status --reasons' lists the other unreadable rows.")
    return lines
