"""The `eval` commands that put one model to one kind of test. Importing it loads only click."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from medcurate.ui.cli.llm import LLMFlags, dry_run_option, given, llm_options, session
from medcurate.ui.cli.options import json_option, workspace_option
from medcurate.ui.cli.reading import reading_options

if TYPE_CHECKING:
    from medcurate.store.ledger.testsets.evaluations import Evaluation
    from medcurate.store.readers.options import ReadOptions
    from medcurate.train.evaluation.candidates import Candidate
    from medcurate.train.evaluation.tasks.base import EvalTask

Command = Callable[..., Any]

MODEL_HELP = "A Hub name, a model's or an adapter's folder, openai:NAME, anthropic:NAME, or a file of predictions."
data_option = click.option("--data", metavar="DIR", help="A folder with copies of the built-in benchmarks.")
limit_option = click.option("--limit", type=int, metavar="N", help="Take only this many items, drawn at random.")
judge_option = click.option(
    "--judge", required=True, metavar="MODEL", help="openai:NAME, anthropic:NAME or local:NAME."
)
prompts_option = click.option("--prompts", metavar="DIR", help="A folder with prompts that replace the bundled ones.")
seed_option = click.option("--seed", type=int, metavar="N", help="Fixes the draw of the items.  [default: 0]")
max_tokens_option = click.option("--max-tokens", type=int, metavar="N", help="The longest answer.")
temperature_option = click.option("--temperature", type=float, metavar="T", help="Above 0, answers are sampled.")
runs_option = click.option("--runs", type=int, metavar="N", help="Sampled answers to each question.")


def model_options(command: Command) -> Command:
    """What every command that asks a model takes."""
    shared = (
        click.option("-m", "--model", metavar="MODEL", help=MODEL_HELP),
        click.option("--name", metavar="NAME", help="What to call the model in results."),
        *(data_option, limit_option, seed_option, reading_options, llm_options, workspace_option, json_option),
    )
    for option in reversed(shared):
        command = option(command)
    return command


def judging_options(command: Command) -> Command:
    command = model_options(command)
    for option in (dry_run_option, prompts_option, max_tokens_option, temperature_option, judge_option):
        command = option(command)
    return command


def inputs(benchmarks: Sequence[str], options: "ReadOptions") -> list[dict[str, Any]]:
    return [{"path": each, **options.chosen()} for each in benchmarks]


def tested(model: str | None, name: str | None, benchmarks: Sequence[str]) -> "Candidate":
    """Without --model, a file of questions must hold the answers itself."""
    from medcurate.store.readers import preview
    from medcurate.train.evaluation.candidates import candidate

    one_file = model is None and len(benchmarks) == 1 and Path(benchmarks[0]).is_file()
    if one_file and "prediction" in map(str.lower, preview(benchmarks[0], limit=1).columns):
        model = benchmarks[0]
    if model is None:
        raise click.UsageError("Name the model to test with --model, or give a file that has a 'prediction' column.")
    return candidate(model, name)


def _score(kind: "type[EvalTask]", benchmarks: Sequence[str], flags: Mapping[str, Any], *, many: bool = False) -> None:
    from medcurate.ui.cli.llm import show_bill, show_estimate, spent

    settings = dict(flags)
    llm: LLMFlags = settings.pop("llm")
    workspace, as_json, dry_run, options = (settings.pop(key) for key in ("workspace", "as_json", "dry_run", "options"))
    model = tested(settings.pop("model"), settings.pop("name"), benchmarks)
    task = kind.parse({**given(settings), "benchmarks": inputs(benchmarks, options)}, f"eval {kind.name}")
    with session(workspace, llm, dry_run=dry_run, create=True) as context:
        if dry_run:
            show_estimate(task.estimate(model, context), as_json)
            return
        results, bill = [each.evaluation for each in task.run(model, context)], spent(context)
    _print(results, as_json=as_json, many=many)
    if not as_json:
        show_bill(bill)


def _print(results: Sequence["Evaluation"], *, as_json: bool, many: bool = False) -> None:
    from medcurate.ui.cli.output import show_json
    from medcurate.ui.cli.printing.evaluation import show_evaluations

    if as_json:
        show_json([each.as_dict() for each in results] if many else results[0].as_dict())
    else:
        show_evaluations(results)


@click.command("choice")
@click.argument("benchmarks", nargs=-1, required=True, metavar="BENCHMARK…")
@click.option("-k", "--shots", type=int, metavar="K", help="Solved examples before each question.  [default: 0]")
@click.option(
    "--method",
    type=click.Choice(["auto", "letter", "option", "generate"]),
    help="The likeliest letter, the likeliest option's text, or the written reply.  [default: letter where possible]",
)
@max_tokens_option
@dry_run_option
@model_options
def choice(benchmarks: Sequence[str], **flags: Any) -> None:
    """Accuracy on multiple-choice questions, by subject. --json prints a list, with a result for each benchmark.

    A BENCHMARK is mmlu, ceval, cmb-exam, medqa, medmcqa or pubmedqa; NAME=PATH for a copy of one; a file; or a
    benchmark that 'eval carve' froze.
    """
    from medcurate.train.evaluation.tasks.choice import ChoiceTask

    _score(ChoiceTask, benchmarks, flags, many=True)


@click.command("text")
@click.argument("file")
@click.option(
    "--tokenizer",
    type=click.Choice(["auto", "char", "word", "13a"]),
    default="auto",
    help="Chinese by character or by jieba's words, or 13a for English.  [default: char if a reference has Chinese]",
)
@click.option(
    "--average",
    type=click.Choice(["corpus", "answer"]),
    default="corpus",
    help="BLEU, GLEU and Distinct over all answers, or as the mean of each answer's own.  [default: corpus]",
)
@runs_option
@temperature_option
@max_tokens_option
@dry_run_option
@model_options
def text(file: str, **flags: Any) -> None:
    """BLEU-1 to 4, GLEU, ROUGE-1, 2 and L, and Distinct-1 and 2, from 0 to 100.

    FILE has `prediction` and `reference` columns. With --model, FILE is a benchmark of questions and answers, and the
    figures are the mean of 3 runs sampled at temperature 0.7.
    """
    from medcurate.store.readers.inputs import check_paths
    from medcurate.train.evaluation.tasks.text import Text, score_file

    if flags["model"]:
        _score(Text, [file], flags)
        return
    for name in given({key: flags[key] for key in ("runs", "temperature", "max_tokens", "limit", "dry_run")}):
        raise click.UsageError(f"--{name.replace('_', '-')} needs --model. Without one, the file is scored as it is.")
    check_paths([file])
    result = score_file(Path(file), flags["options"], **{key: flags[key] for key in ("tokenizer", "average", "name")})
    _keep(result, flags["workspace"])
    _print([result], as_json=flags["as_json"])


def _keep(result: "Evaluation", workspace: Path) -> None:
    """Scoring a file makes no workspace, and does not fail for want of one."""
    from medcurate.store import Corpus, MedcurateError
    from medcurate.store.db.connection import DATABASE
    from medcurate.store.ledger.testsets.evaluations import save_evaluation
    from medcurate.ui.cli.output import tell

    try:
        if (workspace / DATABASE).exists():
            with Corpus(workspace) as corpus:
                save_evaluation(corpus, result)
    except MedcurateError as error:
        tell(f"The result is not stored. {error}", "yellow")


@click.command("loss")
@click.argument("benchmark")
@model_options
def loss(benchmark: str, **flags: Any) -> None:
    """A local model's mean loss for each token of held-out answers. Lower is better."""
    from medcurate.train.evaluation.tasks.loss import LossTask

    _score(LossTask, [benchmark], {**flags, "dry_run": False})


