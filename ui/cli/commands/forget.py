from pathlib import Path
from typing import Literal

import click

from medcurate.ui.cli.options import json_option, workspace_option

IDS_SHOWN = 20


@click.command("forget")
@click.argument("ids", metavar="ID...", nargs=-1)
@click.option(
    "--copies",
    type=click.Choice(["none", "identical", "duplicates"]),
    default="identical",
    show_default=True,
    help="Which other records go too: those with the very same text, or all that dedup found to be duplicates.",
)
@click.option("--erase-ids", is_flag=True, help="Erase the ids as well, where they are themselves identifiers.")
@click.option("--sweep", is_flag=True, help="Needs no ID: clear the bytes of all that was deleted or withdrawn before.")
@workspace_option
@json_option
def command(
    ids: tuple[str, ...],
    copies: Literal["none", "identical", "duplicates"],
    erase_ids: bool,
    sweep: bool,
    workspace: Path,
    as_json: bool,
) -> None:
    """Erase records from the workspace for good.

    Their text, revisions, cached results and review items go, and they count as dropped. Reading their file again
    does not bring them back. An ID may be the input's own, or that of a row which --replace took out.
    """
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json, tell
    from medcurate.ui.workflows.deciding.forget import forget

    if not (ids or sweep):
        raise click.UsageError("Missing argument 'ID...'.")
    with Corpus(workspace, create=False) as corpus:
        forgotten = forget(corpus, ids, copies=copies, erase_ids=erase_ids)
    if as_json:
        show_json(forgotten.as_dict())
        return
    show(f"Forgot {_listed(forgotten.ids)}." if ids else "No byte of what was deleted is left in the database.")
    if forgotten.copies:
        show(f"Forgot their versions and copies, and what was made from them: {_listed(forgotten.copies)}.")
    warnings = list(forgotten.warnings)
    if forgotten.duplicates:
        warnings.append(f"These duplicates are still there, and one may be kept: {_listed(forgotten.duplicates)}.")
    if forgotten.namesakes:
        warnings.append(f"These have the same id in their input, and are still there: {_listed(forgotten.namesakes)}.")
    warnings += [f"{path} still holds the text. Write it again, or delete it." for path in forgotten.files]
    for warning in warnings:
        tell(warning, style="yellow")
    tell("Your input files, earlier exports, backups and trained models are as they were.")


def _listed(ids: list[str]) -> str:
    more = f" and {len(ids) - IDS_SHOWN:,} more" if len(ids) > IDS_SHOWN else ""
    return ", ".join(ids[:IDS_SHOWN]) + more
