from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.llm import LLMFlags, prompting_options

SKIPS = {
    "tie": "a tie",
    "flip": "the judge changed sides with the order",
    "same": "the two answers are the same",
    "no_answer": "it has no answered question",
    "no_wrong_option": "it has no wrong option",
}


@click.command("pairs")
@click.option("--doctor", metavar="MODEL", help="The model that answers. Without one, only objective pairs are made.")
@click.option("--judge", metavar="MODEL", help="The model that compares the two answers.  [default: the doctor]")
@click.option("-n", "--count", type=int, metavar="N", help="How many pairs to have in all.  [default: all there are]")
@click.option("--subjective-share", type=float, metavar="S", help="The share of subjective pairs, from 0 to 1.")
@click.option("-o", "--output", metavar="FILE", help="Also export the kept pairs for DPO, in the format 'preference'.")
@prompting_options
def command(llm: LLMFlags, dry_run: bool, output: str | None, workspace: Path, as_json: bool, **options: Any) -> None:
    """Make preference pairs for DPO from the kept records. The same command resumes.

    Subjective pairs set a model's answer against a conversation's own. Objective pairs set a multiple-choice
    question's right answer against a wrong one.
    """
    from medcurate.curate.generation.pairs import PairsConfig, estimate_pairs, make_pairs
    from medcurate.store import MedcurateError
    from medcurate.store.exporters import export
    from medcurate.store.exporters.config import ExportConfig
    from medcurate.ui.cli.llm import carry_through, given, session, show_bill, show_estimate, spent
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.cli.printing.export import show_export

    config = PairsConfig.parse(given(options), "pairs")
    if output == "-":
        raise click.BadParameter(
            "give a file; 'medcurate export --format preference -o -' prints them", param_hint="-o"
        )
    wanted = None if output is None else ExportConfig.parse({"format": "preference", "output": output}, "pairs")
    with session(workspace, llm, dry_run=dry_run) as context:
        if dry_run:
            show_estimate(estimate_pairs(context.corpus, config, context), as_json)
            return
        done = make_pairs(context.corpus, config, context)
        result = {**done.as_dict(), **spent(context), "pending": carry_through(context)}
        exported = (
            export(context.corpus, wanted, context.monitor) if wanted and done.subjective + done.objective else None
        )
    if as_json:
        show_json({**result, "export": exported})
    else:
        failed = f", {done.failed:,} failed" if done.failed else ""
        show(f"Pairs: {done.subjective:,} subjective and {done.objective:,} objective ({done.added:,} new{failed}).")
        for why, count in done.skipped.most_common():
            show(f"No pair from {count:,}: {SKIPS[why]}.")
        show_bill(result)
        if exported:
            show_export(exported)
    if done.failed and not (done.subjective or done.objective):
        raise MedcurateError("No pair was made.")
