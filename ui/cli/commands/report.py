from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("report")
@click.option("-o", "--output", required=True, type=click.Path(), metavar="FILE", help="An HTML file, or - for stdout.")
@click.option("--language", type=click.Choice(["en", "zh"]), default="en", help="English (the default) or Chinese.")
@click.option("--title", metavar="TEXT", help="The page's heading.")
@click.option(
    "--examples",
    type=int,
    default=3,
    show_default=True,
    metavar="N",
    help="Records to show for each reason. With 0 the page holds no record's text.",
)
@workspace_option
@json_option
def command(output: str, workspace: Path, as_json: bool, **settings: Any) -> None:
    """Write one self-contained HTML page to send to a clinical lead."""
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json, tell
    from medcurate.ui.report.page import render_report, write_report

    with Corpus(workspace, read_only=True) as corpus:
        if output in ("-", "/dev/stdout"):
            click.echo(render_report(corpus, **settings), nl=False)
            return
        path = write_report(corpus, output, **settings)
    if as_json:
        show_json({"path": str(path), "bytes": path.stat().st_size})
    else:
        show(f"Wrote {path}.")
    if settings["examples"]:
        tell("Redaction can miss an identifier: read the examples before you send it, or use --examples 0.")
