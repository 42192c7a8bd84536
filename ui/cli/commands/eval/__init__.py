from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from medcurate.ui.cli.llm import LLMFlags, given, llm_options, session
from medcurate.ui.cli.options import json_option, parse_changes, workspace_option

from . import tasks as scoring

if TYPE_CHECKING:
    from medcurate.store.readers.options import ReadOptions


@click.group(
    "eval",
    commands=[
        scoring.choice,
        scoring.text,
        scoring.loss,
        scoring.residue,
        scoring.leaks,
        scoring.judge,
        scoring.dialogue,
    ],
)
def command() -> None:
    """Score models on benchmarks, freeze a benchmark of your own, and compare ways to curate."""


@command.command()
@click.argument("benchmark")
@click.option("-o", "--output", type=click.Path(path_type=Path), required=True, metavar="FILE", help="A JSONL file.")
@scoring.runs_option
@scoring.temperature_option
@scoring.max_tokens_option
@scoring.model_options
def answer(
    benchmark: str, output: Path, llm: LLMFlags, workspace: Path, as_json: bool, options: "ReadOptions", **flags: Any
) -> None:
    """Write a model's answers to a file, for 'review rank', 'eval judge' or 'eval text'."""
    from medcurate.train.evaluation.tasks.answers import AnswerTask
    from medcurate.ui.cli.output import show, show_json

    model = scoring.tested(flags.pop("model"), flags.pop("name"), [benchmark])
    if output.resolve() == Path(benchmark).resolve():
        raise click.BadParameter("that is the benchmark's own file. Choose another.", param_hint="-o")
    task = AnswerTask.parse({**given(flags), "benchmarks": scoring.inputs([benchmark], options)}, "eval answer")
    with session(workspace, llm, dry_run=False, create=True) as context:
        rows = task.write(model, output, context)
    if as_json:
        show_json({"output": output, "answers": rows})
    else:
        show(f"Wrote {rows:,} answers of {model.name} to {output}.")


@command.command()
@click.argument("name")
@click.option("--terms", metavar="LIST", help="Take only records on this subject: a built-in term list or a file.")
@click.option("--where", metavar="SQL", help="Take only records that meet this condition on the view 'standings'.")
@click.option("--qa", type=int, metavar="N", help="Questions with a reference answer.  [default: a tenth, up to 500]")
@click.option("--choice", type=int, metavar="N", help="Multiple-choice questions.  [default: a tenth, up to 1,000]")
@click.option(
    "--cases", type=int, metavar="N", help="Patients' cases, with no reference.  [default: a tenth, up to 50]"
)
@click.option("--mix", multiple=True, metavar="SHARES", help="Shares of languages or sources, as in zh=0.5,en=0.5.")
@click.option("--passed-by", metavar="WHO", help="Take only what a physician, a judge, or either has passed.")
@click.option("--grow", is_flag=True, help="Add items to a frozen benchmark, from records that are new since.")
@click.option("--generated", is_flag=True, help="Also take records that a model wrote.")
@click.option("-o", "--output", metavar="DIR", help="Also write the sets to this folder.")
@scoring.seed_option
@workspace_option
@json_option
def carve(workspace: Path, as_json: bool, **flags: Any) -> None:
    """Freeze a benchmark out of the kept records, and keep it and all that overlaps it out of training."""
    from medcurate.store import Corpus
    from medcurate.train.evaluation import carving
    from medcurate.ui.cli.output import progress, show_json
    from medcurate.ui.cli.printing.evaluation import show_frozen
    from medcurate.ui.workflows.delivering.carving import carve_test_set

    config = carving.Carve.parse(given(flags), "eval carve")
    with Corpus(workspace, create=False) as corpus, progress() as monitor:
        frozen = carve_test_set(corpus, config, monitor)
    (show_json if as_json else show_frozen)(frozen)


@command.command()
@click.argument("name")
@click.confirmation_option(prompt="Its items may then be trained on, which spoils it as a test. Go on?")
@workspace_option
def release(name: str, workspace: Path) -> None:
    """Give up a frozen benchmark, and return its records to the training data."""
    from medcurate.store import Corpus
    from medcurate.store.ledger.testsets import frozen_benchmarks
    from medcurate.ui.cli.output import show

    with Corpus(workspace, create=False) as corpus:
        frozen_benchmarks.release(corpus, name)
    show(f"'{name}' is no longer a benchmark. Its records stand as the passes left them.")


