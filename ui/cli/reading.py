"""The options that say how to read files, and the account of what was read."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from medcurate.ui.text import counted

if TYPE_CHECKING:
    from medcurate.store.ingest import SourceReport

FILES_LISTED = 40

_OPTIONS: dict[str, dict[str, Any]] = {
    "map": {
        "multiple": True,
        "metavar": "FIELD=COLUMN,…",
        "help": "Which column holds which field, as in question=ask,answer=reply. Columns may be numbers from 1.",
    },
    "encoding": {"metavar": "NAME", "help": "The text encoding, such as gb18030, if it is not detected."},
    "separator": {"metavar": "CHARACTER", "help": "What stands between a table's cells, or 'tab'."},
    "header_row": {"type": int, "metavar": "N", "help": "The line with a table's column names; 0 when it has none."},
    "sheet": {"metavar": "NAME", "help": "The one sheet of a workbook to read."},
    "answer_base": {"type": int, "metavar": "0|1", "help": "The first option's number, where answers are numbers."},
    "documents": {
        "type": click.Choice(["file", "section", "paragraph", "line"]),
        "help": "Read as plain text, and make a document of each of these.",
    },
}


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them checked, as `options: ReadOptions`."""

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        from medcurate.store.readers.options import ReadOptions

        given = {name: arguments.pop(name) for name in _OPTIONS}
        given["map"] = ",".join(given["map"]) or None
        options = ReadOptions.parse({name: value for name, value in given.items() if value is not None}, "options")
        command(options=options, **arguments)

    decorated: Callable[..., None] = with_options
    for name, settings in reversed(_OPTIONS.items()):
        decorated = click.option(f"--{name.replace('_', '-')}", name, **settings)(decorated)
    return decorated


def show_sources(reports: Sequence["SourceReport"], write: Callable[[str], None] | None = None) -> None:
    """How each file was read, and what was set aside. `write` defaults to stdout."""
    from .output import show

    write = write or show
    listed = list(reports)
    if len(listed) > FILES_LISTED:
        listed = [report for report in reports if report.status == "skipped" or report.unreadable][:FILES_LISTED]
    for report in listed:
        write(f"{report.name}: {_outcome(report)}")
        for line in _details(report):
            write(f"  {line}")
    if len(reports) > 1:
        added, unreadable = sum(each.added for each in reports), sum(each.unreadable for each in reports)
        skipped = sum(each.status == "skipped" for each in reports)
        parts = [f"{counted(added, 'record')} added from {counted(len(reports) - skipped, 'file')}"]
        parts += [f"{unreadable:,} unreadable"] * bool(unreadable) + [f"{skipped:,} skipped"] * bool(skipped)
        write(", ".join(parts) + ("; --json lists every file." if len(listed) < len(reports) else "."))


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
