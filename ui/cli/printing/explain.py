"""A record's story, printed."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from medcurate.store import Record
from medcurate.store.ledger.step_names import JUDGES, pass_of
from medcurate.store.queries.explain import Story
from medcurate.ui.cli.output import show

COLOURS = {"keep": "green", "drop": "red", "review": "yellow", "failed": "magenta"}
HIDDEN_HERE = "Identifiers are hidden only here: no 'privacy' pass has redacted this text. --original shows it."
LABELS = {
    "duplicate_of": {"en": "duplicate of", "zh": "重复于"},
    "found_by": {"en": "found by", "zh": "识别依据"},
    "faulty_sentence": {"en": "at fault", "zh": "有问题的句子"},
    "passage": {"en": "evidence", "zh": "参考依据"},
    "harmful": {"en": "may cause harm", "zh": "可能造成伤害"},
}
_SHOWN_APART = {"found_by", "kinds", "judges", "rationale", "faulty_sentences", "passages", "contrast", "other_seq"}


def show_story(story: Story, *, with_original: bool, language: str = "en", bytes_remain: bool = False) -> None:
    record = story.record
    if any(decision["code"] == "forgotten" for decision in story.decisions):
        show(f"{record.id}: erased", style="bold")
        gone = "" if bytes_remain else " Its text, metadata and history are gone from the workspace."
        show(f"This record was erased by medcurate forget.{gone}")
        show(f"It came from {record.source}, row {record.row}, and counts as dropped.", style="dim")
        return
    origin = f"written by {record.generator}" if record.generator else "real"
    show(f"{record.id}: {story.status}", style="bold")
    show(f"{record.kind}, {record.lang}, {origin}; from {record.source}, row {record.row}", style="dim")
    _show_record(record)
    if story.hidden:
        show(f"\n{HIDDEN_HERE}", style="yellow")
    elif with_original and (record.texts, record.meta) != (story.original.texts, story.original.meta):
        show("\nAs it was read:", style="bold")
        _show_record(story.original)
    elif not with_original and (story.corrected_by or any(each["rewritten"] for each in story.decisions)):
        show("\nThe text was revised; --original shows it as it was read.", style="dim")
    if story.corrected_by:
        show(f"Corrected by {story.corrected_by}.")
    show()
    for decision in story.decisions:
        _show_decision(decision, language)
    if not story.decisions:
        show("No pass has seen this record.")
    for verdict in story.verdicts:
        undone = " (undone)" if verdict["undone"] else ""
        when = f"{datetime.fromisoformat(str(verdict['given_at'])):%Y-%m-%d %H:%M}"
        show(f"{when} {verdict['role']} {verdict['who']}: {verdict['verdict']}{undone} {verdict['reason']}".rstrip())
    if story.duplicates:
        show(f"Duplicates dropped in its favour ({story.duplicate_count:,}): {', '.join(story.duplicates)}")


def _show_record(record: Record) -> None:
    letters = iter(record.options)
    for role, text in zip(record.roles, record.texts, strict=True):
        if role == "option":
            show(f"{next(letters, '-')}. {text}")
        else:
            show(f"\n{role}", style="cyan")
            show(text)
    if record.meta:
        show(f"\nmetadata {json.dumps(record.meta, ensure_ascii=False)}", style="dim")


def _show_decision(decision: dict[str, Any], language: str) -> None:
    label, details = {name: said[language] for name, said in LABELS.items()}, decision["details"] or {}
    score = "" if decision["score"] is None else f" (score {decision['score']:.4g})"
    show(f"{decision['pass']}: {decision['verdict']}{score}", style=COLOURS[decision["verdict"]])
    if decision["wording"]:
        show(f"  {decision['wording']}")
    if decision["reason"] and decision["code"] in ("low_score", "borderline") and "judges" not in details:
        show(f"  {decision['reason']}", style="dim")  # It has the bound, which a clinician's wording leaves out.
    if decision["duplicate_of"]:
        show(f"  {label['duplicate_of']}: {decision['duplicate_of']}")
    built_in = pass_of(decision["pass"]) in ("privacy", "dedup", "rewrite", *JUDGES)
    for line in _findings(details, label) if built_in else ():
        show(f"  {line}")
    for name, value in details.items():
        if not (built_in and (name in _SHOWN_APART or value in (None, []))):
            show(f"  {name}: {json.dumps(value, ensure_ascii=False)}", style="dim")


def _findings(details: dict[str, Any], label: dict[str, str]) -> Iterator[str]:
    """What found each identifier, and what each judge said and saw."""
    for stand_in, finder in details.get("found_by", {}).items():
        yield f"{stand_in} {label['found_by']}: {finder}"
    for each in details.get("judges", ()):
        aspects = ", ".join(f"{name} {score:g}" for name, score in (each.get("aspects") or {}).items())
        notes = "; ".join(filter(None, (aspects, label["harmful"] * bool(each.get("harmful")))))
        yield f"{each['judge']}: {each['score']:g}" + f" ({notes})" * bool(notes) + f". {each.get('rationale', '')}"
        if sentence := each.get("faulty_sentence"):
            yield f"  {label['faulty_sentence']}: “{sentence}”"
    for each in details.get("passages", ()):
        where = ", ".join(filter(None, (each["source"], each["place"])))
        yield label["passage"] + f" ({where})" * bool(where) + ": " + " ".join(each["text"].split())
