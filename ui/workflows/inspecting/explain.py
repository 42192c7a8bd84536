"""One record's story, fit to show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from medcurate.curate.base.reasons import word_reason
from medcurate.curate.privacy.gate import Gate, Screened
from medcurate.store import Corpus
from medcurate.store.queries.explain import Story

Decision = dict[str, Any]

_PEOPLE = ("physician", "operator")
_NOT_QUOTED = ("judge", "model", "other_id")


def explain(corpus: Corpus, record_id: str, *, original: bool = False, language: str = "en") -> Story:
    """What happened to a record and why, without identifiers unless `original`. Each decision has its `wording`."""
    story = corpus.explain(record_id)
    if not original:
        story = _screened(Gate(corpus), story)
    return replace(story, decisions=[{**each, "wording": word_reason(each, language)} for each in story.decisions])


def _screened(gate: Gate, story: Story) -> Story:
    seq = story.record.seq
    assert seq is not None
    now = screen_decisions(gate, {seq: story.decisions})[seq]
    was = gate.screen([seq], {seq: [each["reason"] for each in story.verdicts]}, as_read=True)[seq]
    return replace(
        story,
        record=now.record,
        original=was.record,
        decisions=now.remarks,
        verdicts=[{**each, "reason": said} for each, said in zip(story.verdicts, was.remarks, strict=True)],
        duplicates=list(map(gate.ids(story.duplicates).__getitem__, story.duplicates)),
        hidden=now.hidden,
    )


def screen_decisions(gate: Gate, decisions: Mapping[int, Sequence[Decision]]) -> dict[int, Screened]:
    """For each `seq`, its record and as `remarks` its rows of `decisions`, in their order."""
    quoting = {seq: _quoting(rows) for seq, rows in decisions.items()}
    screened = gate.screen(list(decisions), quoting)
    ids = gate.ids(other for rows in decisions.values() for each in rows for other in _others(each))
    return {
        seq: replace(
            screened[seq],
            remarks=[
                _renamed(_merged(each, screened[seq].remarks.get(place, {})), ids) for place, each in enumerate(rows)
            ],
        )
        for seq, rows in decisions.items()
    }


def _quoting(decisions: Sequence[Decision]) -> dict[int, Any]:
    """By place, what may quote an identifier: a person's words, and the findings of passes that saw the raw text."""
    parts: dict[int, Any] = {}
    redacted = False
    for place, each in enumerate(decisions):
        redacted |= each["question"] == "identifier" and each["pass"] not in _PEOPLE and each["verdict"] != "failed"
        if each["decided_by"] in _PEOPLE:  # Who decided is no secret, and stands before the colon.
            parts[place] = {"comment": (each["reason"] or "").partition(": ")[2]}
        elif not redacted:
            parts[place] = {"reason": each["reason"]}
        if not redacted and each["details"]:
            parts[place]["details"] = _without_names(each["details"])
    return parts


def _without_names(value: Any) -> Any:
    """A model's name has a date and a person's name in it as often as not."""
    if isinstance(value, dict):
        return {key: _without_names(item) for key, item in value.items() if key not in _NOT_QUOTED}
    return [_without_names(item) for item in value] if isinstance(value, list) else value


def _merged(value: Any, screened: Any) -> Any:
    if isinstance(value, dict):
        merged = {key: _merged(item, screened[key]) if key in screened else item for key, item in value.items()}
        if screened.get("comment") and "comment" not in value:
            merged["reason"] = f"{value['reason'].partition(': ')[0]}: {screened['comment']}"
        return merged
    return list(map(_merged, value, screened)) if isinstance(value, list) else screened


def _others(decision: Decision) -> list[str]:
    named = (decision["duplicate_of"], (decision["details"] or {}).get("other_id"))
    return [other for other in named if other and isinstance(other, str)]


def _renamed(decision: Decision, ids: Mapping[str, str]) -> Decision:
    for other in _others(decision):
        decision["reason"] = decision["reason"] and decision["reason"].replace(other, ids[other])
    if decision["duplicate_of"]:
        decision["duplicate_of"] = ids[decision["duplicate_of"]]
    if isinstance(other_id := (decision["details"] or {}).get("other_id"), str) and other_id:
        decision["details"] = {**decision["details"], "other_id": ids[other_id]}
    return decision
