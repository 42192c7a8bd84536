import json
from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.llm import LLMFlags, prompting_options


@click.command("distill")
@click.argument("task", type=click.Choice(["domain", "quality", "deita"]))
@click.option("--teacher", metavar="MODEL", help="The model that labels: openai:NAME, anthropic:NAME or local:NAME.")
@click.option("--label-column", metavar="NAME", help="A column of the input that holds the labels.")
@click.option("--from-reviews", is_flag=True, help="Learn from the physicians' answers in the workspace.")
@click.option("--from-judge", is_flag=True, help="For deita: learn from a judge's verdicts in the workspace.")
@click.option(
    "--label-range", type=(float, float), metavar="WORST BEST", help="A quality column's scale.  [default: 0 6]"
)
@click.option(
    "--domain",
    "domains",
    multiple=True,
    metavar="NAME",
    help="A domain for the teacher to choose, besides 'other'. May be repeated.  [default: medicine]",
)
@click.option("-n", "--sample", type=int, metavar="N", help="Records to label.  [default: 2000; 50000 from a column]")
@click.option(
    "--form",
    type=click.Choice(["ngrams", "embeddings", "bert"]),
    help="The small model. bert is the paper's, and wants a GPU.  [default: ngrams]",
)
@click.option("--base-model", metavar="M", help="The encoder for embeddings or bert.  [default: a multilingual one]")
@click.option("--epochs", type=int, metavar="N", help="For bert.  [default: 10]")
@click.option("--batch-size", type=int, metavar="N", help="For bert.  [default: 64 for domain, else 128]")
@click.option("--learning-rate", type=float, metavar="R", help="For bert.  [default: 2e-5 for domain, else 3e-4]")
@click.option("--max-length", type=int, metavar="N", help="For bert: the tokens that it reads.  [default: 256]")
@click.option("-o", "--output", metavar="DIR", help="The model's folder.  [default: medcurate-distilled/TASK]")
@prompting_options
def command(llm: LLMFlags, dry_run: bool, workspace: Path, as_json: bool, **options: Any) -> None:
    """Train a small model for the pass domain, quality or deita, on labels for a sample of the kept records."""
    from medcurate.curate.scoring.distill import DistillConfig, distill, estimate_distill
    from medcurate.ui.cli.llm import given, session, show_bill, show_estimate, show_rows, spent
    from medcurate.ui.cli.output import show, show_json

    config = DistillConfig.parse(given(options), "distill")
    with session(workspace, llm, dry_run=dry_run) as context:
        if dry_run:
            show_estimate(estimate_distill(context.corpus, config, context), as_json)
            return
        done = distill(context.corpus, config, context)
        result = {**done.as_dict(), **spent(context)}
    if as_json:
        show_json(result)
        return
    show("Sample: " + ", ".join(f"{count:,} {name}" for name, count in done.labels.items()) + ".")
    show_bill(result)
    for head, figures in done.heads.items():
        show_rows(figures["held_out"], f"Held-out figures for {head}, against {config.taught_by}")
    option, folder = "scorer" if config.task == "deita" else "model", json.dumps(str(done.output), ensure_ascii=False)
    alone = ", complexity: false" * config.refines
    show(f"\nSaved. In a recipe:  - {config.task}: {{{option}: {folder}{alone}}}")
