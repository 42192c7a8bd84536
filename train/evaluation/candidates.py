"""What is put to a test: a model on this machine, a hosted one, or a file of answers that were made elsewhere."""

import json
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import KEY_VARIABLES
from medcurate.curate.llm import LLM, Request
from medcurate.curate.llm.dry_run import DryRun
from medcurate.curate.llm.meter import more_tokens
from medcurate.curate.llm.redact_outgoing import gate, must_redact
from medcurate.curate.models.likelihood import model_stamp
from medcurate.curate.models.loading import RENAMED
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.columns import digests
from medcurate.store.db.cache import Cache
from medcurate.store.records import Message
from medcurate.train.models import RECORD, adapter_base

from .local import Weights
from .predictions import Prediction, read_predictions

T = TypeVar("T")
GROUP = 8
"""Items to a commit on a local model: what a kill can cost."""
QUICK_GROUP = 48
MOST_CUT_OFF = 0.05
"""The share of the items that may go unanswered for want of tokens. With more, a score measures the limit."""


@dataclass(frozen=True)
class Question:
    """What a model is shown. `id` and `text` find its answer in a file; `public` text needs no redaction."""

    id: str
    text: str
    messages: Sequence[Message]
    seq: int | None = None
    public: bool = False


@dataclass(frozen=True)
class Decoding:
    max_tokens: int
    temperature: float = 0
    run: int = 0


class Candidate(ABC):
    name: str

    def runs(self, wanted: int) -> int:
        """How many sampled runs it can give."""
        return wanted

    @abstractmethod
    def answer(self, questions: Sequence[Question], decoding: Decoding, context: Context) -> list[str | None]:
        """None where there is no answer."""


def is_hosted(model: str) -> bool:
    return model.partition(":")[0] in KEY_VARIABLES


def candidate(model: str | Path, name: str | None = None) -> Candidate:
    """From openai:NAME, anthropic:NAME, local:NAME, a Hub name, a model's or an adapter's folder, or a file."""
    spec = str(model).removeprefix("local:")
    path = Path(spec).expanduser()
    found: Candidate
    if is_hosted(spec):
        found = HostedCandidate(spec)
    elif path.is_file():
        found = Answers(path)
    elif path.is_dir():
        found = OnThisMachine(str(path.resolve()))
    elif spec.startswith((".", "/", "~")) or path.suffix in (".jsonl", ".json", ".csv", ".tsv", ".xlsx", ".parquet"):
        raise UsageError(f"There is no file or folder '{spec}'.")
    elif ":" in spec or not spec.strip():
        raise UsageError(f"Write a model as openai:NAME, anthropic:NAME, a Hub name, a folder or a file, not '{spec}'.")
    else:
        found = OnThisMachine(RENAMED.get(spec, spec))
    found.name = name or (_short(path) if path.exists() else found.name)
    return found


def base_of(trained: Candidate) -> str:
    """The model that a training result started from."""
    base = None
    if isinstance(trained, OnThisMachine):
        record = Path(trained.model, RECORD)
        stages = json.loads(record.read_bytes())["stages"] if record.is_file() else []
        base = stages[0]["basis"]["model"]["name"] if stages else adapter_base(trained.model)
    if not base:
        raise UsageError(f"{trained.name} is not a result of training, so it has no base to compare it with.")
    return str(base)


def _short(path: Path) -> str:
    path = path.resolve()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _requests(model: str, questions: Sequence[Question], decoding: Decoding) -> list[Request]:
    return [
        Request(
            model,
            [Message(role=turn["role"], content=turn["content"]) for turn in question.messages],
            read=_without_thinking,
            max_tokens=decoding.max_tokens,
            expected_tokens=min(decoding.max_tokens, 300),
            temperature=decoding.temperature,
            draw=decoding.run,
            keep_cut_off=True,
            seq=question.seq,
            prompt="eval",
        )
        for question in questions
    ]


def _without_thinking(reply: str) -> str:
    return reply.rpartition("</think>")[2].partition("<think>")[0].strip()


class HostedCandidate(Candidate):
    def __init__(self, model: str) -> None:
        self.name = self.model = model

    def answer(self, questions: Sequence[Question], decoding: Decoding, context: Context) -> list[str | None]:
        if must_redact(context, [self.model], kept_records=False):
            questions = _redacted(questions, context)
        replies = LLM.of(context).ask(_requests(self.model, questions, decoding), f"ask {self.name}")
        if (cut := sum(reply.failure == "cut_off" for reply in replies)) > MOST_CUT_OFF * len(replies):
            raise MedcurateError(
                f"{self.model} was cut off before it began {cut:,} of {len(replies):,} answers, so it gets no score. "
                + more_tokens(self.model)
            )
        if failed := [reply for reply in replies if reply.failure in ("rejected", "no_reply")]:
            if len(failed) == len(replies):
                raise MedcurateError(f"{failed[0].problem}. Check the model's name and its server.")
            context.monitor.say(
                f"{len(failed):,} calls failed; the same command tries them again. {failed[0].problem}."
            )
        return [reply.value if reply.ok else None for reply in replies]


