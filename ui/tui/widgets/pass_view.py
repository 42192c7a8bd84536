"""One pass: what it does, why it took records out, and its options."""

from collections.abc import Sequence
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from medcurate.curate.pipeline.registry import summary
from medcurate.store.queries.funnel import StepCounts
from medcurate.ui.text import counted
from medcurate.ui.tui.draft import Row
from medcurate.ui.tui.forms.fields import pass_fields
from medcurate.ui.tui.theme import COLOURS, FAINT, joined, one_line, plain

WIDEST_VALUE = 30
KEYS = {
    "keyword": "t drafts the terms of a specialty.",
    "boilerplate": "l lists the lines, to spare or add one.",
    "judge": "g sets the judge, the count and the budget.",
}


def pass_view(row: Row, counts: StepCounts | None, reasons: Sequence[dict[str, Any]]) -> RenderableType:
    facts = [
        Text(f"keeps if {row.step.band.reasons()[0]}", FAINT) if row.step and row.step.band else None,
        Text(f"rewrote {counted(counts.rewritten, 'record')}", FAINT) if counts and counts.rewritten else None,
    ]
    parts: list[RenderableType] = [joined([plain(summary(type(row.curation_pass))), joined(facts)], "\n")]
    if hint := KEYS.get(row.curation_pass.name):
        parts.append(Text(hint, "cyan"))
    if reasons:
        parts += [Text(), _reasons(reasons)]
    return Group(*parts, Text(), _options(row))


def _three_columns(first_to_the_right: bool) -> Table:
    table = Table.grid(padding=(0, 2), expand=True)
    table.add_column(justify="right" if first_to_the_right else "left")
    table.add_column(max_width=WIDEST_VALUE, no_wrap=True)
    table.add_column(ratio=1, no_wrap=True)
    return table


def _reasons(reasons: Sequence[dict[str, Any]]) -> Table:
    table = _three_columns(first_to_the_right=True)
    for each in reasons:
        style, code = COLOURS[each["verdict"]], each["code"] or each["verdict"]
        table.add_row(Text(f"{each['records']:,}", style), one_line(code, style), one_line(each["example_reason"]))
    return table


def _options(row: Row) -> Table:
    """Those that the recipe sets come first."""
    table = _three_columns(first_to_the_right=False)
    fields = pass_fields(type(row.curation_pass))
    for field in sorted(fields, key=lambda field: field.name not in row.settings):
        is_set = field.name in row.settings
        value = one_line(field.written(row.settings[field.name]), "bold cyan") if is_set else one_line(field.hint)
        table.add_row(one_line(field.name, "bold" if is_set else ""), value, one_line(field.help, FAINT))
    return table
