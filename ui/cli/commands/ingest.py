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
@workspace_option
@json_option
def command(files: tuple[str, ...], options: "ReadOptions", replace: bool, workspace: Path, as_json: bool) -> None:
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
