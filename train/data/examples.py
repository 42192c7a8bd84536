"""Records as token ids: which tokens carry loss, and why a record is skipped."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from medcurate.store.records import Message, Record
from medcurate.train.chat_template import Span, Template
from medcurate.train.config.stages import Dpo, Pretrain, Training

NO_LOSS = -100
# No tokenizer averages more on real text, so a longer record is known to be too long without tokenizing it.
MOST_CHARACTERS_A_TOKEN = 32

SKIP_REASONS = {
    "too_long": "longer than max_length",
    "no_answer": "without an answer to learn from",
    "wrong_kind": "of a kind that this stage cannot train on",
    "control_token": "holding one of the model's control tokens as text",
    "template": "in an order of turns that the chat template refuses",
    "same_answers": "with the same chosen and rejected answer",
    "unreadable": "unreadable",
}


@dataclass(frozen=True)
class Example:
    """What a trainer reads, as columns of token ids, and the record that it came from."""

    columns: dict[str, list[int]]
    record: Record

    @property
    def tokens(self) -> int:
        if "input_ids" in self.columns:
            return len(self.columns["input_ids"])
        return sum(map(len, self.columns.values())) + len(self.columns["prompt_ids"])

    @property
    def trained_tokens(self) -> int:
        if "labels" in self.columns:
            labels = self.columns["labels"][1:]
            return len(labels) - labels.count(NO_LOSS)
        return len(self.columns["chosen_ids"]) + len(self.columns["rejected_ids"])


class ExampleEncoder:
    """Tokenizes batches of records for one stage, and counts those that it skips."""

    def __init__(self, stage: Training, tokenizer: Any, max_length: int) -> None:
        self.stage, self.tokenizer, self.max_length = stage, tokenizer, max_length
        self.template = Template(tokenizer)
        self.skipped: Counter[str] = Counter()
        self.examined = 0

    def __call__(self, records: Sequence[Record]) -> list[list[Example]]:
        """Each record's examples: none if it is skipped, and several for a long text in pre-training."""
        self.examined += len(records)
        if isinstance(self.stage, Pretrain):
            return list(self._texts(records))
        results = self._pairs(records) if isinstance(self.stage, Dpo) else self._chats([r.messages() for r in records])
        self.skipped.update(result for result in results if isinstance(result, str))
        return [
            [] if isinstance(result, str) else [Example(result, record)]
            for result, record in zip(results, records, strict=True)
        ]

    def filler(self) -> dict[str, list[int]]:
        """An example without a gradient, which fills a batch that does not divide among the devices."""
        end = self.tokenizer.eos_token_id
        if isinstance(self.stage, Dpo):
            return {"prompt_ids": [end], "chosen_ids": [end], "rejected_ids": [end]}
        return {"input_ids": [end, end], "labels": [NO_LOSS, NO_LOSS]}

    def _texts(self, records: Sequence[Record]) -> Iterator[list[Example]]:
        end = self.tokenizer.eos_token_id
        encoded = self.tokenizer([record.text for record in records], split_special_tokens=True, verbose=False)
        for record, ids in zip(records, encoded["input_ids"], strict=True):
            ids = ids if ids[-1:] == [end] else [*ids, end]
            # In pieces, so that one book cannot tip the mix.
            pieces = (ids[start : start + self.max_length] for start in range(0, len(ids), self.max_length))
            yield [Example({"input_ids": piece, "labels": piece}, record) for piece in pieces]

    def _pairs(self, records: Sequence[Record]) -> list[dict[str, list[int]] | str]:
        sides = [
            self._chats([[*r.messages()[:-1], answer_of(r, side)] for r in records], True)
            for side in ("chosen", "rejected")
        ]
        return [_pair(chosen, rejected) for chosen, rejected in zip(*sides, strict=True)]

    def _chats(self, chats: Sequence[list[Message]], last_only: bool = False) -> list[dict[str, list[int]] | str]:
        rendered = [self._render(chat, last_only) for chat in chats]
        texts = [each[0] for each in rendered if not isinstance(each, str)]
        if not texts:
            return [each for each in rendered if isinstance(each, str)]
        encoded = self.tokenizer(texts, add_special_tokens=False, return_offsets_mapping=True, verbose=False)
        tokens = zip(encoded["input_ids"], encoded["offset_mapping"], strict=True)
        return [each if isinstance(each, str) else self._label(*next(tokens), each[1]) for each in rendered]

    def _render(self, chat: list[Message], last_only: bool) -> tuple[str, list[Span]] | str:
        if last_only and not chat[-1]["content"].strip():
            return "no_answer"
        chat = [message for message in chat if message["content"].strip()]
        while chat and (chat[-1]["role"] != "assistant" or chat[-1].get("weight") == 0):
            chat.pop()
        if not chat:
            return "no_answer"
        texts = [text for message in chat for text in (message["content"], message.get("reasoning_content", ""))]
        if sum(map(len, texts)) > MOST_CHARACTERS_A_TOKEN * self.max_length:
            return "too_long"
        if any(map(self.template.control_token.search, texts)):
            return "control_token"
        if not (rendered := self.template.render(chat)):
            return "template"
        text, spans = rendered
        if not spans:
            return "no_answer"
        return text, spans[-1:] if last_only else spans

    def _label(self, ids: list[int], offsets: list[Span], spans: list[Span]) -> dict[str, list[int]] | str:
        if len(ids) > self.max_length:
            return "too_long"
        labels, answers = [], iter(spans)
        first, last = next(answers)
        for token, (start, end) in zip(ids, offsets, strict=True):
            if start >= last:
                first, last = next(answers)
            labels.append(token if end > first else NO_LOSS)
        return {"input_ids": ids, "labels": labels}


def answer_of(pair: Record, side: str) -> Message:
    """The chosen or the rejected answer, with its reasoning."""
    return pair.message(pair.roles.index(side)) if side in pair.roles else Message(role="assistant", content="")


def _pair(chosen: dict[str, list[int]] | str, rejected: dict[str, list[int]] | str) -> dict[str, list[int]] | str:
    if isinstance(chosen, str):
        return chosen
    if isinstance(rejected, str):
        return rejected
    if chosen["input_ids"] == rejected["input_ids"]:
        return "same_answers"
    # A token can span the end of the prompt and the start of an answer, so the two prompts may differ in their tails.
    prompt, other = (side["input_ids"][: side["labels"].count(NO_LOSS)] for side in (chosen, rejected))
    while prompt != other[: len(prompt)]:
        prompt.pop()
    return {
        "prompt_ids": prompt,
        "chosen_ids": chosen["input_ids"][len(prompt) :],
        "rejected_ids": rejected["input_ids"][len(prompt) :],
    }
