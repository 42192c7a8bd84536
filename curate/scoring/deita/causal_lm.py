"""Scoring as Deita does: the expectation of a causal model's next token over the digits 1 to 6."""

import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.base.context import Context
from medcurate.curate.models.language_support import is_fluent
from medcurate.curate.models.likelihood import CausalModel, model_stamp
from medcurate.curate.models.loading import load_tokenizer
from medcurate.curate.scoring.rating import Rating, Turn
from medcurate.store import MedcurateError
from medcurate.store.db.cache import Cache

from .formats import NOT_THEIR_FORMAT, OURS, formats_file, read_formats

RELEASED_COMPLEXITY, RELEASED_QUALITY = "hkust-nlp/deita-complexity-scorer", "hkust-nlp/deita-quality-scorer"
DIGITS = "123456"
FIELD = re.compile(r"\{(question|answer)\}")
# Cutting a text and joining it to its prompt can each add a token or two.
SLACK = 16


class DigitScorer:
    remote = False
    batch_size = 64

    def __init__(self, complexity_model: str, quality_model: str, prompts: Path | None = None) -> None:
        self._models = {"complexity": complexity_model, "quality": quality_model}
        self._released = bool({RELEASED_COMPLEXITY, RELEASED_QUALITY} & set(self._models.values()))
        self._prompts_file = formats_file(prompts, released=self._released)
        self.label = "rated by " + " and ".join(dict.fromkeys(Path(name).name for name in self._models.values()))
        self.caveat = NOT_THEIR_FORMAT if self._released and self._prompts_file == OURS else ""
        if self.caveat:
            self.label += ", not in the format that they were trained on"

    @cached_property
    def _prompts(self) -> dict[str, str]:
        return read_formats(self._prompts_file)

    @cached_property
    def _tokenizers(self) -> list[Any]:
        return [load_tokenizer(name) for name in set(self._models.values())]

    def fingerprint(self) -> dict[str, Any]:
        return {**self._prompts, "weights": [model_stamp(name) for name in self._models.values()]}

    def check(self) -> None:
        self.fingerprint()

    def reads(self, lang: str) -> bool:
        if lang != "en" and self._released:
            return False
        return all(is_fluent(tokenizer, lang) for tokenizer in self._tokenizers)

    def rate(self, turns: Sequence[Turn], context: Context) -> list[Rating]:
        complexities, qualities = (self._expect(name, turns, context) for name in self._models)
        return [Rating(*scores) for scores in zip(complexities, qualities, strict=True)]

    def _expect(self, name: str, turns: Sequence[Turn], context: Context) -> list[float]:
        model, template = CausalModel.load(self._models[name]), self._prompts[name]
        prompts = [_filled(template, turn, model) for turn in turns]
        seqs = pl.Series([turn.seq for turn in turns], dtype=pl.Int64)
        cache = Cache(context.corpus, f"digits:{self._models[name]}:{model_stamp(self._models[name])}")
        scores: list[float] = cache.vectors(prompts, lambda new: expectations(model, new), seqs).ravel().tolist()
        return scores


def expectations(model: CausalModel, prompts: Sequence[str]) -> NDArray[np.floating]:
    """The expected digit after each prompt. All must end alike."""
    # Some tokenizers join a space to the digit after it and some do not, so they are asked with the digit in place.
    endings = model.encode([prompts[0] + digit for digit in DIGITS])
    if all(ending[:-1] == endings[0][:-1] for ending in endings):
        contexts = [tokens[:-1] for tokens in model.encode([prompt + DIGITS[0] for prompt in prompts])]
    else:  # It joins only some digits, so all are read bare.
        endings, contexts = model.encode([f"\n{digit}" for digit in DIGITS]), model.encode(prompts)
    digits = [ending[-1] for ending in endings]
    if len(set(digits)) < len(DIGITS):
        raise MedcurateError("The scorer's tokenizer has no token for each digit from 1 to 6. Name another model.")
    expected: NDArray[np.floating] = model.next_token_shares(contexts, digits) @ np.arange(1, 7)
    return expected.clip(1, 6)


def _filled(template: str, turn: Turn, model: CausalModel) -> str:
    """The prompt, with its texts cut at their ends to fit. The question gets half of the room or what is left."""
    texts = {"question": turn.question, "answer": turn.answer if "{answer}" in template else ""}
    frame, question, answer = model.encode([template, *texts.values()])
    room = max(model.window - len(frame) - SLACK, 2)
    if len(question) + len(answer) > room:
        question = question[: max(room // 2, room - len(answer))]
        texts = {
            "question": model.tokenizer.decode(question),
            "answer": model.tokenizer.decode(answer[: room - len(question)]),
        }
    return FIELD.sub(lambda field: texts[field[1]], template)
