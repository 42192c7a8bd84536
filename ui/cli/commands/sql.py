from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option

ROWS_SHOWN = 200


@click.command("sql")
@click.argument("query")
@workspace_option
@json_option
def command(query: str, workspace: Path, as_json: bool) -> None:
    """Run a read-only SQL query.

    The views are decisions, standings, reviews, unreadable_rows and aliases. 'DESCRIBE decisions' lists one's columns.
    """
    from medcurate.ui.cli.output import show, show_json, table, tell
    from medcurate.ui.workflows.questions import ask

    rows = ask(workspace, "sql", query=query)
    if as_json:
        show_json(rows)
        return
    if rows:
        show(table(list(rows[0]), [list(row.values()) for row in rows[:ROWS_SHOWN]]))
    if not 0 < len(rows) <= ROWS_SHOWN:
        tell(f"{ROWS_SHOWN} of {len(rows):,} rows shown; --json prints them all." if rows else "No rows.")
