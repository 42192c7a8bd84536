"""A drafted specialty on the terminal, and the questions about its terms."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

import click

from medcurate.curate.generation.specialty.draft import DraftTerm, SpecialtyDraft, Tier
from medcurate.store import UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.ui.cli.output import show, table, tell
from medcurate.ui.workflows.running.terms import SavedSpecialty

Decided = dict[str, Tier | None]
ANSWERS: Decided = {"y": "term", "r": "related", "n": None}


def decided_by_flags(
    draft: SpecialtyDraft, add: Sequence[str], related: Sequence[str], reject: Sequence[str]
) -> Decided:
    drafted = {each.term.lower(): each.term for each in draft.terms}
    decided: Decided = {}
    for values, tier in zip((add, related, reject), ANSWERS.values(), strict=True):
        for term in filter(None, (piece.strip() for value in values for piece in re.split("[,，、]", value))):
            if tier is None and term.lower() not in drafted:
                raise UsageError(f"--reject: '{term}' is not in the draft. {did_you_mean(term, drafted.values())}")
            decided[drafted.get(term.lower(), term)] = tier
    return decided


def ask_about_terms(draft: SpecialtyDraft, decided: Decided) -> Decided:
    """Ask about each term that would bring in records which those accepted so far do not."""
    decided = dict(decided)
    tell("y: keep its records. r: only a related term. n: leave it out. a: accept the rest as drafted.")
    for each in draft.terms:
        if each.term in decided:
            continue
        brings = draft.brings(each, [term for term, tier in decided.items() if tier == "term"])
        answer = "y" if each.tier == "term" else "r"
        if brings and (each.tier == "term" or draft.drafted_by == "corpus"):
            tell_of_term(each, f"brings in {brings:,} more")
            try:
                answer = click.prompt("Accept", answer, type=click.Choice([*ANSWERS, "a"], False), err=True)
            except click.Abort:
                tell("\nNothing was written. To accept the draft without questions, add --yes.")
                raise
        if answer == "a":
            break
        decided[each.term] = ANSWERS[answer]
    return decided


def tell_of_term(term: DraftTerm, what: str) -> None:
    tell(f"\n{term.term}: {what}, and mentioned in {term.mentions:,} others", "bold")
    for example in term.examples:
        tell(f"  {example}")


def term_rows(draft: SpecialtyDraft, accepted: Mapping[str, Tier]) -> list[dict[str, Any]]:
    """`brings` counts the records that ask about a term, and about no accepted term above it."""
    rows, found = [], set[int]()
    for each in draft.terms:
        tier = accepted.get(each.term, "rejected")
        counts = {"asked": len(each.asked), "brings": len(each.asked - found), "mentions": each.mentions}
        rows.append({"term": each.term, "tier": tier, **counts, "examples": each.examples})
        found |= each.asked if tier == "term" else set()
    return rows


def show_terms(rows: Sequence[Mapping[str, Any]]) -> None:
    columns = ["term", "tier", "asked", "brings", "mentions"]
    if seen := [row for row in rows if row["asked"]]:
        cells = [[*(row[name] for name in columns), row["examples"][0]] for row in seen]
        show(table(["term", "as", "asked in", "brings in", "mentioned in", "such as"], cells))
    if unseen := [row["term"] for row in rows if not row["asked"] and row["tier"] != "rejected"]:
        show(f"In no question so far: {', '.join(unseen)}")


def show_saved(saved: SavedSpecialty) -> None:
    show(
        f"{saved.terms_file}: {saved.terms:,} terms and {saved.related:,} related. Records that ask: {saved.records:,}."
    )
    tell(f"In a recipe, add the pass:  - keyword: {{terms: {saved.terms_file}}}")
    if saved.seeds_file:
        show(f"{saved.seeds_file}: {saved.seeds:,} seeds.")
        tell(f"Read them, and then give 'medcurate synthesize' --seeds {shlex.quote(str(saved.seeds_file))}")
    else:
        tell("No record was fit to be a seed. A model writes some, with --model.")
