"""A language model as the scorer of the `deita` pass."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import is_remote
from medcurate.curate.llm.client import LLM
from medcurate.curate.llm.parse_reply import find_object, labelled, object_schema, read_number
from medcurate.curate.llm.prompts import SPEAKERS, Prompt, load_prompt, prompt_language
from medcurate.curate.llm.requests import Request, Unreadable

from .rating import HIGHEST, LOWEST, Rating, Turn, Unrated

NAMES = {"complexity": ("complexity", "complexity_score", "复杂度"), "quality": ("quality", "quality_score", "质量")}
SCHEMA = object_schema(complexity="number", quality="number")
# Without a limit, a dialogue's cost would grow with the square of its length.
EXCHANGES_OF_HISTORY = 2


@dataclass(frozen=True)
class LLMScorer:
    """One call for each turn gives both scores."""

    model: str
    prompts: Path | None = None
    batch_size: int = 1_000

    @property
    def label(self) -> str:
        return self.model

    @property
    def remote(self) -> bool:
        return is_remote(self.model)

    def fingerprint(self) -> dict[str, Any]:
        return {"prompts": load_prompt("deita", self.prompts).version}

    def check(self) -> None:
        load_prompt("deita", self.prompts)

    def reads(self, lang: str) -> bool:
        return True

    def rate(self, turns: Sequence[Turn], context: Context) -> list[Rating | Unrated]:
        prompt, llm = load_prompt("deita", self.prompts), LLM.of(context)
        replies = llm.ask([self._request(prompt, turn) for turn in turns], "scorer's calls")
        context.note = llm.meter.note
        return [Unrated(reply.problem, reply.failure) if reply.failure else reply.value for reply in replies]

    def _request(self, prompt: Prompt, turn: Turn) -> Request:
        lang = turn.record.lang if turn.record else None
        speakers = SPEAKERS[prompt_language(lang)]
        history = "\n\n".join(
            f"{speakers['user']}{question}\n\n{speakers['assistant']}{answer}"
            for question, answer in turn.history[-EXCHANGES_OF_HISTORY:]
        )
        data = {"history": history, "question": turn.question, "answer": turn.answer}
        return prompt.request(
            self.model, lang, data, read=read_rating, schema=SCHEMA, temperature=0, expected_tokens=20, seq=turn.seq
        )


def read_rating(reply: str) -> Rating:
    scores = {}
    for score, names in NAMES.items():
        fields = find_object(reply, names)
        value = next(fields[name] for name in names if name in fields) if fields else labelled(reply, names)
        if value is None:
            raise Unreadable(f"it holds no {score} score")
        scores[score] = read_number(value, LOWEST, HIGHEST)
    return Rating(scores["complexity"], scores["quality"])
