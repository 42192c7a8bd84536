from pathlib import Path

import click

from medcurate.ui.cli.options import json_option, workspace_option


@click.group("terms", invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """List, show and extend the term lists of the keyword pass."""
    if context.invoked_subcommand is None:
        context.invoke(list_lists)


@command.command("list")
@json_option
def list_lists(as_json: bool) -> None:
    """List the built-in term lists."""
    from medcurate.curate.rules.keywords.terms import built_in_lists
    from medcurate.ui.cli.output import show, show_json, table

    rows = [
        {"name": name, "terms": len(each.terms), "related": len(each.related), "description": each.description}
        for name, each in built_in_lists().items()
    ]
    if as_json:
        show_json(rows)
    else:
        show(table(list(rows[0]), [list(row.values()) for row in rows]))


@command.command("show")
@click.argument("name")
@json_option
def show_list(name: str, as_json: bool) -> None:
    """Print a built-in list or a file as YAML, ready to save and edit."""
    import yaml

    from medcurate.curate.rules.keywords.terms import load_terms
    from medcurate.ui.cli.output import show, show_json

    listed = load_terms(name)
    if as_json:
        show_json(listed.model_dump())
    else:
        show(yaml.safe_dump(listed.model_dump(exclude_defaults=True), allow_unicode=True, sort_keys=False).rstrip())


@command.command("suggest")
@click.argument("name", required=False)
@click.option("-n", "--count", type=click.IntRange(min=1), default=30, show_default=True, help="How many to offer.")
@click.option(
    "--accept",
    "accepted_file",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Ask about each term, and add those that you accept to this text file.",
)
@workspace_option
@json_option
def suggest(name: str | None, count: int, accepted_file: Path | None, workspace: Path, as_json: bool) -> None:
    """Offer new terms from the records that a list keeps. NAME defaults to the last recipe's list."""
    from dataclasses import asdict, astuple

    from medcurate.curate.rules.keywords.suggest import accept_terms, check_term_file
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import progress, show, show_json, table, tell
    from medcurate.ui.workflows.terms import suggest_terms

    if accepted_file:
        check_term_file(accepted_file)
    with Corpus(workspace, read_only=True) as corpus, progress() as monitor:
        found = suggest_terms(corpus, name, count, monitor)
    if as_json:
        show_json([asdict(each) for each in found])
    elif found:
        show(table(["term", "nearness", "kept records", "other records"], map(astuple, found)))
    if not found:
        tell("No unlisted term stands out in the kept records.")
    elif accepted_file is None:
        tell("To choose among them, add: --accept more-terms.txt")
    else:
        accepted = 0
        for each in found:
            if click.confirm(f"Add {each.term}?", err=True):
                accept_terms([each.term], accepted_file)
                accepted += 1
        usage = f'keyword: {{terms: ["@{name or "LIST"}", "@{accepted_file}"]}}'
        tell(f"Added {accepted} to {accepted_file}. In a recipe: {usage}" if accepted else "Nothing was added.")
