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
    from medcurate.ui.cli.output import show, show_json, table
    from medcurate.ui.text import whole_percent
    from medcurate.ui.workflows.inspecting.sources import SHARES, HealthReport, share_name
    from medcurate.ui.workflows.questions import ask_for

    report = ask_for(HealthReport, workspace, "sources", examples=0 if as_json else examples)
    if as_json:
        show_json([each.as_dict() for each in report.sources])
        return
    if not report.sources:
        show("There are no sources yet. Add files with 'medcurate ingest FILE…'.")
        return
    rows = [[each.file, each.records, *(whole_percent(each.shares[key]) for key in SHARES)] for each in report.sources]
    show(table(["source", "records", *map(share_name, SHARES)], rows))
    for each in report.sources:
        if shown := [f"  {fault}, {name}: {text}" for fault, name, text in report.examples(each)]:
            show("\n".join(["", each.file, *shown]))
    show()
    for line in (line for each in report.sources for line in each.warning_lines()):
        show(f"Warning: {line}", "bold yellow")
    for remark in report.remarks:
        show(remark)
