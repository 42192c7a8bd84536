"""A model on this machine, asked the way it was trained: with its adapter, its template and its end token."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from medcurate.curate.llm import LLMSettings, Request
from medcurate.curate.llm.local import DEFAULT_CONTEXT, Local
from medcurate.curate.models.likelihood import CausalModel, Tokens
from medcurate.curate.models.loading import pretrained
from medcurate.store.records import Message
from medcurate.train.chat_template import Template
from medcurate.train.models import adapter_base, context_length, load_config, load_model

# Below this many weights fp32 is quick enough, and bf16 would blur the small gaps between options.
EXACT_BELOW = 2e9
SPARE_TOKENS = 4


class Weights:
    """Loads on first use."""

    def __init__(self, name: str, *, quick: bool = False) -> None:
        self.name, self.quick = name, quick

    @cached_property
    def seq2seq(self) -> bool:
        from transformers import AutoConfig

        return not adapter_base(self.name) and bool(
            pretrained(AutoConfig.from_pretrained, self.name).is_encoder_decoder
        )

    @cached_property
    def _loaded(self) -> tuple[Any, Any]:
        config = load_config(self.name).get_text_config()
        weights = 12 * getattr(config, "num_hidden_layers", 0) * getattr(config, "hidden_size", 0) ** 2
        return load_model(self.name, exact=0 < weights < EXACT_BELOW and not self.quick)

    @cached_property
    def scorer(self) -> "ContinuationScorer":
        model, tokenizer = self._loaded
        return ContinuationScorer(model, tokenizer, context_length(model.config) or DEFAULT_CONTEXT)

    def answer(self, requests: Sequence[Request]) -> list[str]:
        """The requests share their settings. A sampled reply depends on its group alone, so it can be repeated."""
        import torch

        writer = Local(f"local:{self.name}", LLMSettings()) if self.seq2seq else _Writer(*self._loaded, requests[0])
        with torch.random.fork_rng():
            torch.manual_seed(requests[0].draw + sum(request.input_tokens for request in requests))
            return [completion.text.strip() for completion in writer.complete(requests)]

    def go_on(self, begun: Sequence[tuple[Sequence[Message], str, Sequence[str]]]) -> list[tuple[str, list[float]]]:
        """For a chat, its answer's opening and some ways to go on: the likeliest way of all, and the loss of each."""
        scorer = self.scorer
        prompts = [_prompt_ids(self._loaded[1], chat) + scorer.encode([opening])[0] for chat, opening, _ in begun]
        endings = [scorer.encode(own) for *_, own in begun]
        losses = iter(
            scorer.token_losses([(ids, each) for ids, own in zip(prompts, endings, strict=True) for each in own])
        )
        longest = max(len(each) for own in endings for each in own) + SPARE_TOKENS
        request = Request("local", [], read=str, max_tokens=longest, temperature=0, keep_cut_off=True)
        texts = _Writer(*self._loaded, request).go_on(prompts, request)
        return [(text, [next(losses).total for _ in own]) for text, own in zip(texts, endings, strict=True)]


class ContinuationScorer(CausalModel):
    """Reads a text as it stands, with no start token of its own, as lm-evaluation-harness does."""

    def _fit(self, context: Tokens, continuation: Tokens) -> tuple[int, ...]:
        return (*(context or [self._start]), *continuation)[-self.window :]

    def option_scores(self, prompts: Sequence[str], options: Sequence[Sequence[str]]) -> list[list[float]]:
        """For each prompt, whether it had to be cut, and then each continuation's log-likelihood up to a constant."""
        opening = self.tokenizer("a")["input_ids"][:1]
        opening = opening if opening == [self.tokenizer.bos_token_id] else []
        contexts = [opening + ids for ids in self.encode(prompts)]
        endings = [self._endings(prompt, own) for prompt, own in zip(prompts, options, strict=True)]
        if all(len(ids) == 1 for own in endings for ids in own):  # One forward pass serves all of the letters.
            tokens = sorted({ids[0] for own in endings for ids in own})
            shares = np.log(self.next_token_shares(contexts, tokens).astype(np.float64) + 1e-300)
            scores = [[row[tokens.index(ids[0])] for ids in own] for row, own in zip(shares, endings, strict=True)]
        else:
            pairs = [(context, ids) for context, own in zip(contexts, endings, strict=True) for ids in own]
            losses = iter(self.token_losses(pairs))
            scores = [[-next(losses).total for _ in own] for own in endings]
        return [[len(context) > self.window, *own] for context, own in zip(contexts, scores, strict=True)]

    def _endings(self, prompt: str, options: Sequence[str]) -> list[list[int]]:
        """Each option's tokens as they follow the prompt: SentencePiece spells a word otherwise at a text's start."""
        tail = prompt.rpartition("\n")[2]
        before, *wholes = self.encode([tail, *(tail + option for option in options)])
        return [
            whole[len(before) :] if whole[: len(before)] == before else alone
            for whole, alone in zip(wholes, self.encode(options), strict=True)
        ]

    def answer_losses(self, chats: Sequence[Sequence[Message]]) -> list[list[float]]:
        """Each chat's summed loss and tokens, over its answers and their end tokens. One lone turn is a document."""
        template, pairs, owners = Template(self.tokenizer), [], []
        for number, chat in enumerate(chats):
            whole = (chat[0]["content"], [(0, len(chat[0]["content"]))])
            text, spans = whole if len(chat) == 1 else template.render(chat) or ("", [])
            encoded = self.tokenizer(text, add_special_tokens=False, return_offsets_mapping=True, verbose=False)
            ids, offsets = encoded["input_ids"], encoded["offset_mapping"]
            for first, last in spans:
                places = [at for at, (start, end) in enumerate(offsets) if end > first and start < last]
                for start in places[:: self.window // 2]:  # A long answer in pieces, each with what comes before it.
                    pairs.append((ids[:start], ids[start : min(start + self.window // 2, places[-1] + 1)]))
                    owners.append(number)
        totals = [[0.0, 0.0] for _ in chats]
        for owner, loss in zip(owners, self.token_losses(pairs), strict=True):
            totals[owner] = [totals[owner][0] + loss.total, totals[owner][1] + loss.tokens]
        return totals


class _Writer(Local):
    def __init__(self, model: Any, tokenizer: Any, request: Request) -> None:
        self.model, self.tokenizer, self.seq2seq, self.max_tokens = model, tokenizer, False, None
        self.context = context_length(model.config) or DEFAULT_CONTEXT
        self.ends = set(model.generation_config.eos_token_id)
        self._room = self.context - max(min(request.max_tokens, self.context // 2), 16)

    def _encode(self, messages: Sequence[Message]) -> list[int]:
        """A prompt that is too long loses its start, where the examples and the oldest turns are."""
        return _prompt_ids(self.tokenizer, messages)[-self._room :]

    def go_on(self, prompts: Sequence[list[int]], request: Request) -> list[str]:
        return [each.text for each in self._generate([ids[-self._room :] for ids in prompts], request)]


def _prompt_ids(tokenizer: Any, messages: Sequence[Message]) -> list[int]:
    template = Template(tokenizer)
    turns = [
        Message(role=turn["role"], content=template.control_token.sub(_broken, turn["content"])) for turn in messages
    ]
    return list(tokenizer(template.prompt(turns), add_special_tokens=False, verbose=False)["input_ids"])


def _broken(token: Any) -> str:
    """A text that spells a control token must not end its own turn."""
    return f"{token[0][0]} {token[0][1:]}"