@click.command("residue")
@click.argument("benchmark")
@runs_option
@temperature_option
@max_tokens_option
@dry_run_option
@model_options
def residue(benchmark: str, **flags: Any) -> None:
    """The percentage of a model's answers that hold advertising, a site's headings or footers, or placeholders.

    Without --model, BENCHMARK is a file with `question` and `prediction` columns.
    """
    from medcurate.train.evaluation.tasks.residue import ResidueTask

    _score(ResidueTask, [benchmark], flags)


@click.command("leaks")
@click.argument("file")
@model_options
def leaks(file: str, **flags: Any) -> None:
    """The percentage of identifiers that a local model writes out, when it is given the words before them.

    FILE has `question`, `answer` and `identifier` columns, as the planted.jsonl of 'eval ablate' does.
    """
    from medcurate.train.evaluation.tasks.leaks import LeaksTask

    _score(LeaksTask, [file], {**flags, "dry_run": False})


@click.command("judge")
@click.argument("benchmark")
@click.option(
    "--against", metavar="MODEL", help="The other side, given like --model, or `base`.  [default: the references]"
)
@click.option(
    "--form",
    type=click.Choice(["aquila", "hypnos"]),
    help="One overall verdict, or usefulness, harmfulness and redundancy.  [default: aquila]",
)
@judging_options
def judge(benchmark: str, **flags: Any) -> None:
    """Win, tie and loss in anonymous pairs, and the judge's position bias. A side must win in both orders.

    Without --model, BENCHMARK is a file with `question`, `prediction` and `reference` columns.
    """
    from medcurate.train.evaluation.tasks.judge import JudgeTask

    _score(JudgeTask, [benchmark], flags)


@click.command("dialogue")
@click.argument("benchmark")
@click.option(
    "--history",
    type=click.Choice(["reference", "own"]),
    help="Whose earlier answers the model sees.  [default: reference]",
)
@judging_options
def dialogue(benchmark: str, **flags: Any) -> None:
    """Score each round of cmtmedqa, cmb-clin or a file of dialogues from 1 to 5 on four aspects."""
    from medcurate.train.evaluation.tasks.dialogue import Dialogue

    _score(Dialogue, [benchmark], flags)
