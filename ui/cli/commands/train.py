from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from medcurate.ui.cli.options import complete_recipe, json_option, parse_changes, workspace_option
from medcurate.ui.cli.reading import reading_options

if TYPE_CHECKING:
    from medcurate.store.readers.options import ReadOptions
    from medcurate.train.config.recipe import TrainingRecipe


@click.command("train")
@click.argument("recipe", default="lora", shell_complete=complete_recipe)
@click.option("--model", metavar="M", help="The model to start from: a Hub name or a folder.")
@click.option(
    "--data",
    multiple=True,
    metavar="[NAME=]FILE",
    help="A file, folder, workspace or hf:NAME, in place of the workspace's kept records. NAME is one of the "
    "recipe's data sets. May be repeated.",
)
@click.option("--release", metavar="NAME", help="Train on this release of the workspace, not on what is kept now.")
@click.option("--max-steps", type=click.IntRange(1), metavar="N", help="Train each stage for this many steps.")
@click.option("-o", "--output", metavar="DIR", help="The folder for the result.  [default: medcurate-model]")
@click.option("--set", "changes", multiple=True, metavar="[STAGE.]KEY=VALUE", help="Change a setting. May be repeated.")
@click.option("--skip", multiple=True, metavar="STAGE", help="Leave a stage out. May be repeated.")
@click.option("--small", is_flag=True, help="Scale every stage down to distilgpt2 on a CPU.")
@click.option("--overwrite", is_flag=True, help="Replace a run with other data or settings in the output folder.")
@click.option("--dry-run", is_flag=True, help="Show tokens, steps and estimated memory, and train nothing.")
@click.option("--llamafactory", metavar="DIR", help="Write LLaMA-Factory configurations and data, and train nothing.")
@click.option(
    "--processes", type=click.IntRange(1), metavar="N", help="Processes on this machine.  [default: one a GPU]"
)
@click.option("--accelerate", metavar="CONFIG", help="An accelerate file, or zero3, zero3-offload or multi-node.")
@click.option("--machine-rank", type=click.IntRange(0), default=0, metavar="N", help="This machine's number, from 0.")
@reading_options
@workspace_option
@json_option
def command(
    recipe: str,
    data: tuple[str, ...],
    release: str | None,
    changes: tuple[str, ...],
    dry_run: bool,
    llamafactory: str | None,
    machine_rank: int,
    workspace: Path,
    as_json: bool,
    options: "ReadOptions",
    **flags: Any,
) -> None:
    """Train a model on the kept records, or on files. The same command resumes.

    RECIPE is a path, or lora (the default), pretrain, dpo, aquila-med or hypnos.
    """
    from medcurate.store import Corpus
    from medcurate.train import chain
    from medcurate.train import dry_run as estimate
    from medcurate.train.config.recipe import TrainingRecipe
    from medcurate.train.llamafactory import write_llamafactory
    from medcurate.ui.cli.output import progress, show, show_json
    from medcurate.ui.cli.printing.training import show_estimates, show_training

    if dry_run and llamafactory:
        raise click.UsageError("Give either --dry-run or --llamafactory.")
    if (reading := options.chosen()) and not data:
        raise click.UsageError(f"--{next(iter(reading)).replace('_', '-')} says how to read the files of --data.")
    settings = {"recipe": recipe, **_settings(changes), **{key: value for key, value in flags.items() if value}}
    loaded = TrainingRecipe.load({**settings, "data": _data_sets(data, TrainingRecipe.load(settings), reading)})
    if release is not None:
        loaded = loaded.on_release(release)
    if machine_rank:
        with progress() as monitor:
            return chain.assist(loaded, machine_rank, monitor)
    loaded.check(installed=not (dry_run or llamafactory))
    if not all(wanted.path for wanted in loaded.data_sets().values()):
        Corpus(workspace, read_only=True).close()  # Says so if it is missing.

    if dry_run:
        with progress() as monitor:
            estimates = estimate.dry_run(loaded, workspace, monitor)
        return show_json({"stages": estimates}) if as_json else show_estimates(estimates)
    if llamafactory:
        with progress() as monitor:
            commands = write_llamafactory(loaded, workspace, llamafactory, monitor)
        said = "\n".join([f"Run these in {llamafactory}, or run its run.sh:", *commands])
        return show_json({"folder": llamafactory, "commands": commands}) if as_json else show(said)
    with progress() as monitor:
        result = chain.train(loaded, workspace, monitor)
    return show_json(result.as_dict()) if as_json else show_training(result)


def _data_sets(data: tuple[str, ...], recipe: "TrainingRecipe", reading: dict[str, Any]) -> dict[str, Any]:
    """Files without a name go to the recipe's only data set, or to each that would read the workspace."""
    paths: dict[str, list[str]] = {}
    for given in data:
        name, has_name, path = given.partition("=")
        name, path = (name, path) if has_name and path and not Path(given).exists() else ("", given)
        paths.setdefault(name, []).append(path)
    if unnamed := paths.pop("", None):
        sets = recipe.data_sets()
        takers = {name for name, each in sets.items() if len(sets) == 1 or not (each.path or each.required)}
        if not takers - paths.keys():
            raise click.UsageError(f"Say which data set {unnamed[0]} is, with --data NAME=FILE: {', '.join(sets)}.")
        paths = dict.fromkeys(sorted(takers), unnamed) | paths
    return {name: {"path": files, **reading} for name, files in paths.items()}


def _settings(changes: tuple[str, ...]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for place, value in parse_changes(changes).items():
        if place in ("recipe", "stages", "data"):
            raise click.BadParameter(f"write a stage's setting, as in epochs=1, not '{place}'.", param_hint="--set")
        stage, _, key = place.rpartition(".")
        (settings.setdefault("stages", {}).setdefault(stage, {}) if stage else settings)[key] = value
    return settings