@command.command()
@click.argument("names", nargs=-1, metavar="[NAME]…")
@click.option("--fetch", is_flag=True, help="Download those that are not on this machine from the Hub.")
@scoring.data_option
@workspace_option
@json_option
def benchmarks(names: Sequence[str], fetch: bool, data: str | None, workspace: Path, as_json: bool) -> None:
    """List the built-in benchmarks with where each is read from, and those frozen in the workspace."""
    from medcurate.curate.testsets.listing import list_benchmarks
    from medcurate.ui.cli.output import progress, show, show_json, table

    with progress() as monitor:
        rows = list_benchmarks(names, Path(data) if data else None, workspace, monitor, fetch=fetch)
    if as_json:
        show_json(rows)
    else:
        show(table(list(rows[0]), [list(row.values()) for row in rows]))


@command.command()
@click.option("--details", is_flag=True, help="Also show each subject, aspect and round.")
@workspace_option
@json_option
def results(details: bool, workspace: Path, as_json: bool) -> None:
    """Compare the stored results: one table for each test, with every model that took it."""
    from medcurate.store import Corpus
    from medcurate.store.ledger.testsets.evaluations import stored_evaluations
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.cli.printing.evaluation import show_evaluations

    with Corpus(workspace, read_only=True) as corpus:
        stored = stored_evaluations(corpus)
    if as_json:
        show_json([each.as_dict() for each in stored])
    elif stored:
        show_evaluations(stored, details=details)
    else:
        show("No model has been scored in this workspace. Start with 'medcurate eval choice --help'.")


@command.command()
@click.argument("grid")
@click.option(
    "-m", "--model", metavar="MODEL", help="The model that every arm starts from, or `characters` for a new, small one."
)
@click.option("--held-out", metavar="BENCHMARK", help="Fit questions and answers, for both --loss and --residue.")
@click.option("--text", metavar="BENCHMARK", help="Compare by BLEU, GLEU, ROUGE and Distinct on this benchmark.")
@click.option("--choice", metavar="BENCHMARK", help="Compare by accuracy on this benchmark.")
@click.option("--loss", metavar="BENCHMARK", help="Compare by the loss on this benchmark.")
@click.option(
    "--residue", metavar="BENCHMARK", help="Compare by the advertising, headings and placeholders in answers to it."
)
@click.option("--judge", metavar="MODEL", help="The model for an arm whose recipe needs a judge.")
@click.option(
    "--go-on", is_flag=True, help="Compare the arms even if the control shows that the experiment cannot tell."
)
@click.option("--seeds", type=click.IntRange(1), metavar="N", help="Train each arm this many times.")
@click.option("--max-tokens", type=int, metavar="N", help="The training budget of every arm.")
@click.option("--small", is_flag=True, help="Scale the training down to distilgpt2 on a CPU.")
@click.option("--set", "changes", multiple=True, metavar="KEY=VALUE", help="Replace a setting, as in train.epochs=1.")
@click.option("-o", "--output", metavar="DIR", help="The folder for the models.  [default: medcurate-ablation]")
@scoring.limit_option
@llm_options
@workspace_option
@json_option
def ablate(grid: str, changes: Sequence[str], llm: LLMFlags, workspace: Path, as_json: bool, **flags: Any) -> None:
    """Train and test a grid of selections, print the table and draw the chart. The same command resumes.

    GRID is a YAML file, or evidence (a control, then random, raw, quickstart and judged records), curation (raw, random
    and the workspace's kept records), hypnos-5, hypnos-6 or hypnos-7 (that paper's Tables V to VII). The exit code is
    1 if a failed control stopped the comparison.
    """
    from medcurate.train.evaluation.ablation.grid import Grid
    from medcurate.train.evaluation.ablation.running import ablate as run_grid
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.cli.printing.evaluation import show_ablation
    from medcurate.ui.report.ablation_chart import write_chart

    places = {
        **{key: f"train.{key}" for key in ("model", "max_tokens", "small")},
        **{key: f"eval.{key}.benchmarks" for key in ("text", "choice", "loss", "residue")},
        "limit": "eval.limit",
    }
    held_out, go_on = flags.pop("held_out"), flags.pop("go_on")
    flags |= {key: flags[key] or held_out for key in ("loss", "residue")}
    flags["seeds"] = flags["seeds"] and list(range(flags["seeds"]))
    settings = {places.get(key, key): value for key, value in given(flags).items()}
    loaded = Grid.load(grid, settings | parse_changes(changes))
    if go_on and loaded.control:
        loaded = loaded.model_copy(update={"control": loaded.control.model_copy(update={"go_on": True})})
    with session(workspace, llm, dry_run=False) as context:
        result = run_grid(loaded, context)
    chart = write_chart(result, loaded.output)
    if as_json:
        show_json({**result.as_dict(), "chart": chart})
    else:
        show_ablation(result)
        show(f"The chart is {chart}.")
    if not result.compared:
        raise click.exceptions.Exit(1)
