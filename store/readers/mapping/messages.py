"""Turns from a cell that holds messages, pairs or a transcript."""

import re
from typing import Any

from medcurate.store.readers.cells import is_empty, is_long_text, text_of, unpacked
from medcurate.store.readers.rows import BadRow, Cells

from .fields import Fields, is_bad_label
from .layout import find_layout
from .names import FIELDS, MASKS, MEDIA, SPEAKER_KEYS, SPEECH_KEYS, plain
from .transcripts import UNKNOWN, Turn, opens_with_speaker, role_of, split_transcript

NOT_TEXT = "holds an image or another part that is not text"
WITHIN_TURNS = "within turns"
"""The name in the metadata for long texts that a turn has beside what is said."""

_STRUCTURE = re.compile(r"""\[\s*(?:array\(|[\[{(]\s*["'])""")


def opening(row: Fields) -> list[Turn]:
    """The system prompt and earlier turns."""
    system, history = row.text("system"), row.value("history")
    turns = [] if is_empty(history) else turns_of(history, "history", row.spare, required=False)
    if isinstance(history, str) and not turns and unpacked(history) != [] and not is_empty(history):
        turns = [("user", row.text("history"))]  # A medical history, not a chat's.
    return [("system", system), *turns] if system else turns


def speaker_of(named: Cells) -> str | None:
    """Who speaks in a message whose keys are `plain`. Some data sets put the speaker under `id` or `name`."""
    if (speaker := next((named[key] for key in SPEAKER_KEYS if key in named), None)) is not None:
        return str(speaker)
    if named.keys().isdisjoint(SPEECH_KEYS):
        return None
    labels = (str(named.get(key))[:30].removesuffix("s") for key in ("id", "name", "type", "who"))
    return next((label for label in labels if label.isalpha() and len(label) > 1 and role_of(label)), None)


def by_plain_name(item: Cells) -> Cells:
    return {plain(str(key)): value for key, value in item.items() if value is not None}


def holds_messages(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else None
    return isinstance(first, dict) and bool(role_of(speaker_of(by_plain_name(first)) or ""))


def turns_of(value: Any, what: str, spare: Cells, *, required: bool = True) -> list[Turn]:
    """Long texts that belong to no turn go to `spare`."""
    value = unpacked(value)
    if isinstance(value, dict) and value and all(isinstance(column, list) for column in value.values()):
        value = [dict(zip(value, cells, strict=False)) for cells in zip(*value.values(), strict=False)]
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        if not opens_with_speaker(value[0]):
            return [(("user", "assistant")[place % 2], text_of(each, what)) for place, each in enumerate(value)]
        value = "\n".join(value)
    if isinstance(value, list):
        return [turn for item in value for turn in _item_turns(item, what, spare)]
    if _STRUCTURE.match(text := text_of(value, what)):
        raise BadRow(f"the {what} is a list that is cut short or broken; save the data as JSONL")
    before, turns = split_transcript(text)
    if before and not turns and required:
        raise BadRow(f"the {what} has no speakers, such as 'Doctor:' and 'Patient:'")
    return [("system", before), *turns] if before and turns else turns


def _item_turns(item: Any, what: str, spare: Cells) -> list[Turn]:
    if isinstance(item, list) and len(item) == 2:
        first, second = (text_of(each, what) for each in item)
        if len(first) > 1 and first.isalpha() and (role := role_of(first)):
            return [(role, second)]
        return [("user", first), ("assistant", second)]
    if not isinstance(item, dict):
        raise BadRow(f"the {what} holds something that is neither a message nor a pair of texts")
    named = by_plain_name(item)
    if (speaker := speaker_of(named)) is None:
        return _pair_turns(item, what, spare)
    if named.get("toolcalls") or named.get("functioncall") or speaker.startswith(("tool", "function", "observation")):
        raise BadRow(f"the {what} holds tool calls, which are not supported")
    role = role_of(speaker) or UNKNOWN
    key = next((key for key in SPEECH_KEYS if key in named), None)
    if key is None and not any(plain(str(each)) in SPEECH_KEYS for each in item):
        raise BadRow(f"a message in the {what} has no content")
    thoughts, said = _parts(named.pop(key or "", None), what)
    if len(named) > 1:
        if any(named.get(name) for name in MEDIA):
            raise BadRow(f"the {what} {NOT_TEXT}")
        if role == "assistant":
            thoughts += [text_of(named.pop(name), "reasoning") for name in FIELDS["reasoning"] if name in named]
            role = "masked" if any(is_bad_label(named.get(name)) for name in MASKS) else role
        keep_long(named, spare)
    if thoughts and role not in ("assistant", "masked"):
        raise BadRow(f"the {what} has reasoning in a turn that is not the assistant's")
    thought = "\n\n".join(dict.fromkeys(filter(None, thoughts)))
    return [("reasoning", thought), (role, said)] if thought else [(role, said)]


def _pair_turns(item: Cells, what: str, spare: Cells) -> list[Turn]:
    if (layout := find_layout(tuple(map(str, item)))) and layout.shape == "qa":
        pair = Fields(item, layout)
        if isinstance(answers := pair.value("answer"), list) and len(answers) > 1:
            raise BadRow(f"a question in the {what} has several answers, and a conversation holds one")
        if pair.has_media:
            raise BadRow(f"the {what} {NOT_TEXT}")
        keep_long({name: item[name] for name in layout.rest}, spare)
        thought = [("reasoning", text)] if (text := pair.text("reasoning")) else []
        answer = ("masked" if pair.labelled_bad else "assistant", pair.required("answer"))
        return [*opening(pair), ("user", pair.question()), *thought, answer]
    named = by_plain_name(item)
    if len(named) == 1 and (role := role_of(next(iter(named)))):
        return [(role, text_of(next(iter(named.values())), "message"))]
    raise BadRow(f"a message in the {what} has no role")


def _parts(speech: Any, what: str) -> tuple[list[str], str]:
    """A message's content as its reasoning and what is said."""
    if not isinstance(speech, list):
        return [], text_of(speech, "message")
    thoughts, said = [], []
    for part in speech:
        if not isinstance(part, dict):
            said.append(part)
        elif (kind := plain(str(part.get("type")))) in FIELDS["reasoning"] or part.get("thought") is True:
            texts = (part.get(key) for key in (kind, "text", "content", "summary"))
            thoughts.append(text_of(next(filter(None, texts), None), "reasoning"))
        elif part.get("text") is not None:
            said.append(part["text"])
        elif kind != "redactedthinking":
            raise BadRow(f"the {what} {NOT_TEXT}")
    return thoughts, text_of(said, "message")


def keep_long(others: Cells, spare: Cells) -> None:
    if long := {name: value for name, value in others.items() if is_long_text(value)}:
        spare.setdefault(WITHIN_TURNS, []).append(long)
