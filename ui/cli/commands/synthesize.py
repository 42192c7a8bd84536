from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.llm import LLMFlags, prompting_options


@click.command("synthesize")
@click.argument("books", nargs=-1, metavar="[BOOK]...")
@click.option(
    "-g",
    "--generator",
    "generators",
    multiple=True,
    metavar="MODEL",
    help="A model that writes: openai:NAME, anthropic:NAME or local:NAME_OR_PATH. May be repeated.",
)
@click.option("-n", "--count", type=int, metavar="N", help="How many questions to have in all.  [default: 100]")
@click.option(
    "--seeds", metavar="NAME|FILE", help="Examples: general, anesthesia, cardiology or a file.  [default: general]"
)
@click.option("--extract", is_flag=True, help="Take the questions and cases that the books already contain.")
@click.option(
    "--passage-length", type=(int, int), metavar="MIN MAX", help="Words, or Chinese characters.  [default: 400 500]"
)
@click.option("--temperature", type=float, metavar="T", help="For the questions.  [default: 0.8]")
@click.option("--encoding", metavar="E", help="The books' text encoding, where it is not detected.")
@prompting_options
def command(llm: LLMFlags, dry_run: bool, workspace: Path, as_json: bool, **options: Any) -> None:
    """Make questions and answers from books, or from the kept documents. The same command resumes."""
    from medcurate.curate.generation.synthesis import SynthesisConfig, estimate_synthesis, synthesize
    from medcurate.store import MedcurateError
    from medcurate.store.queries.made import fates
    from medcurate.ui.cli.llm import carry_through, given, session, show_bill, show_estimate, spent
    from medcurate.ui.cli.output import show, show_json, tell

    config = SynthesisConfig.parse(given(options), "synthesize")
    with session(workspace, llm, dry_run=dry_run, create=bool(config.books)) as context:
        if dry_run:
            show_estimate(estimate_synthesis(context.corpus, config, context), as_json)
            return
        done = synthesize(context.corpus, config, context)
        result = {**done.as_dict(), **spent(context), "pending": carry_through(context)}
        statuses, reason = fates(context.corpus, done.ids)
        result["statuses"] = statuses
    if as_json:
        show_json(result)
    else:
        shares = ", ".join(f"{count:,} by {model}" for model, count in done.by_generator.items())
        parts = [f"{done.generated:,} generated" + (f" ({shares})" if shares else "")] * bool(config.generators)
        parts += [f"{done.extracted:,} extracted"] * config.extract
        parts += [f"{done.present:,} there already"] * bool(done.present)
        parts += [f"{done.declined:,} declined by the model for want of anything to teach"] * bool(done.declined)
        parts += [f"{done.failed:,} failed"] * bool(done.failed)
        show(f"Records: {', '.join(parts)}.")
        if statuses.keys() - {"kept"}:
            show(f"After the passes: {', '.join(f'{count:,} {status}' for status, count in statuses.items())}.")
        if reason:
            tell(f"The commonest reason for a drop is like this one. {reason}", "yellow")
        show_bill(result)
        if statuses.keys() - {"dropped"}:
            tell("Generated records need the pass self_instruct and a judge before you train on them.")
    if done.failed and not (done.generated or done.present or done.extracted):
        raise MedcurateError("No record was made, since no reply could be used.")
