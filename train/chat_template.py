"""Turning a chat into the text that a model reads, and knowing which of it the assistant wrote."""

import re
from collections.abc import Sequence
from functools import cached_property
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
OPEN_THOUGHT = re.compile(r"<think>\s*$")
EMPTY_THOUGHT = re.compile(r"<think>\s*</think>\s*$")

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

    @cached_property
    def _open_thought(self) -> str:
        """The <think> with which a reasoning model's prompt ends, although its template writes none in a chat."""
        try:
            found = OPEN_THOUGHT.search(self.prompt([Message(role="user", content="?")]))
        except TemplateError:
            return ""
        return found[0] if found else ""

    def render(self, messages: Sequence[Message]) -> tuple[str, list[Span]] | None:
        """The text up to the last answer's end token, and the span of each answer that is to be learned.

        A span has the answer's reasoning and its end token. None when the template refuses this order of roles.
        """
        for attempt in (messages, joined_turns(messages)):
            if frame := self._frame(tuple(message["role"] for message in attempt)):
                return self._fill(frame, attempt)
        return None

    def prompt(self, messages: Sequence[Message]) -> str:
        """The text after which the assistant answers."""
        options = {"tokenize": False, "add_generation_prompt": True, "enable_thinking": False}
        roles = tuple(message["role"] for message in messages)
        messages = [Message(role=message["role"], content=message["content"]) for message in messages]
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
        for place, (message, after) in enumerate(zip(messages, frame[1:], strict=True), 1):
            if message["role"] != "assistant":
                text += message["content"].strip() + after
                continue
            thought, answer = message.get("reasoning_content", "").strip(), message["content"].strip()
            if self._open_thought and (thought or place == len(messages)):
                text = OPEN_THOUGHT.sub("", EMPTY_THOUGHT.sub("", text)) + self._open_thought
                answer = f"{thought}\n</think>\n\n{answer}".lstrip()
            elif thought:
                text, answer = EMPTY_THOUGHT.sub("", text), with_think_tags(message)
            ending = self._ending.match(after)
            start = len(text)
            text += answer + (ending[0] if ending else self._tokenizer.eos_token)
            if message.get("weight") != 0:
                spans.append((start, len(text)))
            text += after[ending.end() :] if ending else after
        return text[: spans[-1][1]] if spans else text, spans


def with_think_tags(message: Message) -> str:
    """A message's content, after any reasoning."""
    thought, answer = message.get("reasoning_content", "").strip(), message["content"].strip()
    return f"<think>\n{thought}\n</think>\n\n{answer}" if thought else message["content"]


def joined_turns(messages: Sequence[Message]) -> list[Message]:
    """For strict templates: the system's words go to the user, and neighbouring turns of one role become one."""
    turns: list[Message] = []
    for message in messages:
        role = "user" if message["role"] == "system" else message["role"]
        turn = message.copy()
        turn["role"] = role
        if turns and turns[-1]["role"] == role:
            earlier = turns.pop()
            turn = earlier | turn  # If either must not be learned, neither is.
            turn["content"] = f"{earlier['content']}\n\n{message['content']}"
            if "reasoning_content" in earlier and "reasoning_content" in message:
                turn["reasoning_content"] = f"{earlier['reasoning_content']}\n\n{message['reasoning_content']}"
        turns.append(turn)
    return turns
