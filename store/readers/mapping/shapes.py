"""A row's cells as records."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from medcurate.store.readers.cells import is_empty, is_long_text, text_of, tidy, unpacked
from medcurate.store.readers.rows import BadRow
from medcurate.store.records import Kind

from .choices import KeyStyle, key_of, options_of, without_options
from .fields import Fields, is_bad_label
from .messages import NOT_TEXT, by_plain_name, holds_messages, keep_long, opening, turns_of
from .names import FIELDS, SEVERAL, plain
from .templates import has_sign, prompt_turns, templated, templated_chat, with_thought_apart, without_ends
from .transcripts import UNKNOWN, Turn, as_dialogue

DECISIONS = ["yes", "no", "maybe"]
ERROR_VALUE = r"^#(?:NAME\?|VALUE!|REF!|DIV/0!|NUM!|NULL!|N/A|SPILL!|CALC!)$"
MEDIA_SLOT = r"^<(?:image|video|audio)>|<(?:image|video|audio)>$"
ANSWERS = ("assistant", "masked")
OTHER_WORDINGS = "other wordings"

Content = tuple[Kind, list[Turn]]

_is_error_value, _has_media_slot = re.compile(ERROR_VALUE).match, re.compile(MEDIA_SLOT).search


@dataclass(frozen=True)
class Conventions:
    """What holds for a whole file. With `as_written`, a document is never taken for a dialogue."""

    keys: KeyStyle
    answer_lists: str | None = None
    as_written: bool = False


def contents(row: Fields, conventions: Conventions) -> list[Content]:
    """The records in a row: nearly always one."""
    if row.has_media:
        raise BadRow(f"the row {NOT_TEXT}; --map media=none reads its text alone")
    match row.layout.shape:
        case "qa":
            return list(_exchanges(row, conventions.answer_lists))
        case "document":
            text = row.required("text")
            turns = [] if conventions.as_written else templated_chat(text) or as_dialogue(text)
            bare = without_ends(text, parted=False) if has_sign(text) and not conventions.as_written else text
            return [_conversation(turns) if turns else ("document", [("text", bare or text)])]
        case "messages":
            turns = _chat(row)
            is_prompt = not is_empty(row.value("answer")) and holds_messages(unpacked(row.value("messages")))
            if is_prompt and turns[-1][0] == "user":
                return list(_answered(row, turns, row.value("answer"), conventions.answer_lists))
            row.leave("answer")
            return [_conversation(turns, row)]
        case "choice":
            stem = row.question()
            options = options_of(row.values("options"), stem)
            if not 2 <= len(options) <= 26:
                raise BadRow(f"a question needs from 2 to 26 options, and this one has {len(options)}")
            key = key_of(row.value("answer"), options, conventions.keys, row.value("answer_text"))
            return [_choice(row, without_options(stem, options), options, key, row.text("explanation"))]
        case "decision":
            key = key_of(row.value("decision"), DECISIONS, KeyStyle(by_text=True))
            return [_choice(row, row.question(), DECISIONS, key, row.text("answer"))]
        case "case":
            turns = turns_of(row.value("pairs"), "list of questions", row.spare)
            if turns and (context := row.text("context")):
                turns[0] = ("user", f"{context}\n\n{turns[0][1]}")
            return [_conversation([*opening(row), *turns])]
        case "instances":
            return [_instance(row.required("question"), each) for each in _listed(row.value("instances"), "instances")]
        case "preference":
            return list(_preferences(row))


def _chat(row: Fields) -> list[Turn]:
    """A conversation's turns, after any history. A description of the case opens the user's first turn."""
    turns, earlier = turns_of(row.value("messages"), "conversation", row.spare), opening(row)
    system = turns[:1] if turns and turns[0][0] == "system" else []
    turns = turns[len(system) :]
    if earlier and earlier[0][0] == "system":
        if system and system != earlier[:1]:
            row.leave("system")
        system, earlier = system or earlier[:1], earlier[1:]
    if turns[: len(earlier)] != earlier:
        turns = [*earlier, *turns]
    if turns and (described := row.text("context")):
        asked = turns.pop(0)[1] if turns[0][0] == "user" else ""
        turns.insert(0, ("user", asked if described in asked else f"{described}\n{asked}".strip()))
    return [*system, *turns]


def _prompt(row: Fields, asked: Any) -> list[Turn]:
    if isinstance(asked, list) and asked and isinstance(asked[0], dict):  # A prompt that is itself a chat.
        row.leave("context", "title", "input")
        turns = turns_of(asked, "prompt", row.spare)
        return [*(turn for turn in opening(row) if turn not in turns), *turns]
    if len(row.layout.fields.get("question", ())) != 1:
        return [*opening(row), *prompt_turns(row.question())]
    if isinstance(asked, list) and len(asked) > 1 and plain(row.column("question")) in SEVERAL:
        row.spare.setdefault(OTHER_WORDINGS, []).extend(asked[1:])
        asked = asked[0]
    elif isinstance(asked, list) and len(asked) == 1:
        return _prompt(row, asked[0])
    return [*opening(row), *prompt_turns(row.question(text_of(asked, "question")))]


def _exchanges(row: Fields, answer_lists: str | None) -> Iterator[Content]:
    asked = row.value("question")
    answers = row.value("answer") if len(row.layout.fields["answer"]) == 1 else row.text("answer")
    side_by_side = isinstance(asked, list) and isinstance(answers, list) and len(asked) == len(answers) > 0
    if side_by_side and not isinstance(asked[0], dict) and not holds_messages(answers):
        for question, answer in zip(asked, answers, strict=True):
            yield from _answered(row, _prompt(row, question), answer, answer_lists)
    else:
        yield from _answered(row, _prompt(row, asked), answers, answer_lists)


def _answered(row: Fields, prompt: list[Turn], value: Any, answer_lists: str | None) -> Iterator[Content]:
    """A record for each answer in the cell. Two are never joined."""
    if holds_messages(value):
        turns = turns_of(value, "answer", row.spare)
        if plain(row.column("answer")) in SEVERAL and all(role == "assistant" for role, _ in turns):
            yield from (_conversation([*prompt, turn], row) for turn in turns)
        else:
            yield _conversation([*prompt, *turns], row)
        return
    if not (answers := _several(value, "answer")):
        raise BadRow("the answer is empty")
    bad: set[str] = set()
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, dict):  # An answer may come with a label or remarks of its own.
            own = _several(item, "answer")
            keep_long(
                {key: each for key, each in item.items() if is_long_text(each) and not _says(each, own)}, row.spare
            )
            named = by_plain_name(item)
            bad.update(own if any(is_bad_label(named.get(key)) for key in ("label", *FIELDS["label"])) else ())
    if answer_lists == "pair" and isinstance(value, list):
        if len(value) != 2:
            raise BadRow(f"a pair is two answers, and this list has {len(value)}")
        row.leave("reasoning")
        yield _pair(prompt, *([("assistant", text_of(each, "answer"))] for each in value))
        return
    if len(answers) > 1 and not answer_lists and plain(row.column("answer").rpartition("→")[2]) not in SEVERAL:
        raise BadRow(
            "the answer is a list. Give --answer-lists pair if it is a chosen and a rejected answer, "
            "or --answer-lists each for a record from each"
        )
    if len(answers) > 1:  # One reasoning cannot be known to lead to them all.
        row.leave("reasoning")
    for answer in answers:
        yield _conversation([*prompt, ("assistant", answer)], row, bad=answer in bad)


def _says(value: Any, texts: list[str]) -> bool:
    return all(
        isinstance(each, str) and tidy(each) in texts for each in (value if isinstance(value, list) else [value])
    )


def _several(value: Any, what: str) -> list[str]:
    """The different texts in a cell that may be a list."""
    if isinstance(value, dict) and isinstance(value.get("text"), list):
        value = value["text"]
    if not isinstance(value, list):
        return [text] if (text := text_of(value, what)) else []
    if all(isinstance(each, dict) and each.get("type") == "text" for each in value):  # The parts of one message.
        return _several(text_of(value, what), what)
    return list(dict.fromkeys(text for each in value for text in _several(each, what)))


def _listed(value: Any, what: str) -> list[Any]:
    if not isinstance(items := unpacked(value), list) or not items:
        raise BadRow(f"the {what} are empty or not a list")
    return items


def _instance(instruction: str, instance: Any) -> Content:
    if not isinstance(instance, dict):
        raise BadRow("an instance is not an object")
    asked = "\n".join(filter(None, (instruction, text_of(instance.get("input"), "input"))))
    if len(answers := _several(instance.get("output"), "output")) > 1:
        raise BadRow("an instance has several outputs; give each an instance of its own")
    return _conversation([("user", asked), *(("assistant", answer) for answer in answers)])


def _checked(turns: list[Turn]) -> list[Turn]:
    """Without a prompt format's marks, and with reasoning apart. An empty turn goes, unless it was reasoned."""
    found: list[Turn] = []
    for role, text in turns:
        if role == UNKNOWN:
            raise BadRow("a speaker is not known; say who it is with --speakers NAME=user or NAME=assistant")
        if role == "user" and "<" in text and _has_media_slot(text):
            raise BadRow(f"the question {NOT_TEXT}")
        if _is_error_value(text):
            raise BadRow(f"the {'answer' if role in ANSWERS else 'question'} is a spreadsheet's error value")
        parts = [(role, text)]
        if role in ANSWERS and has_sign(text):
            parts = [
                part
                for speaker, said in templated(text, "assistant")
                for part in (with_thought_apart(role, said) if speaker == "assistant" else [(speaker, said)])
            ]
        elif role == "user" and has_sign(text) and len(bare := templated(text, role)) == 1 and bare[0][0] == role:
            parts = bare
        for part in parts:
            if found and found[-1][0] == part[0] == "reasoning":
                found[-1] = ("reasoning", "\n\n".join(dict.fromkeys((found[-1][1], part[1]))))
            elif part[1] or (found and found[-1][0] == "reasoning"):
                found.append(part)
    return found


