"""Turning a chat into the text that a model reads, and knowing which of it the assistant wrote."""

import re
from collections.abc import Sequence
from typing import Any

from jinja2 import TemplateError

from medcurate.store.base.errors import MedcurateError
from medcurate.store.records import Message

# Ordinary words and the tokenizer's own end token, so that an adapter needs no new rows in its base model.
PLAIN = (
    "{% for message in messages %}"
    "{{ message['role'] | capitalize }}{{ ':\\n' }}{{ message['content'] | trim }}"
    "{{ eos_token if message['role'] == 'assistant' else '\\n\\n' }}"
    "{% endfor %}"
    "{% if add_generation_prompt %}{{ 'Assistant:\\n' }}{% endif %}"
)
SLOT = "\ue000{}\ue001"
SLOTS = re.compile("\ue000([0-9]+)\ue001")

Span = tuple[int, int]


def give_template(tokenizer: Any, *, plain: bool = False) -> None:
    """Leave the tokenizer with a chat template, a padding token and an end token, without adding any token."""
    if tokenizer.eos_token is None:
        raise MedcurateError(f"The tokenizer of {tokenizer.name_or_path} has no end token. Use a causal model.")
    if plain or not tokenizer.chat_template:
        opens = tokenizer.bos_token_id is not None and tokenizer("a")["input_ids"][0] == tokenizer.bos_token_id
        tokenizer.chat_template = "{{ bos_token }}" * opens + PLAIN
    if tokenizer.pad_token is None:
        tokenizer.pad_token = tokenizer.eos_token


class Template:
    """Renders chats with any chat template, whether or not it marks the assistant's turns.

    The template runs once for each sequence of roles, on numbered slots. A record's text only fills the slots.
    """

    def __init__(self, tokenizer: Any) -> None:
        self._tokenizer = tokenizer
        self._frames: dict[tuple[str, ...], list[str] | None] = {}
        added = tokenizer.added_tokens_decoder.values()
        marks = {token.content for token in added if token.special or re.fullmatch(r"<.+>", token.content)}
        alternatives = "|".join(map(re.escape, sorted(marks | {tokenizer.eos_token}, key=len, reverse=True)))
        self.control_token = re.compile(alternatives)
        self._ending = re.compile(rf"\s*({alternatives})")

    def render(self, messages: Sequence[Message]) -> tuple[str, list[Span]] | None:
        """The text up to the last answer's end token, and each answer's span, its end token included.

        None when the template refuses this order of roles.
        """
        for attempt in (messages, joined_turns(messages)):
            if frame := self._frame(tuple(message["role"] for message in attempt)):
                return self._fill(frame, attempt)
        return None

    def prompt(self, messages: Sequence[Message]) -> str:
        """The text after which the assistant answers."""
        options = {"tokenize": False, "add_generation_prompt": True, "enable_thinking": False}
        roles = tuple(message["role"] for message in messages)
        return str(
            self._tokenizer.apply_chat_template(messages if self._frame(roles) else joined_turns(messages), **options)
        )

    def stop_ids(self) -> list[int]:
        """The tokens that end an answer."""
        frame = self._frame(("user", "assistant"))
        ending = frame and self._ending.match(frame[-1])
        tokens = dict.fromkeys([self._tokenizer.eos_token, *([ending[1]] if ending else [])])
        return list(self._tokenizer.convert_tokens_to_ids(list(tokens)))

    def _frame(self, roles: tuple[str, ...]) -> list[str] | None:
        """What the template writes before, between and after the turns."""
        if roles not in self._frames:
            slots = [{"role": role, "content": SLOT.format(place)} for place, role in enumerate(roles)]
            try:
                parts = SLOTS.split(self._tokenizer.apply_chat_template(slots, tokenize=False, enable_thinking=False))
            except TemplateError:
                parts = []
            complete = parts[1::2] == [str(place) for place in range(len(roles))]
            self._frames[roles] = parts[::2] if complete else None
        return self._frames[roles]

    def _fill(self, frame: list[str], messages: Sequence[Message]) -> tuple[str, list[Span]]:
        text, spans = frame[0], []
        for message, after in zip(messages, frame[1:], strict=True):
            start = len(text)
            text += message["content"].strip()
            if message["role"] == "assistant":
                ending = self._ending.match(after)
                text += ending[0] if ending else self._tokenizer.eos_token
                after = after[ending.end() :] if ending else after
                spans.append((start, len(text)))
            text += after
        return text[: spans[-1][1]], spans


def joined_turns(messages: Sequence[Message]) -> list[Message]:
    """For strict templates: the system's words go to the user, and neighbouring turns of one role become one."""
    turns: list[Message] = []
    for message in messages:
        role = "user" if message["role"] == "system" else message["role"]
        earlier = [turns.pop()["content"]] if turns and turns[-1]["role"] == role else []
        turns.append(Message(role=role, content="\n\n".join([*earlier, message["content"]])))
    return turns
