from pathlib import Path
from typing import Literal

import click

from medcurate.ui.cli.options import json_option, workspace_option

IDS_SHOWN = 20


@click.command("forget")
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option(
    "--copies",
    type=click.Choice(["none", "identical", "duplicates"]),
    default="identical",
    show_default=True,
    help="Which other records go too: those with the very same text, or all that dedup found to be duplicates.",
)
@click.option("--erase-ids", is_flag=True, help="Erase the ids as well, where they are themselves identifiers.")
@workspace_option
@json_option
def command(
    ids: tuple[str, ...],
    copies: Literal["none", "identical", "duplicates"],
    erase_ids: bool,
    workspace: Path,
    as_json: bool,
) -> None:
    """Erase records from the workspace for good.

    Their text, revisions, cached results and review items go, and they count as dropped. Reading their file again
    does not bring them back.
    """
    from dataclasses import asdict

    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json, tell
    from medcurate.ui.workflows.forget import forget

    with Corpus(workspace, create=False) as corpus:
        forgotten, warnings = forget(corpus, ids, copies=copies, erase_ids=erase_ids)
    if as_json:
        show_json({**asdict(forgotten), "warnings": warnings})
        return
    show(f"Forgot {_listed(forgotten.ids)}.")
    if forgotten.copies:
        show(f"Forgot what copies them or was made from them: {_listed(forgotten.copies)}.")
    if forgotten.duplicates:
        warnings.append(f"These duplicates are still there, and one may be kept: {_listed(forgotten.duplicates)}.")
    warnings += [f"{path} still holds the text. Write it again, or delete it." for path in forgotten.files]
    for warning in warnings:
        tell(warning, style="yellow")
    tell("Your input files, earlier exports, backups and trained models are as they were.")


def _listed(ids: list[str]) -> str:
    more = f" and {len(ids) - IDS_SHOWN:,} more" if len(ids) > IDS_SHOWN else ""
    return ", ".join(ids[:IDS_SHOWN]) + more
