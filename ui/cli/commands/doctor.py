from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("doctor")
@workspace_option
@json_option
def command(workspace: Path, as_json: bool) -> None:
    """Check the device, disk, workspace, models and keys. Exits with 1 on a problem."""
    from medcurate.ui.checkup import checkup
    from medcurate.ui.cli.output import show, show_json, table

    checks = checkup(workspace)
    if as_json:
        show_json(checks)
    else:
        show(table(["check", "state", "finding"], [(each.subject, each.state, each.finding) for each in checks]))
    if any(each.state == "problem" for each in checks):
        raise click.exceptions.Exit(1)