def _conversation(turns: list[Turn], row: Fields | None = None, *, bad: bool = False) -> Content:
    """A `row` may give its last answer reasoning, or a label."""
    last = max((place for place, (role, _) in enumerate(turns) if role in ANSWERS), default=None)
    if row and last is not None and row.column("reasoning") not in row.spare and (thought := row.text("reasoning")):
        thought = with_thought_apart("", thought)[0][1] if thought.startswith("<") else thought
        turns = [*turns[:last], ("reasoning", thought), *turns[last:]]
    turns = _checked(turns)
    if not (answers := [place for place, (role, _) in enumerate(turns) if role in ANSWERS]):
        raise BadRow("the conversation has no answer" if turns else "the conversation is empty")
    if bad or (row and row.labelled_bad) or all(turns[place][0] == "masked" for place in answers):
        return "bad_answer", [*turns[: answers[-1]], ("rejected", turns[answers[-1]][1])]
    return "conversation", turns


def _choice(row: Fields, stem: str, options: list[str], key: str, explanation: str) -> Content:
    parts = [("user", stem), *(("option", option) for option in options)]
    *thoughts, (_, explanation) = with_thought_apart("explanation", explanation)
    if thought := "\n\n".join(filter(None, (row.text("reasoning"), *(text for _, text in thoughts)))):
        parts.append(("reasoning", thought))
    return "choice", [*parts, ("key", key), *[("explanation", explanation)] * bool(explanation)]


