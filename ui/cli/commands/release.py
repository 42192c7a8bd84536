from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.command("release")
@click.argument("name", required=False)
@click.option("--delete", is_flag=True, help="Give up this release. It can then no longer be exported or compared.")
@workspace_option
@json_option
def command(name: str | None, delete: bool, workspace: Path, as_json: bool) -> None:
    """Freeze what is kept under a name, to export it again or compare it later.

    Without NAME, list the releases.
    """
    from medcurate.store import Corpus
    from medcurate.store.queries.delivery.releases import Release, delete_release
    from medcurate.ui.cli.output import progress, show, show_json, table, workspace_flag
    from medcurate.ui.workflows.delivering.releases import release
    from medcurate.ui.workflows.questions import ask_for

    if name is None:
        if delete:
            raise click.UsageError("Name the release to delete.")
        known = ask_for(list[Release], workspace, "releases")
        rows = [
            (r.name, f"{r.made_at:%Y-%m-%d %H:%M}", r.records, r.forgotten, r.facts["claim"]["status"]) for r in known
        ]
        listed = table(["release", "made", "records", "forgotten since", "physicians' check"], rows)
        show_json(known) if as_json else show(listed if known else "No release yet. Make one: medcurate release NAME")
        return
    with Corpus(workspace, create=False) as corpus, progress() as monitor:
        if delete:
            delete_release(corpus, name)
            show_json({"deleted": name}) if as_json else show(f"The release '{name}' is deleted.")
            return
        made = release(corpus, name, monitor)
    if as_json:
        show_json(made)
    else:
        show(f"Release {name}: {made.records:,} records, SHA-256 {made.sha256[:16]}…", style="bold")
        show(made.facts["claim"]["headline"])
        show(f"Write it with: medcurate export --release {name} -o {name}.jsonl{workspace_flag(workspace)}")
