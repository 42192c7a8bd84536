"""Talking to a model or a training result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from medcurate.store.base.errors import MedcurateError
from medcurate.store.records import Message

from .chat_template import Template
from .models import context_length, load_model


class Chat:
    """A conversation. The oldest turns are left out when it outgrows the model's context."""

    def __init__(self, model: str | Path, system: str = "", max_new_tokens: int = 256, temperature: float = 0) -> None:
        self._model, self._tokenizer = load_model(model)
        self._template = Template(self._tokenizer)
        self._system = [Message(role="system", content=system)] if system else []
        self._max_new_tokens, self._temperature = max_new_tokens, temperature
        self.turns: list[Message] = []

    def ask(self, question: str, on_text: Callable[[str], None] = lambda text: None) -> str:
        """The answer. `on_text` gets it piece by piece, as it is written."""
        import torch

        turns = [*self.turns, Message(role="user", content=question.strip())]
        prompt, room = self._prompt(turns)
        ids = torch.tensor([prompt], device=self._model.device)
        sampling = {"do_sample": True, "temperature": self._temperature} if self._temperature else {"do_sample": False}
        streamer = _Streamer(self._tokenizer, on_text)
        self._model.generate(
            ids, attention_mask=torch.ones_like(ids), max_new_tokens=room, streamer=streamer, **sampling
        )
        self.turns = [*turns, Message(role="assistant", content=streamer.text.strip())]
        return streamer.text.strip()

    def _prompt(self, turns: list[Message]) -> tuple[list[int], int]:
        """The prompt's tokens, and how many more may follow."""
        context = context_length(self._model.config)
        for first in range(0, len(turns), 2):
            text = self._template.prompt([*self._system, *turns[first:]])
            ids: list[int] = self._tokenizer(text, add_special_tokens=False, verbose=False)["input_ids"]
            room = min(self._max_new_tokens, context - len(ids)) if context else self._max_new_tokens
            if room == self._max_new_tokens:
                break
        if room < 1:
            raise MedcurateError(
                f"The question takes {len(ids):,} tokens, and the model reads {context:,}. Shorten it."
            )
        return ids, room


class _Streamer:
    """Hands on text as it is generated, holding back a character until all of its bytes have come."""

    def __init__(self, tokenizer: Any, on_text: Callable[[str], None]) -> None:
        self._tokenizer, self._on_text = tokenizer, on_text
        self._ids: list[int] | None = None
        self._shown = 0
        self.text = ""

    def put(self, tokens: Any) -> None:
        self._ids = [] if self._ids is None else self._ids + tokens.tolist()  # The prompt comes first.
        self.text = self._tokenizer.decode(self._ids, skip_special_tokens=True).lstrip().rstrip("\ufffd")
        self.text = self.text.removeprefix("</think>").lstrip()  # The prompt opened a thought, and there was none.
        if len(self.text) > self._shown:
            self._on_text(self.text[self._shown :])
            self._shown = len(self.text)

    def end(self) -> None:
        pass
