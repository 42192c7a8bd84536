from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("sources")
@click.option(
    "--examples",
    type=click.IntRange(0, 3),
    default=1,
    show_default=True,
    metavar="N",
    help="Examples to show of each fault in each source.",
)
@workspace_option
@json_option
def command(examples: int, workspace: Path, as_json: bool) -> None:
    """Show each source's share of garbled, advertising, templated, off-topic and duplicate records."""
    from medcurate.curate.scoring.unchecked import facts_unchecked
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json, table
    from medcurate.ui.workflows.sources import SHARES, excerpts, share_name, source_health

    with Corpus(workspace, read_only=True) as corpus:
        found = source_health(corpus)
        if as_json:
            show_json([each.as_dict() for each in found])
            return
        texts = excerpts(corpus, [seq for each in found for seqs in each.seqs.values() for seq in seqs[:examples]])
    if not found:
        show("There are no sources yet. Add files with 'medcurate ingest FILE…'.")
        return
    rows = [[each.file, each.records, *(_percent(each.shares[key]) for key in SHARES)] for each in found]
    show(table(["source", "records", *map(share_name, SHARES)], rows))
    for each in found:
        shown = [
            f"  {share_name(key)}, {name}: {texts[seq]}"
            for key in SHARES
            for name, seq in zip(each.examples[key], each.seqs[key][:examples], strict=False)
        ]
        if shown:
            show("\n".join(["", each.file, *shown]))
    show()
    for line in (line for each in found for line in each.warning_lines()):
        show(f"Warning: {line}", "bold yellow")
    if any(each.sampled < each.records for each in found):
        show(f"Shares but the last are from up to {max(each.sampled for each in found):,} records of each source.")
    show(facts_unchecked())


def _percent(share: float | None) -> str:
    return "" if share is None else "<1%" if 0 < share < 0.005 else f"{share:.0%}"
