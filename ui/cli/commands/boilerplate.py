from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("boilerplate")
@click.option("-n", "--count", type=click.IntRange(1), default=30, show_default=True, help="Lines for each source.")
@click.option("--all", "kept_too", is_flag=True, help="List the recurring lines that stay, too.")
@workspace_option
@json_option
def command(count: int, kept_too: bool, workspace: Path, as_json: bool) -> None:
    """List what the 'boilerplate' pass strips from each source, or would. It changes nothing."""
    from dataclasses import asdict
    from itertools import groupby

    from medcurate.ui.cli.output import show, show_json, table, tell
    from medcurate.ui.workflows.inspecting.boilerplate import RecurringLine
    from medcurate.ui.workflows.questions import ask_for

    lines = ask_for(list[RecurringLine], workspace, "boilerplate", limit=count, kept_too=kept_too)
    if as_json:
        show_json([asdict(each) for each in lines])
        return
    for (file, sampled), own in groupby(lines, lambda each: (each.file, each.sampled)):
        show(f"{file}: of {sampled:,} different questions")
        show(table(["records", "action", "line"], [(each.records, each.action, each.line) for each in own]))
    hint = "To change this, write in the recipe: boilerplate: {spare: [LINE], add: [LINE]}"
    tell(hint if lines else "No heading, greeting or footer recurs. --all lists the other lines that do.")