def _redacted(questions: Sequence[Question], context: Context) -> list[Question]:
    texts = iter(
        gate(context).texts([turn["content"] for each in questions if not each.public for turn in each.messages])
    )
    return [
        each
        if each.public
        else Question(
            each.id, each.text, [Message(role=m["role"], content=next(texts)) for m in each.messages], each.seq
        )
        for each in questions
    ]


class OnThisMachine(Candidate):
    """Results are cached by the weights' files, so that a model trained again in the same folder is asked again."""

    def __init__(self, model: str, *, quick: bool = False) -> None:
        """`quick` asks many items at once, and in bf16 where the device has it."""
        self.name = self.model = model
        self.weights, self._group = Weights(model, quick=quick), QUICK_GROUP if quick else GROUP

    def answer(self, questions: Sequence[Question], decoding: Decoding, context: Context) -> list[str | None]:
        requests = _requests("local", questions, decoding)
        is_dry_run = isinstance(LLM.of(context), DryRun)

        def write(places: list[int]) -> list[str]:
            group = [requests[at] for at in places]
            if is_dry_run:  # Of about the right length, for the estimate of what a judge will read.
                return [f"{self.name} {each.key:x} " + "and " * each.expected_tokens for each in group]
            return self.weights.answer(group)

        inputs = [[each.messages, astuple(decoding)] for each in requests]
        texts = self.cached("answer", inputs, [each.seq for each in requests], write, context)
        return [_without_thinking(text) for text in texts]

    def is_seq2seq(self, context: Context) -> bool:
        """Cached like the rest, so that a repeated test does not import transformers."""
        return self.cached("kind", ["seq2seq"], [None], lambda _: [self.weights.seq2seq], Context(context.corpus))[0]

    def cached(
        self,
        work: str,
        inputs: Sequence[Any],
        seqs: Sequence[int | None],
        compute: Callable[[list[int]], Sequence[T]],
        context: Context,
    ) -> list[T]:
        """A JSON value for each input. `compute` gets the places of a few of those that have none yet."""
        cache = Cache(
            context.corpus, f"eval:{work}:{self.model}:{model_stamp(self.model)}" + ":quick" * self.weights.quick
        )
        written = [json.dumps(each, ensure_ascii=False) for each in inputs]
        keys = digests(pl.Series(written, dtype=pl.String))
        values = cache.get(keys).to_list()
        missing = sorted((at for at, value in enumerate(values) if value is None), key=lambda at: len(written[at]))
        for start in range(0, len(missing), self._group):
            context.monitor.report(f"{work} {self.name}", start, len(missing))
            group = missing[start : start + self._group]
            fresh = [json.dumps(value).encode() for value in compute(group)]
            if not isinstance(LLM.of(context), DryRun):
                cache.put(keys[group], pl.Series(fresh), pl.Series([seqs[at] for at in group], dtype=pl.Int64))
            for at, value in zip(group, fresh, strict=True):
                values[at] = value
        if missing:
            context.monitor.report(f"{work} {self.name}", len(missing), len(missing))
        return [json.loads(value) for value in values]


class Answers(Candidate):
    """A file with a `prediction` column. Rows find their items by `question`, else by `id`, else by their order."""

    def __init__(self, path: Path) -> None:
        self.name, self.path = path.name, path
        self.by_run = read_predictions(path)

    def runs(self, wanted: int) -> int:
        return len(self.by_run)

    def answer(self, questions: Sequence[Question], decoding: Decoding, context: Context) -> list[str | None]:
        rows = self.by_run[decoding.run]
        by_id, by_text = {row.id: row for row in rows}, defaultdict[str, deque[Prediction]](deque)
        if not any(row.id or row.question for row in rows) and len(rows) == len(questions):
            return [row.prediction for row in rows]
        for row in (row for row in rows if row.question):
            by_text[_spaced(row.question or "")].append(row)
        found = []
        for each in questions:
            same, named = by_text[_spaced(each.text)], by_id.get(each.id)
            answer = named if named and (named in same or not same) else same[0] if same else None
            same.rotate(-1)  # Items that ask the same take their rows in turn.
            found.append(answer.prediction if answer else None)
        if all(each is None for each in found):
            raise MedcurateError(
                f"No row of {self.path} answers an item of the benchmark. Give each row its item's `question` or `id`, "
                f"or give exactly one row for each of the {len(questions):,} items, in order."
            )
        return list(found)


def _spaced(text: str) -> str:
    return " ".join(text.split())
