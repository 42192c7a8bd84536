from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from medcurate.ui.cli.llm import LLMFlags, dry_run_option, llm_options
from medcurate.ui.cli.options import complete_recipe, json_option, parse_changes, workspace_option
from medcurate.ui.cli.reading import ingest_options

if TYPE_CHECKING:
    from medcurate.store.readers import ReadOptions


@click.command("run")
@click.argument("recipe", shell_complete=complete_recipe)
@click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE]…")
@click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    help="Give a variable its value, or change a setting, as in deita.keep_share=0.5 or export=out.jsonl. "
    "May be repeated.",
)
@click.option("--small", is_flag=True, help="Scale the training down to distilgpt2 on a CPU.")
@click.option("--overwrite", is_flag=True, help="Replace a model that was trained on other data or settings.")
@click.option("--engine", type=click.Choice(["local", "ray"]), default="local", help="Where the passes run.")
@click.option("--address", metavar="HOST:PORT", help="The Ray cluster to join. By default, one is started here.")
@ingest_options
@dry_run_option
@llm_options
@workspace_option
@json_option
def command(
    recipe: str,
    files: tuple[str, ...],
    changes: tuple[str, ...],
    engine: str,
    address: str | None,
    options: "ReadOptions",
    llm: LLMFlags,
    dry_run: bool,
    workspace: Path,
    as_json: bool,
    **training: bool,
) -> None:
    """Ingest files and run a recipe: passes, export, training. The same command resumes.

    RECIPE is a path, or a built-in name such as quickstart; 'medcurate recipes' lists them.
    """
    from medcurate.curate.pipeline.ray.cluster import ray_engine
    from medcurate.curate.pipeline.recipe import Recipe
    from medcurate.store import Corpus
    from medcurate.ui.cli.job import run_job
    from medcurate.ui.workflows.running.run import Job

    if address and engine != "ray":
        raise click.UsageError("--address names a Ray cluster. Add --engine ray.")
    loaded = Recipe.load(recipe, parse_changes(changes))
    more: dict[str, object] = {f"train.{name}": True for name, on in training.items() if on and loaded.train}
    if (limits := llm.settings(loaded.llm)) != loaded.llm:
        more["llm"] = limits.chosen()
    job = Job(Recipe.load(loaded, more), files, options)
    if not dry_run:
        job.check()  # Before a cluster is started for nothing.
        with ray_engine(address) if engine == "ray" else nullcontext():
            run_job(job, workspace, as_json)
        return

    from medcurate.ui.cli.llm import show_estimate
    from medcurate.ui.cli.output import progress
    from medcurate.ui.workflows.running.cost_estimate import estimate_cost

    if not job.brings_records:
        Corpus(workspace, read_only=True).close()  # Says so if it is missing.
    with progress() as monitor:
        estimate = estimate_cost(job, workspace, monitor)
    show_estimate(estimate, as_json)
