"""Options that several commands share."""

from pathlib import Path

import click

workspace_option = click.option(
    "-w",
    "--workspace",
    type=click.Path(path_type=Path),
    default="medcurate-workspace",
    envvar="MEDCURATE_WORKSPACE",
    show_default=True,
    metavar="DIR",
    help="The workspace folder.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
