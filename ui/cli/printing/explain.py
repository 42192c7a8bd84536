"""A record's story, printed."""

import json
from typing import Any

from medcurate.store import Record
from medcurate.store.queries.explain import Story
from medcurate.ui.cli.output import show

COLOURS = {"keep": "green", "drop": "red", "review": "yellow", "failed": "magenta"}


def show_story(story: Story, *, with_original: bool) -> None:
    record = story.record
    if any(decision["code"] == "forgotten" for decision in story.decisions):
        show(f"{record.id}: erased", style="bold")
        show("This record was erased by medcurate forget. Its text, metadata and history are gone from the workspace.")
        show(f"It came from {record.source}, row {record.row}, and counts as dropped.", style="dim")
        return
    origin = f"written by {record.generator}" if record.generator else "real"
    show(f"{record.id}: {story.status}", style="bold")
    show(f"{record.kind}, {record.lang}, {origin}; from {record.source}, row {record.row}", style="dim")
    _show_record(record)
    if (record.texts, record.meta) != (story.original.texts, story.original.meta):
        if with_original:
            show("\nAs it was read:", style="bold")
            _show_record(story.original)
        else:
            show("\nThe text was revised; --original shows it as it was read.", style="dim")
    if story.corrected_by:
        show(f"Corrected by {story.corrected_by}.")
    show()
    for decision in story.decisions:
        _show_decision(decision)
    if not story.decisions:
        show("No pass has seen this record.")
    for verdict in story.verdicts:
        undone = " (undone)" if verdict["undone"] else ""
        when = f"{verdict['given_at']:%Y-%m-%d %H:%M}"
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


def _show_decision(decision: dict[str, Any]) -> None:
    score = "" if decision["score"] is None else f" (score {decision['score']:.4g})"
    show(f"{decision['pass']}: {decision['verdict']}{score}", style=COLOURS[decision["verdict"]])
    show(f"  {decision['reason']}")
    if decision["duplicate_of"]:
        show(f"  duplicate of: {decision['duplicate_of']}")
    for name, value in (decision["details"] or {}).items():
        show(f"  {name}: {json.dumps(value, ensure_ascii=False)}", style="dim")
