from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("diff")
@click.argument("old")
@click.argument("new", default="now")
@workspace_option
@json_option
def command(old: str, new: str, workspace: Path, as_json: bool) -> None:
    """Say what was added, removed and changed between two releases, and why, as Markdown.

    Without NEW, compare OLD with what is kept now. --json also lists the ids.
    """
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.workflows.delivering.releases import ReleaseDiff
    from medcurate.ui.workflows.questions import ask_for

    found = ask_for(ReleaseDiff, workspace, "diff", old=old, new=new)
    if as_json:
        show_json(found.as_dict())
    else:
        show(found.as_markdown())
