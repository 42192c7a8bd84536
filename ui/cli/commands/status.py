from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("status")
@click.option("--reasons", "with_reasons", is_flag=True, help="Also count the reasons, and list unreadable rows.")
@workspace_option
@json_option
def command(with_reasons: bool, workspace: Path, as_json: bool) -> None:
    """Show the funnel: what became of every record."""
    from pydantic import TypeAdapter

    from medcurate.store.queries.funnel import Funnel
    from medcurate.ui.cli.output import show, show_json, table, tell
    from medcurate.ui.cli.printing.funnel import show_funnel
    from medcurate.ui.workflows.questions import UNREADABLE_SHOWN, ask

    answer = ask(workspace, "status", with_reasons=with_reasons)
    for warning in answer["warnings"]:
        tell(warning, style="yellow")
    if as_json:
        show_json(answer)
        return
    funnel = TypeAdapter(Funnel).validate_python(answer)
    show_funnel(funnel)
    if funnel.kept:
        show(answer["claim"]["headline"])
    for rows in filter(None, map(answer.get, ("reasons", "unreadable_rows"))):
        show()
        show(table([name.replace("_", " ") for name in rows[0]], [list(row.values()) for row in rows]))
    if with_reasons and funnel.unreadable > UNREADABLE_SHOWN:
        show("All of them: medcurate sql 'FROM unreadable_rows'")
