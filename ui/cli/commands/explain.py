from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("explain")
@click.argument("record_id", metavar="ID")
@click.option("--original", is_flag=True, help="Also show the text as it was read, identifiers included.")
@workspace_option
@json_option
def command(record_id: str, original: bool, workspace: Path, as_json: bool) -> None:
    """Tell one record's whole story."""
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show_json
    from medcurate.ui.cli.printing.explain import show_story

    with Corpus(workspace, read_only=True) as corpus:
        story = corpus.explain(record_id)
    if as_json:
        show_json(story.as_dict(with_original=original))
    else:
        show_story(story, with_original=original)
