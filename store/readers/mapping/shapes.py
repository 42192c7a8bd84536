"""A row's cells as records."""

from collections.abc import Iterator
from typing import Any

from medcurate.store.readers.cells import is_empty, text_of, unpacked
from medcurate.store.readers.rows import BadRow, Cells
from medcurate.store.records import Kind

from .choices import KeyStyle, key_of, options_of
from .layout import Layout, find_layout
from .names import plain
from .transcripts import Turn, as_dialogue, opens_with_speaker, role_of, split_transcript

DECISIONS = ["yes", "no", "maybe"]
NO_DESCRIPTION = ("", "无", "無", "同上", "如题")

Content = tuple[Kind, list[Turn]]

_TELLING = {
    "preference": ("chosen", "rejected"),
    "choice": ("options",),
    "decision": ("decision",),
    "case": ("pairs",),
    "instances": ("instances",),
    "messages": ("messages",),
    "qa": ("question", "answer"),
}
SPEAKER_KEYS = ("role", "from", "speaker", "sender", "author", "角色", "说话人")
SPEECH_KEYS = ("content", "value", "text", "utterance", "sentence", "message", "parts", "内容")


class Fields:
    """One row, seen through its layout."""

    def __init__(self, cells: Cells, layout: Layout) -> None:
        self.cells = cells
        while layout.otherwise and self._lacks_shape(layout):
            layout = layout.otherwise
        self.layout = layout

    def _lacks_shape(self, layout: Layout) -> bool:
        values = [self.cells[column] for field in _TELLING[layout.shape] for column in layout.fields[field]]
        if layout.shape == "messages" and isinstance(value := unpacked(values[0]), str | int):
            return not opens_with_speaker(str(value))  # Such as the number of a conversation.
        return all(map(is_empty, values))

    def values(self, field: str) -> list[Any]:
        return [self.cells[column] for column in self.layout.fields.get(field, ())]

    def value(self, field: str) -> Any:
        columns = self.layout.fields.get(field)
        return self.cells[columns[0]] if columns else None

    def text(self, field: str) -> str:
        if not (columns := self.layout.fields.get(field)):
            return ""
        return text_of(self.cells[columns[0]] if len(columns) == 1 else self.values(field), field)

    def required(self, field: str) -> str:
        if not (text := self.text(field)):
            raise BadRow(f"the {field} is empty")
        return text

    def question(self, asked: str | None = None) -> str:
        """All that the user says: any context, the question, and an instruction's input."""
        asked = self.text("question") if asked is None else asked
        if (title := self.text("title")) and title not in asked:
            asked = title if asked in NO_DESCRIPTION or asked in title else f"{title}\n{asked}"
        if not (asked := "\n".join(filter(None, (asked, self.text("input"))))):
            raise BadRow("the question is empty")
        return f"{context}\n\n{asked}" if (context := self.text("context")) else asked

    def opening(self) -> list[Turn]:
        """The system prompt and earlier turns."""
        system = self.text("system")
        history = self.value("history")
        turns = [] if is_empty(history) else turns_of(history, "history", required=False)
        if isinstance(history, str) and not turns and unpacked(history) != [] and not is_empty(history):
            turns = [("user", self.text("history"))]  # A medical history, not a chat's.
        return [("system", system), *turns] if system else turns


def contents(row: Fields, style: KeyStyle) -> list[Content]:
    """The records in a row: nearly always one."""
    match row.layout.shape:
        case "qa":
            opening = row.opening()
            return [_conversation([*opening, *exchange]) for exchange in _exchanges(row)]
        case "document":
            return [("document", [("text", row.required("text"))])]
        case "messages":
            turns = turns_of(row.value("messages"), "conversation")
            return [_conversation(turns if turns and turns[0][0] == "system" else [*row.opening(), *turns])]
        case "choice":
            stem = row.question()
            options = options_of(row.values("options"), stem)
            if not 2 <= len(options) <= 26:
                raise BadRow(f"a question needs from 2 to 26 options, and this one has {len(options)}")
            key = key_of(row.value("answer"), options, style, row.value("answer_text"))
            return [_choice(stem, options, key, row.text("explanation"))]
        case "decision":
            key = key_of(row.value("decision"), DECISIONS, KeyStyle(by_text=True))
            return [_choice(row.question(), DECISIONS, key, row.text("answer"))]
        case "case":
            turns = turns_of(row.value("pairs"), "list of questions")
            if turns and (context := row.text("context")):
                turns[0] = ("user", f"{context}\n\n{turns[0][1]}")
            return [_conversation([*row.opening(), *turns])]
        case "instances":
            return [_instance(row.required("question"), each) for each in _listed(row.value("instances"), "instances")]
        case "preference":
            return [_preference(row)]


def _exchanges(row: Fields) -> Iterator[list[Turn]]:
    asked, answers = row.value("question"), row.value("answer")
    if isinstance(asked, list) and asked and isinstance(asked[0], dict):  # A prompt that is itself a chat.
        yield [*turns_of(asked, "prompt"), ("assistant", row.required("answer"))]
    elif isinstance(asked, list) and isinstance(answers, list) and len(asked) == len(answers) > 0:
        for wordings, answer in zip(asked, answers, strict=True):
            first = wordings[0] if isinstance(wordings, list) and wordings else wordings
            yield [("user", row.question(text_of(first, "question"))), ("assistant", text_of(answer, "answer"))]
    else:
        yield [("user", row.question()), ("assistant", row.required("answer"))]


