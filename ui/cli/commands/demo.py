from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option

NEXT_STEPS = {
    "explain en-015": "one record's story: what was redacted, and why it stayed",
    "status --reasons": "why the others went",
    "sources": "how sound each file is",
    "review serve": "the physicians' queue, in your browser",
    "tui": "browse the records and move a threshold",
    "report -o report.html": "a page to send to a clinical lead",
}


@click.command("demo")
@workspace_option
@json_option
def command(workspace: Path, as_json: bool) -> None:
    """Curate a bundled sample, export it and train a small adapter. It needs no API key."""
    import os
    import shlex
    import shutil
    import sys

    from medcurate.store import Corpus
    from medcurate.ui.cli.job import run_job
    from medcurate.ui.cli.output import show, table, tell, workspace_flag
    from medcurate.ui.cli.printing.demo import show_examples
    from medcurate.ui.workflows.running.demo import FILES, claim, demo_recipe
    from medcurate.ui.workflows.running.run import Job

    with Corpus(workspace) as corpus:
        claim(corpus)
    tell("The sample is model-written, with faults planted in it. It is not medical advice.")
    run_job(Job(demo_recipe(workspace), FILES), workspace, as_json)
    if as_json:
        return
    with Corpus(workspace, read_only=True) as corpus:
        show_examples(corpus)
    program = "medcurate" if shutil.which("medcurate") else shlex.quote(os.path.relpath(sys.argv[0]))
    steps = [(f"{program} {step}{workspace_flag(workspace)}", shows) for step, shows in NEXT_STEPS.items()]
    steps.append((f"{program} run quickstart YOUR_FILE -w my-corpus", "your own data, in a workspace of its own"))
    show()
    show(table(["try next", "to see"], steps))
