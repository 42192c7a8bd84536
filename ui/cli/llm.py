"""The options and the tables of the commands that call language models. Importing it loads only click."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .options import json_option, workspace_option

if TYPE_CHECKING:
    from medcurate.curate.base.context import Context
    from medcurate.curate.llm import LLMSettings
    from medcurate.curate.llm.dry_run import CostEstimate

Command = Callable[..., Any]

_OPTIONS = (
    click.option("--budget", type=float, metavar="AMOUNT", help="Stop once this run has spent this much."),
    click.option(
        "--price",
        "prices",
        multiple=True,
        metavar="MODEL=IN,OUT",
        help="A model's prices for a million input and output tokens. May be repeated.",
    ),
    click.option("--max-calls", type=int, metavar="N", help="Stop after this many calls."),
    click.option("--concurrency", type=int, metavar="N", help="Calls in flight at once.  [default: 16]"),
    click.option("--batch", is_flag=True, help="Use the providers' half-price batch APIs."),
    click.option(
        "--offline",
        metavar="DIR",
        help="Call no provider: write the calls to DIR/requests.jsonl, and read DIR/replies.jsonl when run again.",
    ),
    click.option("--send-unredacted", is_flag=True, help="Send text to a provider with its identifiers."),
    click.option("--llm", "llm_file", metavar="FILE", help="A recipe, or a YAML file with its 'llm:' settings alone."),
)
dry_run_option = click.option("--dry-run", is_flag=True, help="Estimate calls, tokens and cost, and call nothing.")


@dataclass(frozen=True)
class LLMFlags:
    budget: float | None
    prices: Sequence[str]
    max_calls: int | None
    concurrency: int | None
    batch: bool
    send_unredacted: bool
    llm_file: str | None
    offline: str | None = None

    def settings(self, base: "LLMSettings | None" = None) -> "LLMSettings":
        """`base`, such as a recipe's section, with the file's settings and then the flags laid over it."""
        from medcurate.curate.llm import LLMSettings

        values = {**(base.chosen() if base else {}), **self._from_file()}
        models = values.get("models", {})
        for model, prices in map(_price, self.prices):
            models[model] = {**models.get(model, {}), **prices}
        flags = {name: value for name, value in vars(self).items() if name in LLMSettings.model_fields}
        return LLMSettings.parse({**values, **given(flags), **given({"models": models})}, "llm")

    def _from_file(self) -> dict[str, Any]:
        from medcurate.curate.base.bundled import find_yaml, read_yaml
        from medcurate.curate.llm import LLMSettings

        if self.llm_file is None:
            return {}
        content = read_yaml(find_yaml(self.llm_file))
        if isinstance(content, Mapping) and content.keys() & {"llm", "passes"}:
            content = content.get("llm") or {}
        return LLMSettings.parse(content, self.llm_file).chosen()


def llm_options(command: Command) -> Command:
    """Adds the limits on model calls to a command, which gets them as one argument, `llm: LLMFlags`."""

    @wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        flags = LLMFlags(**{field.name: options.pop(field.name) for field in fields(LLMFlags)})
        from medcurate.store.base.errors import Paused

        try:
            return command(*arguments, llm=flags, **options)
        except Paused as pause:
            from medcurate.curate.llm import AwaitingReplies

            from .output import tell

            if not isinstance(pause, AwaitingReplies):
                raise
            tell(f"Paused: {pause}", "bold")
            return None

    decorated: Command = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def prompting_options(command: Command) -> Command:
    """What `synthesize`, `pairs` and `distill` share."""
    prompts = click.option("--prompts", metavar="DIR", help="A folder with prompts that replace the bundled ones.")
    seed = click.option("--seed", type=int, metavar="N", help="Fixes what is drawn at random.  [default: 0]")
    decorated: Command = prompts(seed(dry_run_option(llm_options(workspace_option(json_option(command))))))
    return decorated


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user gave, so that a config's defaults hold for the others."""
    return {name: value for name, value in options.items() if value is not False and value not in (None, (), {})}


