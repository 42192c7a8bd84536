from pathlib import Path
from typing import TYPE_CHECKING

import click

from medcurate.ui.cli.options import json_option, workspace_option
from medcurate.ui.cli.reading import ingest_options

if TYPE_CHECKING:
    from medcurate.store.readers import ReadOptions


@click.command("ingest")
@click.argument("files", nargs=-1, required=True, metavar="FILE…", type=click.Path(readable=False, allow_dash=True))
@ingest_options
@click.option("--replace", is_flag=True, help="Drop the records that a changed file no longer holds.")
@click.option("--preview", is_flag=True, help="Store nothing: show how each would be read, and its first record.")
@workspace_option
@json_option
def command(
    files: tuple[str, ...], options: "ReadOptions", replace: bool, preview: bool, workspace: Path, as_json: bool
) -> None:
    """Read files, folders or hf:NAME into the workspace.

    Format, encoding and layout are detected. A file that was read before adds only its new rows.
    """
    from medcurate.store import Corpus
    from medcurate.store.ingest import ingest
    from medcurate.store.ingest.files import IngestError
    from medcurate.store.readers.inputs import check_paths
    from medcurate.ui.cli.output import progress, show_json
    from medcurate.ui.cli.printing.ingest import show_sources

    check_paths(files)
    if preview:
        return _preview(files, options, as_json)
    failure = None
    with Corpus(workspace) as corpus, progress() as monitor:
        try:
            reports = ingest(corpus, files, options, monitor, replace=replace)
        except IngestError as error:
            reports, failure = error.reports, error
    if as_json:
        totals = {name: sum(getattr(report, name) for report in reports) for name in ("added", "unreadable")}
        show_json({**totals, "sources": reports})
    else:
        show_sources(reports)
    if failure:
        raise failure
    return None


def _preview(files: tuple[str, ...], options: "ReadOptions", as_json: bool) -> None:
    from medcurate.store import MedcurateError
    from medcurate.store.readers import preview
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.ingest_summary import preview_lines

    seen = [preview(file, options, together=files) for file in files]
    if as_json:
        show_json({"previews": seen})
    else:
        for each in {each.name: each for each in seen}.values():
            show("\n".join(preview_lines(each)))
    if problems := [each.problem for each in seen if each.problem]:
        raise MedcurateError("\n".join(problems))
