from pathlib import Path
from string import ascii_uppercase
from typing import Any

import click

from medcurate.ui.cli.options import json_option, workspace_option

CHARACTERS_SHOWN = 600


@click.command("sample")
@click.option("-n", "--count", type=int, metavar="N", help="How many records to draw.  [default: 10]")
@click.option("--status", metavar="NAME", help="kept, dropped, review, failed, pending or all.  [default: kept]")
@click.option("--source", metavar="NAME", help="Only from this file, folder, or pattern with *.")
@click.option("--lang", metavar="NAME", help="Only in this language: zh, en, mixed or other.")
@click.option("--kind", metavar="NAME", help="Only this kind: conversation, choice, document, preference, bad_answer.")
@click.option("--reason", metavar="CODE", help="Only with this code or step, as 'status --reasons' lists them.")
@click.option("--where", metavar="SQL", help="Only those that meet a condition, such as \"answer LIKE '%insulin%'\".")
@click.option("--seed", type=int, metavar="N", help="Another seed gives other records.  [default: 0]")
@click.option("--full", is_flag=True, help="Do not shorten long texts.")
@click.option("--original", is_flag=True, help="Do not hide the identifiers of records that 'privacy' has not seen.")
@workspace_option
@json_option
def command(workspace: Path, as_json: bool, full: bool, **options: Any) -> None:
    """Print random records to read, with the reasons for their status."""
    from medcurate.ui.cli.output import show_json, tell
    from medcurate.ui.workflows.questions import ask

    drawn = ask(workspace, "sample", **{name: value for name, value in options.items() if value is not None})
    if drawn["hidden"]:
        tell("Some identifiers are hidden only here: 'privacy' has not redacted them. --original shows them.", "yellow")
    if as_json:
        show_json(drawn["records"])
        return
    for record in drawn["records"]:
        _show(record, None if full else CHARACTERS_SHOWN)
    if drawn["population"]:
        tell(f"{len(drawn['records']):,} of {drawn['population']:,} records. --seed N draws others.", style="dim")
    else:
        tell("No record fits. 'medcurate status --reasons' shows what there is; --status all looks at every record.")


def _show(record: dict[str, Any], most: int | None) -> None:
    from medcurate.ui.cli.output import show

    scores = [f"{step} {score:.3g}" for step, score in record["scores"].items() if score is not None]
    origin = [record["lang"], f"{record['source']}, row {record['row']}", record["generator"], *scores]
    show(f"── {record['id']}: {record['status']}", style="bold")
    show(" · ".join(filter(None, origin)), style="dim")
    for each in record["reasons"]:
        other = f" (see {each['duplicate_of']})" if each["duplicate_of"] else ""
        show(f"{each['pass']}: {each['reason']}{other}", style="yellow")
    letters = iter(ascii_uppercase)
    for role, text in zip(record["roles"], record["texts"], strict=True):
        rest = f"… [{len(text) - most:,} more characters]" if most and len(text) > most else ""
        label = f"{next(letters, '-')}." if role == "option" else f"{role}:"
        show(f"{label} {text[:most]}{rest}", style="cyan" if role == "user" else "")
    show()
