from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option

UNREADABLE_SHOWN = 50


@click.command("status")
@click.option("--reasons", "with_reasons", is_flag=True, help="Also count the reasons, and list unreadable rows.")
@workspace_option
@json_option
def command(with_reasons: bool, workspace: Path, as_json: bool) -> None:
    """Show the funnel: what became of every record."""
    from medcurate.store import Corpus
    from medcurate.store.queries.funnel import reasons, unreadable_rows
    from medcurate.ui.cli.output import show, show_json, table
    from medcurate.ui.cli.printing.funnel import show_funnel

    with Corpus(workspace, read_only=True) as corpus:
        funnel = corpus.status()
        more = (
            {"reasons": reasons(corpus), "unreadable_rows": unreadable_rows(corpus, UNREADABLE_SHOWN)}
            if with_reasons
            else {}
        )
    if as_json:
        show_json({**funnel.as_dict(), **more})
        return
    show_funnel(funnel)
    for rows in filter(None, more.values()):
        show()
        show(table([name.replace("_", " ") for name in rows[0]], [list(row.values()) for row in rows]))
    if with_reasons and funnel.unreadable > UNREADABLE_SHOWN:
        show("All of them: medcurate sql 'FROM unreadable JOIN sources USING (source)'")
