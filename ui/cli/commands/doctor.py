from pathlib import Path

import click

from medcurate.ui.cli.options import complete_recipe, json_option, parse_changes, workspace_option


@click.command("doctor")
@click.argument("recipe", required=False, shell_complete=complete_recipe)
@click.option("--set", "changes", multiple=True, metavar="KEY=VALUE", help="As for 'run'. May be repeated.")
@workspace_option
@json_option
def command(recipe: str | None, changes: tuple[str, ...], workspace: Path, as_json: bool) -> None:
    """Check the device, disk, workspace, models and keys. Exits with 1 on a problem.

    With a RECIPE, it also makes one small call, which holds no record, to each model that the recipe names.
    """
    from medcurate.ui.checkup import Check, checkup
    from medcurate.ui.cli.output import show, show_json, table

    calls: list[Check] = []
    if recipe:
        from medcurate.curate.pipeline.recipe import Recipe
        from medcurate.ui.workflows.running.try_models import try_models

        calls += try_models(Recipe.load(recipe, parse_changes(changes)))
    elif changes:
        raise click.UsageError("--set changes a recipe. Name one, as in 'medcurate doctor judged --set judge=MODEL'.")
    checks = checkup(workspace) + calls
    if as_json:
        show_json(checks)
    else:
        show(table(["check", "state", "finding"], [(each.subject, each.state, each.finding) for each in checks]))
    if any(each.state == "problem" for each in checks):
        raise click.exceptions.Exit(1)
