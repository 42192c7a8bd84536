"""A record's whole story. It is put together off the UI thread, since comparing texts takes time."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from rich import box
from rich.console import Group, RenderableType
from rich.rule import Rule
from rich.table import Table
from rich.text import Text

from medcurate.curate.base.reasons import word_reason
from medcurate.curate.dedup.guard.spans import changed_places, differing_spans
from medcurate.curate.privacy import PLACEHOLDER
from medcurate.curate.privacy.gate import Gate
from medcurate.store import Corpus, Record
from medcurate.store.queries.explain import Story, answers_about
from medcurate.ui.text import counted, figure
from medcurate.ui.tui.theme import COLOURS, FAINT, joined, one_line, plain
from medcurate.ui.workflows.inspecting.browsing import screened_counterparts
from medcurate.ui.workflows.inspecting.explain import explain

from .record_text import LONGEST, Mark, Wrapped, found, marked, record_view

REDACTED, SOUGHT, WEIGHTY, HARMLESS = "bold magenta", "black on yellow", "bold black on red", "underline yellow"
FAULTY, PASSAGE_LENGTH = "underline red", 400
TOLD_ELSEWHERE = {
    "judges",
    "rationale",
    "faulty_sentences",
    "passages",
    "other_id",
    "other_seq",
    "words",
    "other_words",
    "stage",
    "difference",
    "hits",
    "complexity",
    "quality",
}


def story_view(corpus: Corpus, record_id: str, words: str = "", *, original: bool = False) -> RenderableType:
    """`words` are marked in the text. `original` shows it as it was read, identifiers included."""
    told = explain(corpus, record_id, original=original)
    record = told.record
    origin = f"written by {record.generator}" if record.generator else None
    facts = [record.kind, record.lang, origin, f"{record.source}, row {record.row}"]
    parts = [joined([Text(told.status, f"bold {COLOURS[told.status]}"), *(one_line(f, FAINT) for f in facts if f)])]
    return Group(
        *parts,
        *(_in_short(each) for each in told.decisions if each["verdict"] != "keep"),
        *_text(told, words, original),
        *_comparisons(told, screened_counterparts(corpus, record_id) if _is_compared(told) else []),
        _heading("Passes"),
        _decisions(told) if told.decisions else Text("No pass has seen this record.", FAINT),
        *_people(told, _answers(corpus, record.seq or 0)),
    )


def _is_compared(told: Story) -> bool:
    return bool(told.duplicates) or any(
        d["duplicate_of"] or (d["details"] or {}).get("other_id") for d in told.decisions
    )


def _answers(corpus: Corpus, seq: int) -> list[dict[str, Any]]:
    if not (answers := answers_about(corpus, seq)):
        return []
    said = Gate(corpus).screen([seq], {seq: [each["answer"] for each in answers]})[seq].remarks
    return [{**each, "answer": answer} for each, answer in zip(answers, said, strict=True)]


def _in_short(decision: dict[str, Any]) -> Text:
    return one_line(f"{decision['pass']}: {word_reason(decision)}", COLOURS[decision["verdict"]])


def _heading(title: str) -> RenderableType:
    return Rule(one_line(title, "bold"), style=FAINT, align="left")


def _text(told: Story, words: str, original: bool) -> Iterator[RenderableType]:
    record, revised = told.record, list(told.record.texts) != list(told.original.texts)
    if original and revised:
        pairs = zip(told.original.texts, record.texts, strict=True)
        places = [changed_places(before[:LONGEST], after[:LONGEST])[0] for before, after in pairs]
        yield record_view(told.original, [[(*place, WEIGHTY) for place in each] for each in places])
        yield Text("As it was read, with what was changed marked. o goes back.", "yellow")
        return
    sought = "|".join(map(re.escape, words.split()))
    faulty = "|".join(
        re.escape(sentence)
        for each in told.decisions
        for sentence in (each["details"] or {}).get("faulty_sentences", ())
    )
    patterns = ((faulty, FAULTY), (PLACEHOLDER, REDACTED), (sought, SOUGHT))
    yield record_view(record, [[mark for p, style in patterns for mark in found(p, t, style)] for t in record.texts])
    if record.meta:
        yield _pairs({name: value for name, value in record.meta.items() if value not in ("", None)})
    if told.hidden:
        yield Text("No pass has redacted it, so its identifiers are hidden here. o shows them.", FAINT)
    elif revised:
        corrected = f"Corrected by {told.corrected_by}." if told.corrected_by else "The text was revised."
        yield plain(f"{corrected} o shows it as it was read.", FAINT)


def _pairs(values: dict[str, Any]) -> Text:
    return Text("", FAINT) + joined(marked(f"{name}: {_in_words(value)}", limit=300) for name, value in values.items())


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_in_words(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(f"({_in_words(each)})" if isinstance(each, list | dict) else _in_words(each) for each in value)
    return figure(value) if isinstance(value, float) else str(value)


def _decisions(told: Story) -> RenderableType:
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column()
    table.add_column()
    table.add_column(ratio=1, overflow="fold")
    for each in told.decisions:
        details, style = each["details"] or {}, COLOURS[each["verdict"]]
        judges = list(map(_opinion, details.get("judges") or ()))
        rest = {
            name: value for name, value in details.items() if name not in TOLD_ELSEWHERE and value not in (None, [], {})
        }
        # A judge's reason quotes a rationale, and they all follow in full.
        reason = None if judges and each["decided_by"] == "pass" and each["verdict"] == "keep" else word_reason(each)
        score = Text(f"score {figure(each['score'])}", "bold") if each["score"] is not None else None
        lines = [joined([score, reason]), *judges, *map(_passage, details.get("passages") or ()), _pairs(rest)]
        table.add_row(one_line(each["pass"], "bold"), Text(each["verdict"], style), Wrapped(joined(lines, "\n")))
    return table


def _passage(passage: dict[str, Any]) -> Text:
    cited = ", ".join(filter(None, (passage["source"], passage["place"])))
    return Text.assemble(plain(f"{cited}: ", "blue"), marked(passage["text"], limit=PASSAGE_LENGTH))


def _opinion(judge: dict[str, Any]) -> Text:
    harm = Text("flags harm", "bold red") if judge["harmful"] else None
    head = joined([plain(f"{judge['judge']} gives {judge['score']:g}", "cyan"), harm, judge["rationale"]])
    return joined([head, _pairs(judge["aspects"])], "\n")


def _comparisons(told: Story, others: list[Record]) -> Iterator[RenderableType]:
    for other in others:
        yield _heading(f"{'Its duplicate' if other.id in told.duplicates else 'Beside'} {other.id}")
        same = list(other.texts) == list(told.record.texts)
        yield Text("The two texts are the same.", FAINT) if same else _side_by_side(told.record, other)
    if more := [copy for copy in told.duplicates if copy not in {other.id for other in others}]:
        yield plain(f"{counted(told.duplicate_count, 'duplicate')} in all, among them {', '.join(more)}", FAINT)


def _side_by_side(ours: Record, theirs: Record) -> RenderableType:
    key = joined([Text("a difference that matters", WEIGHTY), Text("harmless", HARMLESS)], "  ")
    table = Table(box=box.MINIMAL, show_edge=False, pad_edge=False, expand=True, border_style=FAINT, caption=key)
    table.caption_justify = "left"
    for record in (ours, theirs):
        table.add_column(one_line(record.id), ratio=1, overflow="fold")
    for texts in zip_longest(ours.texts, theirs.texts, fillvalue=""):
        spans = differing_spans(texts[0][:LONGEST], texts[1][:LONGEST])
        marks: list[list[Mark]] = [
            [(s.start, s.end, HARMLESS if s.harmless else WEIGHTY) for s in side] for side in spans
        ]
        table.add_row(*map(Wrapped, map(marked, texts, marks)), end_section=True)
    return table


def _people(told: Story, answers: list[dict[str, Any]]) -> Iterator[RenderableType]:
    if told.verdicts or answers:
        yield _heading("People")
    for each in answers:
        said = {name: value for name, value in each["answer"].items() if value}
        stale = Text("stale: the text has changed since", "yellow") if each["state"] == "stale" else None
        yield joined([Text(f"{each['answered_at']:%Y-%m-%d}", FAINT), f"{each['reviewer']} answered", stale])
        yield from (Text("  ") + marked(f"{name}: {_in_words(value)}") for name, value in said.items())
    for each in told.verdicts:
        verdict = Text(each["verdict"], f"strike {FAINT}" if each["undone"] else COLOURS[each["verdict"]])
        when, who = Text(f"{each['given_at']:%Y-%m-%d %H:%M}", FAINT), f"{each['role']} {each['who']}"
        yield joined([when, who, verdict, "undone" if each["undone"] else None, each["reason"]])
