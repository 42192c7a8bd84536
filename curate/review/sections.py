"""What an item shows a physician, as plain text with the stretches to mark."""

import re
from dataclasses import dataclass
from itertools import zip_longest
from string import ascii_uppercase
from typing import Any, NamedTuple

from medcurate.curate.base.reasons import wordings
from medcurate.curate.dedup import differing_spans
from medcurate.store.ledger.step_names import pass_of
from medcurate.store.records import Record
from medcurate.store.review.reviews import Item

from .corrections import TURN, is_box, is_plain, shown_places
from .forms import asks
from .wording import wording

MOST_DIFFERENCES, CONTEXT_BYTES, LONGEST_QUOTE = 4, 36, 80
Marks = tuple[tuple[int, int], ...]


class ShownTurn(NamedTuple):
    label: str
    text: str
    marks: Marks = ()

    def pieces(self) -> list[tuple[str, bool]]:
        """The text in runs, each marked or not."""
        marked = {at for start, end in self.marks for at in range(start, end)}
        cuts = [at for at in sorted({at for span in self.marks for at in span}) if (at in marked) != (at - 1 in marked)]
        runs = zip([0, *cuts], [*cuts, len(self.text)], strict=True)
        return [(self.text[start:end], start in marked) for start, end in runs if start < end]


@dataclass(frozen=True)
class Section:
    """Something to read. It has no turns when there is nothing to say for this item."""

    name: str
    title: str
    turns: tuple[ShownTurn, ...]

    def as_text(self) -> str:
        parting = "\n\n" if any(turn.label for turn in self.turns) else "\n"
        return parting.join(f"[{turn.label}]\n{turn.text}" if turn.label else turn.text for turn in self.turns)


def sections(item: Item, notice: str = "") -> list[Section]:
    """All items of a queue have the same sections."""
    words, content = wording(item.language), item.content
    records, shown = [Record(**record) for record in content["records"]], dict[str, list[ShownTurn]]()
    shown["notice"] = [ShownTurn("", notice)] if notice else []
    if "topic" in content:
        shown["topic"] = [ShownTurn("", words["separator"].join(words["topics"].get(n, n) for n in content["topic"]))]
    if item.form == "duplicate":
        shown |= _compared(records, content.get("difference"), item.language)
    elif item.form == "identifier":
        shown["redacted"] = _turns(records[0], words, whole=True)
        shown["found"] = [ShownTurn("", words["separator"].join(content["found"]))]
        shown["original"] = _marked(_turns(Record(**content["original"]), words, whole=True), content["found"])
    else:
        turns = _marked(_turns(records[0], words), content.get("faulty", []))
        shown["question" if "answers" in content else "record"] = turns
    for letter, text in content.get("answers", {}).items():
        shown[f"answer_{letter.lower()}"] = [ShownTurn("", text.strip() or words["empty"])]
    # What software and colleagues think comes last, so that the reviewer reads the record first.
    if "opinions" in content:
        shown["opinions"] = _opinions(item, content["opinions"])
    if "why" in content and item.form not in ("duplicate", "identifier"):
        reasons = dict.fromkeys(_why(doubt, words["why"]) for doubt in content["why"])
        shown["why"] = [*(ShownTurn("", reason) for reason in reasons), *_opinions(item, content.get("objections", []))]
        if item.form == "quality":
            shown["passages"] = [ShownTurn(each["source"], each["text"]) for each in content.get("passages", [])]
    titles = words["sections"]
    return [
        Section(name, titles.get(name) or titles["answer"].format(letter=name[-1].upper()), tuple(turns))
        for name, turns in shown.items()
    ]


def _why(doubt: dict[str, str], sentences: dict[str, str]) -> str:
    """Items of release 0.1 have no worded reason, and their stored one is not for a clinician."""
    step = pass_of(doubt["pass"])
    return doubt.get("said") or sentences.get(doubt["code"]) or sentences.get(step) or sentences["other"]


def quoted(item: Item, answer: dict[str, Any]) -> str:
    """An answer in the form's words: what was chosen, and then what was typed."""
    words, questions = wording(item.language), asks(item)
    labels = [ask.options[answer[ask.name]] for ask in questions if ask.kind == "label" and ask.name in answer]
    lines = [words["separator"].join(labels)]
    for name, text in answer.items():
        if is_box(name) or name in ("comment", "names"):
            turn = name.startswith(TURN)
            label = words["typed"]["turn" if turn else name].format(number=name.removeprefix(TURN))
            lines.append(f"{label}“{text}”")
    return "\n".join(lines)


