"""Each source's health."""

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.rule import Rule
from rich.text import Text

from medcurate.store import Corpus
from medcurate.ui.text import counted, whole_percent
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, joined, one_line, plain
from medcurate.ui.tui.widgets.record_text import Wrapped
from medcurate.ui.workflows.inspecting.sources import (
    FEWEST_TO_WARN,
    SHARES,
    SourceHealth,
    health_report,
    share_name,
    source_health,
)

SOURCES_WITH_EXAMPLES = 30


async def warn_of_sources(app: Shell) -> None:
    """Say which sources are broken as a whole."""
    corpus = app.workspace.corpus
    sources = (await app.background.call(app.workspace.summary)).sources
    if any(each["records"] >= FEWEST_TO_WARN for each in sources):
        found = await app.background.call(source_health, corpus)
        app.warn(*(line for each in found for line in each.warning_lines()))


def health_view(corpus: Corpus) -> RenderableType:
    report = health_report(corpus, most_sources=SOURCES_WITH_EXAMPLES)
    found = sorted(report.sources, key=lambda each: not each.warnings)
    parts: list[RenderableType] = [
        Wrapped(plain(line, "bold yellow")) for each in found for line in each.warning_lines()
    ]
    parts += [Text()] * bool(parts)
    for each in found:
        parts += [
            joined([one_line(each.file, "bold"), Text(counted(each.records, "record"), FAINT)]),
            Padding.indent(joined((_share(each, key) for key in SHARES), "  "), 2),
        ]
    for each in found:
        examples = [
            Wrapped(Text.assemble(plain(f"{fault} ", "cyan"), plain(f"{name} ", FAINT), plain(text)))
            for fault, name, text in report.examples(each)
        ]
        parts += [Rule(one_line(each.file, "bold"), style=FAINT, align="left"), *examples] if examples else []
    return Group(*parts, Text(), *(plain(remark, FAINT) for remark in report.remarks))


def _share(health: SourceHealth, key: str) -> Text | None:
    if (share := health.shares[key]) is None:
        return None
    written = whole_percent(share)
    return plain(f"{share_name(key)} {written}", "bold yellow" if key in health.warnings else "" if share else FAINT)
