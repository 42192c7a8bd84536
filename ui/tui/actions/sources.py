"""Each source's health."""

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.rule import Rule
from rich.text import Text

from medcurate.curate.scoring.unchecked import facts_unchecked
from medcurate.store import Corpus
from medcurate.ui.text import counted
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, joined, one_line, plain
from medcurate.ui.tui.widgets.record_text import Wrapped
from medcurate.ui.workflows.sources import FEWEST_TO_WARN, SHARES, SourceHealth, excerpts, share_name, source_health

SOURCES_WITH_EXAMPLES = 30


async def warn_of_sources(app: Shell) -> None:
    """Say which sources are broken as a whole."""
    corpus = app.workspace.corpus
    sources = (await app.background.call(app.workspace.summary)).sources
    if any(each["records"] >= FEWEST_TO_WARN for each in sources):
        found = await app.background.call(source_health, corpus)
        app.warn(*(line for each in found for line in each.warning_lines()))


def health_view(corpus: Corpus) -> RenderableType:
    found = sorted(source_health(corpus), key=lambda each: not each.warnings)
    with_examples = found[:SOURCES_WITH_EXAMPLES]
    texts = excerpts(corpus, [seq for each in with_examples for seqs in each.seqs.values() for seq in seqs[:1]])
    parts: list[RenderableType] = [
        Wrapped(plain(line, "bold yellow")) for each in found for line in each.warning_lines()
    ]
    parts += [Text()] * bool(parts)
    for each in found:
        parts += [
            joined([one_line(each.file, "bold"), Text(counted(each.records, "record"), FAINT)]),
            Padding.indent(joined((_share(each, key) for key in SHARES), "  "), 2),
        ]
    if any(each.sampled < each.records for each in found):
        most = counted(max(each.sampled for each in found), "record")
        parts.append(Text(f"Shares but the last are from up to {most} of each source.", FAINT))
    for each in with_examples:
        examples = [
            Wrapped(Text.assemble(plain(f"{share_name(key)} ", "cyan"), plain(f"{name} ", FAINT), plain(texts[seq])))
            for key in SHARES
            for name, seq in zip(each.examples[key], each.seqs[key][:1], strict=False)
        ]
        parts += [Rule(one_line(each.file, "bold"), style=FAINT, align="left"), *examples] if examples else []
    return Group(*parts, plain(f"\n{facts_unchecked()}", FAINT))


def _share(health: SourceHealth, key: str) -> Text | None:
    if (share := health.shares[key]) is None:
        return None
    written = "<1%" if 0 < share < 0.005 else f"{share:.0%}"
    return plain(f"{share_name(key)} {written}", "bold yellow" if key in health.warnings else "" if share else FAINT)