def _opinions(item: Item, answers: list[dict[str, Any]]) -> list[ShownTurn]:
    label = wording(item.language)["reviewer"]
    return [ShownTurn(label.format(number=number), quoted(item, answer)) for number, answer in enumerate(answers, 1)]


def is_dialogue(record: Record) -> bool:
    """Whether it is more than a question with its answer."""
    spoken = [role for role in record.roles if role in ("user", "assistant", "masked", "chosen")]
    return len(spoken) > 2 or spoken[:1] not in ([], ["user"])


def _turns(record: Record, words: dict[str, Any], *, whole: bool = False) -> list[ShownTurn]:
    """Numbered as the boxes are. In a dialogue the labels name the speakers, since a doctor asks questions too."""
    simple, letters, turns = is_plain(record), iter(ascii_uppercase), []
    names = words["roles"] | (words["speakers"] if is_dialogue(record) else {})
    for place in range(len(record.roles)) if whole else shown_places(record):
        role, text = record.roles[place], record.texts[place]
        label = names.get(role, role).format(letter=next(letters, "?") if role == "option" else "")
        text = (role == "key" and record.option_lines(text)) or text.strip() or words["empty"]
        turns.append(ShownTurn("" if simple and role == "text" else label if simple else f"{place + 1}. {label}", text))
    return turns


def _marked(turns: list[ShownTurn], phrases: list[str]) -> list[ShownTurn]:
    wanted = [re.escape(phrase.strip()) for phrase in phrases if phrase.strip()]
    return [
        turn._replace(marks=tuple(found.span() for each in wanted for found in re.finditer(each, turn.text)))
        for turn in turns
    ]


def _compared(records: list[Record], kind: str | None, language: str) -> dict[str, list[ShownTurn]]:
    """Two records turn by turn with their differences marked, under those differences in their context."""
    words, first, second, places = wording(language), [], [], []
    for ours, theirs in zip_longest(
        *(_turns(each, words, whole=True) for each in records), fillvalue=ShownTurn("", "")
    ):
        spans = differing_spans(ours.text, theirs.text) if ours.text != theirs.text else ([], [])
        first.append(ours._replace(marks=tuple((span.start, span.end) for span in spans[0])))
        second.append(theirs._replace(marks=tuple((span.start, span.end) for span in spans[1])))
        for side, (turn, own) in enumerate(zip((ours, theirs), spans, strict=True)):
            places += [(span.harmless, side, _in_context(turn.text, span.start, span.end)) for span in own]
    if not all(harmless for harmless, *_ in places):
        places = [place for place in places if not place[0]]
    named = wordings("dedup")["terms"].get(kind or "", {}).get(language)
    summary = [ShownTurn("", words["differ_in"].format(kind=named))] if named else []
    for side, name in enumerate(("first", "second")):
        text, marks, quotes = "", [], [quote for _, where, quote in places if where == side]
        for before, marked, after in quotes[:MOST_DIFFERENCES]:
            text += "\n" * bool(text) + before
            marks.append((len(text), len(text) + len(marked)))
            text += marked + after
        if len(quotes) > MOST_DIFFERENCES:
            text += "\n" + words["more_differences"].format(n=len(quotes) - MOST_DIFFERENCES)
        summary.append(ShownTurn(words["sections"][name], text or words["lacks_them"], tuple(marks)))
    return {"difference": summary, "first": first, "second": second}


def _in_context(text: str, start: int, end: int) -> tuple[str, str, str]:
    """A stretch with a few whole words on either side, so that 50 mg is never cut to 5."""

    def near(side: str) -> str:
        kept = side.encode()[:CONTEXT_BYTES].decode(errors="ignore")
        return side if kept == side else re.sub(r"[!-~]+$", "", kept) + "…"

    marked = text[start:end] if end - start <= LONGEST_QUOTE else near(text[start:end])
    before, after = near(text[:start][::-1])[::-1], near(text[end:]) if marked == text[start:end] else ""
    return before.replace("\n", " "), marked.replace("\n", " "), after.replace("\n", " ")
