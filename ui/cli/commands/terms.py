from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.llm import LLMFlags, llm_options
from medcurate.ui.cli.options import json_option, workspace_option


@click.group("terms", invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """Draft, list, show and extend the term lists of the keyword pass."""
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


@command.command("draft")
@click.argument("name", required=False, default="")
@click.option("-e", "--example", "examples", multiple=True, metavar="FILE|ID", help="Records on it. May be repeated.")
@click.option("--model", metavar="MODEL", help="A model that drafts. Without one, the workspace's records do.")
@click.option(
    "-n", "--count", type=click.IntRange(1, 500), help="Terms for each language.  [default: 70 by a model, or 20]"
)
@click.option("-y", "--yes", is_flag=True, help="Accept the draft without being asked about each term.")
@click.option("--reject", multiple=True, metavar="TERMS", help="Leave these out. Separate them with commas.")
@click.option("--add", multiple=True, metavar="TERMS", help="Accept these, drafted or not.")
@click.option("--related", multiple=True, metavar="TERMS", help="Accept these as terms that keep no record alone.")
@click.option("--preview", is_flag=True, help="Show what each term brings in, and write nothing.")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path, dir_okay=False), help="The list.  [default: NAME.terms.yaml]"
)
@click.option("--replace", is_flag=True, help="Write over a list and seeds that are there.")
@llm_options
@workspace_option
@json_option
def draft(llm: LLMFlags, workspace: Path, as_json: bool, yes: bool, preview: bool, **options: Any) -> None:
    """Start a specialty: draft its terms in both languages, and its seeds, from a NAME or example records."""
    from dataclasses import asdict

    from medcurate.ui.cli.llm import session
    from medcurate.ui.cli.output import show_json, tell
    from medcurate.ui.cli.printing import terms as printing
    from medcurate.ui.workflows.running.terms import draft_specialty, save_specialty, specialty_files

    name, model, output, replace = (options[key] for key in ("name", "model", "output", "replace"))
    if llm.offline and not model:
        raise click.UsageError("--offline writes a model's calls. Name one, as in --model openai:NAME.")
    if not preview:
        specialty_files(name, output, replace=replace)
    with session(workspace, llm, dry_run=False, create=bool(model)) as context:
        drafted = draft_specialty(context, name, options["examples"], model, options["count"])
    decided = printing.decided_by_flags(drafted, options["add"], options["related"], options["reject"])
    if not (yes or preview or as_json):
        decided = printing.ask_about_terms(drafted, decided)
    accepted = {term: tier for term, tier in {**drafted.proposed(), **decided}.items() if tier}
    result: dict[str, Any] = {"drafted_by": drafted.drafted_by, "terms": printing.term_rows(drafted, accepted)}
    if not as_json and (yes or preview):
        printing.show_terms(result["terms"])
    if preview or (as_json and not yes):
        tell("Nothing was written. To accept the draft, give --yes in place of --preview; --reject leaves terms out.")
    else:
        with session(workspace, llm, dry_run=True) as context:
            saved = save_specialty(context.corpus, drafted, accepted, output, replace=replace)
        result["saved"] = asdict(saved)
        if not as_json:
            printing.show_saved(saved)
    if as_json:
        show_json(result)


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
    from medcurate.ui.cli.printing.terms import tell_of_term
    from medcurate.ui.workflows.running.terms import preview_terms, suggest_terms

    if accepted_file:
        check_term_file(accepted_file)
    with Corpus(workspace, read_only=True) as corpus, progress() as monitor:
        found = suggest_terms(corpus, name, count, monitor)
        seen = preview_terms(corpus, [each.term for each in found], monitor).terms if found and accepted_file else []
    if as_json:
        show_json([asdict(each) for each in found])
    elif found:
        show(table(["term", "nearness", "on the subject", "elsewhere", "brings in"], map(astuple, found)))
    if not found:
        tell("No unlisted term stands out in the kept records.")
    elif accepted_file is None:
        tell("To choose among them, add: --accept more-terms.txt")
    else:
        accepted = 0
        for each in seen:
            tell_of_term(each, f"asked about in {len(each.asked):,} records")
            if click.confirm(f"Add {each.term}?", err=True):
                accept_terms([each.term], accepted_file)
                accepted += 1
        usage = f'keyword: {{terms: ["@{name or "LIST"}", "@{accepted_file}"]}}'
        tell(f"Added {accepted} to {accepted_file}. In a recipe: {usage}" if accepted else "Nothing was added.")
