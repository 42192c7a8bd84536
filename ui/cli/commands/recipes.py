from pathlib import Path

import click

from medcurate.ui.cli.options import complete_recipe, json_option

FOLDERS = {"run": "", "train": "train"}


@click.command("recipes")
@click.argument("name", required=False, shell_complete=complete_recipe)
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Copy the recipe to this file.")
@click.option(
    "--train", "training", is_flag=True, help="Mean the training recipe, where a curation recipe shares its name."
)
@json_option
def command(name: str | None, output: Path | None, training: bool, as_json: bool) -> None:
    """List the built-in recipes, show one, or copy one to edit."""
    from medcurate.curate.base.bundled import BUNDLED, bundled_names, read_yaml
    from medcurate.store.base.errors import UsageError, did_you_mean
    from medcurate.store.base.files import atomic_path
    from medcurate.ui.cli.output import show, show_json, table, tell

    found = [
        (each, used_with, BUNDLED / folder / f"{each}.yaml")
        for used_with, folder in FOLDERS.items()
        if used_with == "train" or not training
        for each in bundled_names(folder)
    ]
    if name is None:
        if output:
            raise UsageError("Name the recipe to copy, as in: medcurate recipes quickstart -o recipe.yaml")
        headers = ["name", "command", "description"]
        rows = [(each, used_with, read_yaml(path).get("description", "")) for each, used_with, path in found]
        if as_json:
            show_json([dict(zip(headers, row, strict=True)) for row in rows])
        else:
            show(table(headers, rows))
            show("\n'medcurate recipes NAME' shows one, and '-o FILE' copies it.")
        return
    path = next((path for each, _, path in found if each == name), None)
    if path is None:
        raise UsageError(f"There is no built-in recipe '{name}'. {did_you_mean(name, {each for each, _, _ in found})}")
    if output:
        if output.exists():
            raise UsageError(f"{output} exists already. Choose another name.")
        with atomic_path(output) as draft:
            draft.write_bytes(path.read_bytes())
        tell(f"Copied to {output}.")
    elif as_json:
        show_json(read_yaml(path))
    else:
        show(path.read_text(encoding="utf-8").rstrip())