def _price(text: str) -> tuple[str, dict[str, float]]:
    model, _, prices = text.rpartition("=")
    try:
        input_price, output_price = map(float, prices.split(","))
    except ValueError:
        raise click.BadParameter("write it as openai:NAME=0.5,2", param_hint="--price") from None
    return model, {"input_price": input_price, "output_price": output_price}


@contextmanager
def session(workspace: Path, llm: LLMFlags, *, dry_run: bool, create: bool = False) -> Iterator["Context"]:
    """An open workspace with progress bars. A dry run leaves no workspace behind."""
    from contextlib import ExitStack
    from tempfile import TemporaryDirectory

    from medcurate.curate.base.context import Context
    from medcurate.curate.llm import AwaitingReplies
    from medcurate.store import Corpus

    from .output import progress, show_json

    settings = llm.settings()
    with ExitStack() as cleanup:
        if dry_run and create and not (workspace.is_dir() and any(workspace.iterdir())):
            corpus = Corpus(cleanup.enter_context(TemporaryDirectory()))
        else:
            corpus = Corpus(workspace, read_only=dry_run, create=create)
        context = Context(cleanup.enter_context(corpus), cleanup.enter_context(progress()), settings, cleanup=cleanup)
        try:
            yield context
        except AwaitingReplies:
            if click.get_current_context().params.get("as_json"):
                show_json({"waiting": True, **spent(context)})
            raise


def spent(context: "Context") -> dict[str, Any]:
    """This run's calls and their cost, which is None unless every model that was called has a price."""
    from medcurate.curate.llm import LLM

    meter = LLM.of(context).meter
    return {"calls": meter.calls, "cost": None if meter.unpriced else meter.cost}


def carry_through(context: "Context") -> int:
    """Bring new records through the last recipe's free passes. Returns how many wait for a paid one."""
    from medcurate.curate.pipeline.runner import refresh

    refresh(context.corpus, context.monitor)
    return len(context.corpus.select("pending"))


def show_bill(result: Mapping[str, Any]) -> None:
    """What follows a command's own result: its calls, its failures, and the records that still wait."""
    from .output import show, tell

    if result["calls"]:
        show(f"Model calls: {result['calls']:,}" + (f", at a cost of {result['cost']:.4g}." if result["cost"] else "."))
    if result.get("problem"):
        tell(f"The same command tries again what failed. The first failure: {result['problem']}.", "yellow")
    if result.get("pending"):
        tell(f"Records that wait for a paid pass: {result['pending']:,}. Run the recipe again to bring them through.")


def show_estimate(estimate: "CostEstimate", as_json: bool = False) -> None:
    from .output import show, show_json, table

    if as_json:
        show_json(estimate.as_dict())
    elif not estimate.calls:
        show("No model call is needed.")
    else:
        headers = ["step", "model", "calls", "input tokens", "output tokens", "cost"]
        show(table(headers, map(astuple, estimate.charges)))
        cost = "; give --price MODEL=IN,OUT for the cost" if estimate.cost is None else f", costing {estimate.cost:.4g}"
        show(f"{'At most' if estimate.upper_bound else 'About'} {estimate.calls:,} calls{cost}. Nothing was sent.")


def show_spending(rows: Sequence[Mapping[str, Any]]) -> None:
    """The rows of `store.ledger.replies.spending`."""
    show_rows(rows, "Model calls so far")


def show_judges(report: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
    """What `curate.scoring.judging.judge_report` returns."""
    judges = [{**row, "histogram": " ".join(map(str, row["histogram"]))} for row in report["judges"]]
    show_rows(judges, "Judges (the histogram counts the scores 0 to 10)")
    show_rows([{**row, "judges": " and ".join(row["judges"])} for row in report["agreement"]], "Their agreement")


def show_rows(rows: Sequence[Mapping[str, Any]], title: str) -> None:
    from .output import show, table

    if rows:
        show()
        show(table([name.replace("_", " ") for name in rows[0]], [list(row.values()) for row in rows], title))
