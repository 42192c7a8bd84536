from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("explain")
@click.argument("record_id", metavar="ID")
@click.option("--original", is_flag=True, help="Hide nothing, and also show the text as it was read.")
@click.option("--language", type=click.Choice(["en", "zh"]), default="en", help="Of the reasons: English or Chinese.")
@workspace_option
@json_option
def command(record_id: str, original: bool, language: str, workspace: Path, as_json: bool) -> None:
    """Tell one record's whole story, without its identifiers."""
    from medcurate.store.ledger.tombstones import CUT_SHORT
    from medcurate.store.queries.explain import Story
    from medcurate.ui.cli.output import show_json, tell
    from medcurate.ui.cli.printing.explain import show_story
    from medcurate.ui.workflows.questions import ask_for

    asked = {"record_id": record_id, "original": original, "language": language}
    story, unfinished = ask_for(tuple[Story, bool], workspace, "explain", **asked)
    if as_json:
        show_json(story.as_dict(with_original=original))
    else:
        show_story(story, with_original=original, language=language, bytes_remain=unfinished)
    if unfinished:
        tell(CUT_SHORT, style="yellow")