def _listed(value: Any, what: str) -> list[Any]:
    if not isinstance(items := unpacked(value), list) or not items:
        raise BadRow(f"the {what} are empty or not a list")
    return items


def _instance(instruction: str, instance: Any) -> Content:
    if not isinstance(instance, dict):
        raise BadRow("an instance is not an object")
    asked = "\n".join(filter(None, (instruction, text_of(instance.get("input"), "input"))))
    return _conversation([("user", asked), ("assistant", text_of(instance.get("output"), "output"))])


def _conversation(turns: list[Turn]) -> Content:
    turns = [turn for turn in turns if turn[1]]
    if all(role != "assistant" for role, _ in turns):
        raise BadRow("the conversation has no answer" if turns else "the conversation is empty")
    return "conversation", turns


def _choice(stem: str, options: list[str], key: str, explanation: str) -> Content:
    parts = [("user", stem), *(("option", option) for option in options), ("key", key)]
    return "choice", [*parts, ("explanation", explanation)] if explanation else parts


def _preference(row: Fields) -> Content:
    has_prompt = any(not is_empty(row.value(field)) for field in ("messages", "question"))
    (before, chosen), (other, rejected) = (
        _reply(row.value(field), field, alone=has_prompt) for field in ("chosen", "rejected")
    )
    if before != other:
        raise BadRow("the chosen and the rejected answer follow different prompts")
    asked = unpacked(row.value("question"))
    if before:
        prompt = before
    elif not is_empty(row.value("messages")):
        prompt = turns_of(row.value("messages"), "conversation")
    elif isinstance(asked, list) and asked and isinstance(asked[0], dict):
        prompt = turns_of(asked, "prompt")
    else:
        prompt = [("user", row.question())]
    prompt = [turn for turn in prompt if turn[1]]
    if prompt and prompt[-1] == ("assistant", chosen):
        prompt.pop()
    if not prompt or prompt[-1][0] != "user":
        raise BadRow("the prompt does not end with the user's turn")
    opening = [turn for turn in row.opening() if turn not in prompt]
    return "preference", [*opening, *prompt, ("chosen", chosen), ("rejected", rejected)]


def _reply(value: Any, what: str, *, alone: bool) -> tuple[list[Turn], str]:
    """The turns that lead to an answer, where its cell holds them, and the answer. `alone`, text is all answer."""
    parsed = unpacked(value)
    if isinstance(parsed, list) and parsed and all(isinstance(each, dict) for each in parsed):
        turns = turns_of(parsed, f"{what} answer")
    else:
        text = text_of(parsed if isinstance(parsed, dict) and "from" in parsed else value, f"{what} answer")
        turns = (not alone and as_dialogue(text)) or [("assistant", text)]
    if not turns or turns[-1][0] != "assistant" or not turns[-1][1]:
        raise BadRow(f"the {what} answer is empty")
    return turns[:-1], turns[-1][1]


def turns_of(value: Any, what: str, *, required: bool = True) -> list[Turn]:
    """Turns from messages, from question and answer pairs, or from a transcript."""
    value = unpacked(value)
    if isinstance(value, dict) and value and all(isinstance(column, list) for column in value.values()):
        value = [dict(zip(value, cells, strict=False)) for cells in zip(*value.values(), strict=False)]
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        if not opens_with_speaker(value[0]):
            return [(("user", "assistant")[place % 2], text_of(each, what)) for place, each in enumerate(value)]
        value = "\n".join(value)
    if isinstance(value, list):
        return [turn for item in value for turn in _item_turns(item, what)]
    before, turns = split_transcript(text_of(value, what))
    if before and not turns and required:
        raise BadRow(f"the {what} has no speakers, such as 'Doctor:' and 'Patient:'")
    return [("system", before), *turns] if before and turns else turns


def _item_turns(item: Any, what: str) -> list[Turn]:
    if isinstance(item, list) and len(item) == 2:
        first, second = (text_of(each, what) for each in item)
        if len(first) > 1 and first.isalpha() and (role := role_of(first)):
            return [(role, second)]
        return [("user", first), ("assistant", second)]
    if not isinstance(item, dict):
        raise BadRow(f"the {what} holds something that is neither a message nor a pair of texts")
    named = {plain(str(key)): value for key, value in item.items() if value is not None}
    speaker = next((str(named[key]) for key in SPEAKER_KEYS if key in named), None)
    if speaker is None:
        if (layout := find_layout(tuple(map(str, item)))) and layout.shape == "qa":
            pair = Fields(item, layout)
            return [*pair.opening(), ("user", pair.question()), ("assistant", pair.required("answer"))]
        if len(named) == 1 and (role := role_of(next(iter(named)))):
            return [(role, text_of(next(iter(named.values())), "message"))]
        raise BadRow(f"a message in the {what} has no role")
    if named.get("toolcalls") or named.get("functioncall") or speaker.startswith(("tool", "function", "observation")):
        raise BadRow(f"the {what} holds tool calls, which are not supported")
    if not (role := role_of(speaker)):
        raise BadRow(f"a message in the {what} has a role other than system, user or assistant")
    speech = next((named[key] for key in SPEECH_KEYS if key in named), None)
    if isinstance(speech, list) and any(isinstance(part, dict) and part.get("text") is None for part in speech):
        raise BadRow(f"the {what} holds an image or another part that is not text")
    if speech is None and not any(plain(str(key)) in SPEECH_KEYS for key in item):
        raise BadRow(f"a message in the {what} has no content")
    return [(role, text_of(speech, "message"))]
