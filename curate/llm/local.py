"""Generating with a transformers model on this machine: causal or sequence-to-sequence, with or without a template."""

from collections.abc import Sequence
from typing import Any

from medcurate.curate.base.llm_settings import LLMSettings, split_model
from medcurate.curate.models.loading import load_for_inference, pretrained
from medcurate.store.records import Message

from .requests import Completion, Request

GROUP_SIZE = 8
# T5 states no limit on its input, and its memory grows with the square.
DEFAULT_CONTEXT = 2048
SHORTEST_REPLY = 16
PATIENCE = 4
"""A reply is cut off at this many times its usual length."""


class Local:
    def __init__(self, model: str, settings: LLMSettings) -> None:
        from transformers import AutoConfig

        name = split_model(model)[1]
        config = pretrained(AutoConfig.from_pretrained, name)
        self.seq2seq = bool(config.is_encoder_decoder)
        self.model, self.tokenizer = load_for_inference(
            name, "AutoModelForSeq2SeqLM" if self.seq2seq else "AutoModelForCausalLM"
        )
        self.context = getattr(config, "max_position_embeddings", None) or DEFAULT_CONTEXT
        self.max_tokens = settings.of(model).max_tokens
        ends = self.model.generation_config.eos_token_id
        self.ends = {*(ends if isinstance(ends, list) else [ends]), self.tokenizer.eos_token_id} - {None}

    def complete(self, requests: Sequence[Request]) -> list[Completion]:
        """The requests share a temperature and a token limit."""
        prompts = [self._encode(request.messages) for request in requests]
        room = self.context - (0 if self.seq2seq else SHORTEST_REPLY)
        fitting = [ids for ids in prompts if len(ids) <= room]
        generated = iter(self._generate(fitting, requests[0]) if fitting else [])
        return [
            next(generated)
            if len(ids) <= room
            else Completion(failure="rejected", detail=f"{len(ids):,} tokens, and it reads {room:,}")
            for ids in prompts
        ]

    def _encode(self, messages: Sequence[Message]) -> list[int]:
        templated = bool(self.tokenizer.chat_template)
        if templated:
            text = self._chat(messages)
        else:
            dialogue = any(message["role"] == "assistant" for message in messages)
            turns = [f"{m['role'].title()}: {m['content']}" if dialogue else m["content"] for m in messages]
            text = "\n\n".join([*turns, "Assistant:"] if dialogue else turns) + ("" if self.seq2seq else "\n")
        return list(self.tokenizer(text, add_special_tokens=not templated, verbose=False)["input_ids"])

    def _chat(self, messages: Sequence[Message]) -> str:
        from jinja2 import TemplateError

        # A record that spells out a control token must not end its own turn.
        turns = [dict(message) for message in messages]
        for turn in turns:
            for token in self.tokenizer.all_special_tokens:
                turn["content"] = str(turn["content"]).replace(token, f"{token[0]} {token[1:]}")
        try:
            return str(self.tokenizer.apply_chat_template(turns, tokenize=False, add_generation_prompt=True))
        except TemplateError:  # Some templates have no system turn.
            if len(messages) < 2 or messages[0]["role"] != "system":
                raise
            first = Message(role="user", content=f"{messages[0]['content']}\n\n{messages[1]['content']}")
            return self._chat([first, *messages[2:]])

    def _generate(self, prompts: list[list[int]], request: Request) -> list[Completion]:
        import torch

        width = max(map(len, prompts))
        # A small model that repeats itself would run on to the limit, at seconds for every line.
        patience = request.max_tokens if request.keep_cut_off else PATIENCE * request.expected_tokens
        limit = self.max_tokens or min(request.max_tokens, patience)
        room = self.context - (1 if self.seq2seq else width)
        if room < limit and not self.seq2seq and any(len(ids) < width for ids in prompts):
            return [self._generate([ids], request)[0] for ids in prompts]  # Padding would eat the shorter ones' room.
        pad = self.tokenizer.pad_token_id if self.tokenizer.pad_token_id is not None else min(self.ends, default=0)

        def padded(row: list[int], filler: int) -> list[int]:
            gap = [filler] * (width - len(row))
            return row + gap if self.seq2seq else gap + row

        sampling: dict[str, Any] = {"do_sample": True, "temperature": request.temperature}
        with torch.inference_mode():
            output = self.model.generate(
                input_ids=torch.tensor([padded(ids, pad) for ids in prompts], device=self.model.device),
                attention_mask=torch.tensor([padded([1] * len(ids), 0) for ids in prompts], device=self.model.device),
                max_new_tokens=min(limit, room),
                pad_token_id=pad,
                eos_token_id=sorted(self.ends) or None,
                **(sampling if request.temperature else {"do_sample": False}),
            )
        rows = output[:, 1 if self.seq2seq else width :].tolist()
        return [self._completion(row, len(ids)) for row, ids in zip(rows, prompts, strict=True)]

    def _completion(self, row: list[int], input_tokens: int) -> Completion:
        end = next((place for place, token in enumerate(row) if token in self.ends), None)
        text = self.tokenizer.decode(row[:end], skip_special_tokens=True)
        return Completion(text, input_tokens, len(row[:end]), "cut_off" if end is None else None)
