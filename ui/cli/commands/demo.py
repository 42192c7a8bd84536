from pathlib import Path

import click

from ..options import json_option, workspace_option

NEXT_STEPS = {
    "explain en-015": "one record's story: what was redacted, and why it stayed",
    "status --reasons": "why the others went",
    "review serve": "the physicians' queue, in your browser",
    "tui": "browse the records and move a threshold",
    "report -o report.html": "a page to send to a clinical lead",
}
SAMPLE = "sample.jsonl"


@click.command("demo")
@workspace_option
@json_option
def command(workspace: Path, as_json: bool) -> None:
    """Curate a bundled sample, export it and train a small adapter. It needs no API key."""
    import os
    import shlex
    import shutil
    import sys

    from ....curate.bundled import BUNDLED
    from ....curate.recipe import Recipe
    from ....train.job import Job
    from ..job import run_job
    from ..output import show, table, tell, workspace_flag

    _claim(workspace)
    tell("The sample is model-written, with planted copies, identifiers and junk. It is not medical advice.")
    outputs = {"export.output": str(workspace / "curated.jsonl"), "train.output": str(workspace / "adapter")}
    run_job(Job(Recipe.load(BUNDLED / "demo.yaml", outputs), BUNDLED / "demo" / SAMPLE), workspace, as_json)
    if as_json:
        return
    program = "medcurate" if shutil.which("medcurate") else shlex.quote(os.path.relpath(sys.argv[0]))
    steps = [(f"{program} {step}{workspace_flag(workspace)}", shows) for step, shows in NEXT_STEPS.items()]
    steps.append((f"{program} run quickstart YOUR_FILE -w my-corpus", "your own data, in a workspace of its own"))
    show()
    show(table(["try next", "to see"], steps))


def _claim(workspace: Path) -> None:
    """The sample holds wrong answers on purpose, so it must not mix with a user's records unnoticed."""
    from ....store import Corpus, UsageError

    with Corpus(workspace) as corpus:
        if {source["name"] for source in corpus.sql("SELECT name FROM sources")} - {SAMPLE}:
            raise UsageError(f"{workspace} holds records of your own. Give the demo its own: add -w medcurate-demo")
        corpus.set_setting("demo", True)
