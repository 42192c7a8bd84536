"""The kept records: the claim, the mix, the test sets and the releases."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from medcurate.ui.text import counted
from medcurate.ui.tui.theme import FAINT, joined, one_line, plain
from medcurate.ui.workflows.delivering.kept_set import KeptSet

from .record_text import Wrapped

VALUES_SHOWN = 6


def set_view(kept: KeptSet) -> RenderableType:
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(style="cyan", justify="right")
    table.add_column(ratio=1)
    for facet, counts in kept.mix.items():
        if counts and (facet != "origin" or counts != [("real", counts[0][1])]):
            table.add_row(facet, Wrapped(_shares(counts)))
    for each in kept.test_sets:
        parts = ", ".join(f"{count:,} {part}" for part, count in each.parts.items())
        table.add_row("test set", plain(f"{each.name}: {parts}; {counted(each.overlaps, 'overlapping record')}"))
    for release in reversed(kept.releases):
        facts = f"{counted(release.records, 'record')}, {release.made_at:%Y-%m-%d}, {release.facts['claim']['status']}"
        table.add_row("release", plain(f"{release.name}: {facts.replace('_', ' ')}"))
    headline, *statements = kept.limits
    return Group(plain(headline, "bold"), table, *(plain(line, "yellow") for line in statements))


def _shares(counts: list[tuple[str, int]]) -> Text:
    whole, rest = sum(count for _, count in counts), counts[VALUES_SHOWN:]
    shown = counts[:VALUES_SHOWN] + [(f"{len(rest):,} more", sum(count for _, count in rest))] * bool(rest)
    return joined(Text.assemble(one_line(name), f" {n / whole:.0%}", (f" ({n:,})", FAINT)) for name, n in shown)