def _preferences(row: Fields) -> Iterator[Content]:
    """Without a `chosen` column, the row's own answer is the chosen one."""
    chosen, rejected = row.value("chosen" if "chosen" in row.layout.fields else "answer"), row.value("rejected")
    prompt: list[Turn] = []
    if not is_empty(row.value("messages")):
        prompt = _chat(row)
        row.leave("title", "question", "input")
    elif any(not is_empty(row.value(field)) for field in ("question", "title", "input")):
        asked = unpacked(row.value("question"))
        prompt = _prompt(row, asked if holds_messages(asked) else row.value("question"))
    if "chosen" not in row.layout.fields and is_empty(chosen) and prompt and prompt[-1][0] == "assistant":
        chosen = prompt[-1][1]
    better, worse = (
        each if isinstance(each, list) and each and all(isinstance(text, str) for text in each) else [each]
        for each in (chosen, rejected)
    )
    if 1 in (len(better), len(worse)):
        better, worse = better * len(worse), worse * len(better)
    if len(better) != len(worse):
        raise BadRow("the lists of chosen and of rejected answers differ in length")
    for sides in zip(better, worse, strict=True):
        (before, good), (other, bad) = (
            _reply(row, value, what, alone=bool(prompt))
            for value, what in zip(sides, ("chosen", "rejected"), strict=True)
        )
        if before != other and (before or other != _before_answer(prompt)[0]):
            raise BadRow("the chosen and the rejected answer follow different prompts")
        if before:
            if any(text not in "\n".join(said for _, said in before) for role, text in prompt if role == "user"):
                row.leave("context", "title", "question", "input", "messages")
            yield _pair([*(turn for turn in opening(row) if turn not in before), *before], good, bad)
        elif prompt[-1:] == good[-1:]:
            asked, own = _before_answer(prompt)
            yield _pair(asked, max(good, own, key=len), bad)
        else:
            yield _pair(prompt, good, bad)


def _pair(prompt: list[Turn], chosen: list[Turn], rejected: list[Turn]) -> Content:
    turns = _checked(prompt)
    if not turns or turns[-1][0] != "user":
        raise BadRow("the prompt does not end with the user's turn")
    for side, reply in (("chosen", chosen), ("rejected", rejected)):
        before, answer = _before_answer(_checked(reply))
        if before or not answer:
            raise BadRow(f"the {side} answer {'holds further turns' if before else 'is empty'}")
        turns += [*answer[:-1], (side, answer[-1][1])]
    return "preference", turns


def _before_answer(turns: list[Turn]) -> tuple[list[Turn], list[Turn]]:
    """The turns that lead to the last one, and that one with its reasoning."""
    cut = -2 if len(turns) > 1 and turns[-2][0] == "reasoning" else -1
    return turns[:cut], turns[cut:]


def _reply(row: Fields, value: Any, what: str, *, alone: bool) -> tuple[list[Turn], list[Turn]]:
    """The turns that lead to an answer, where its cell holds them, and the answer. `alone`, text is all answer."""
    parsed = unpacked(value)
    parsed = [parsed] if holds_messages([parsed]) else parsed
    if isinstance(parsed, list) and parsed and all(isinstance(each, dict) for each in parsed):
        turns = turns_of(parsed, f"{what} answer", row.spare)
    else:
        text = text_of(value, f"{what} answer")
        turns = (not alone and (templated_chat(text) or as_dialogue(text))) or [("assistant", text)]
    if not turns or turns[-1][0] not in ANSWERS or not turns[-1][1]:
        raise BadRow(f"the {what} answer is empty")
    return _before_answer(turns)
