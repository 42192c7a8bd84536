"""Options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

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


def parse_changes(changes: Sequence[str]) -> dict[str, Any]:
    """The KEY=VALUE arguments of --set, each value read as YAML."""
    import yaml

    parsed = {}
    for change in changes:
        place, has_value, text = change.partition("=")
        if not (place and has_value):
            raise click.BadParameter(f"write KEY=VALUE, not '{change}'.", param_hint="--set")
        try:
            parsed[place] = yaml.safe_load(text)
        except yaml.YAMLError as error:
            raise click.BadParameter(f"'{text}' is not a YAML value. Put it in quotes.", param_hint="--set") from error
    return parsed


def complete_recipe(context: click.Context, parameter: click.Parameter, typed: str) -> list[CompletionItem]:
    """The built-in recipes that fit, or else the shell's own file names."""
    folder = Path(__file__).parents[2] / "recipes" / ("train" if context.info_name == "train" else "")
    names = sorted(path.stem for path in folder.glob("*.yaml") if path.stem.startswith(typed))
    return [CompletionItem(name) for name in names] or [CompletionItem(typed, type="file")]
