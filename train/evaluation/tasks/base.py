"""What every kind of evaluation shares: its benchmarks, the draw of their items, and storing the result."""

import random
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import xxhash
from pydantic import Field, PositiveInt, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.llm import AwaitingReplies
from medcurate.curate.llm.dry_run import CostEstimate, run_dry
from medcurate.curate.testsets.catalog import catalog
from medcurate.curate.testsets.loading import Benchmark, load_benchmark
from medcurate.curate.testsets.sources import BenchmarkInput, DataFolder, NamedList
from medcurate.store.base.config import Config
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.ledger.testsets.evaluations import Evaluation, Group, save_evaluation
from medcurate.store.ledger.testsets.frozen_benchmarks import Part
from medcurate.store.records import Kind, Message, Record
from medcurate.train.evaluation.candidates import Candidate, HostedCandidate, Question
from medcurate.train.evaluation.intervals import Estimates, Measured, figures

KIND_WORDS = {"choice": "multiple-choice questions", "conversation": "questions with answers"}


class NothingJudged(MedcurateError):
    """No reply of the judge could be used."""


class Questions(Config):
    """Items of some benchmarks. In a recipe, a benchmark or a list of them stands for {benchmarks: …}."""

    name: ClassVar[str]
    takes: ClassVar[tuple[Kind, ...]] = ("conversation", "preference", "choice")
    parts: ClassVar[tuple[Part, ...]] = ("qa",)
    """What it takes from a frozen benchmark."""
    needs_answers: ClassVar[bool] = True

    benchmarks: NamedList = Field(min_length=1)
    """Each a built-in name, NAME=PATH for a copy of one, a file, hf:NAME, or a benchmark frozen in the workspace."""
    data: DataFolder | None = None
    """A folder with copies of the built-in benchmarks. By default MEDCURATE_BENCHMARKS, and else the Hub."""
    limit: PositiveInt | None = None
    """Score only this many items of each benchmark, drawn at random."""
    seed: int = Field(0, ge=0)
    """Fixes the draw of the items, and of a judge's order."""

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, values: Any) -> Any:
        return {"benchmarks": values} if isinstance(values, str | Path | list) else values

    def load(self, named: BenchmarkInput, context: Context) -> Benchmark:
        whole = load_benchmark(named, context.corpus, self.data, self.parts)
        items = [item for item in whole.items if self._can_use(item)]
        if not items:
            raise UsageError(f"'eval {self.name}' needs {KIND_WORDS[self.takes[0]]}, and {whole.name} has none.")
        notes = whole.notes
        if unusable := len(whole.items) - len(items):
            notes = [*notes, f"{unusable:,} items are not {KIND_WORDS[self.takes[0]]}, and are left out."]
        return replace(whole, items=items, notes=notes)

    def _can_use(self, item: Record) -> bool:
        return item.kind in self.takes and (item.kind == "document" or bool(item.exchanges()) or not self.needs_answers)

    def drawn(self, items: Sequence[Record]) -> list[Record]:
        """A larger limit keeps the items of a smaller one, so that their cached answers serve again."""
        order = random.Random(self.seed).sample(range(len(items)), len(items))
        return [items[at] for at in sorted(order[: self.limit])]


class EvalTask(Questions):
    """A way to score a model on those items."""

    def asks(self) -> list[str]:
        """The models that it calls besides the one under test."""
        return []

    def run(self, model: Candidate, context: Context) -> list[Measured]:
        """Score the model on each benchmark, and store the results."""
        context.llm.check([*self.asks(), *([model.model] if isinstance(model, HostedCandidate) else [])])
        results, waiting = [], None
        for benchmark in [self.load(named, context) for named in self.benchmarks]:
            try:
                results.append(self.measure(model, benchmark, context))
            except AwaitingReplies as pause:  # The other benchmarks' calls go into the same file.
                waiting = pause
            else:
                save_evaluation(context.corpus, results[-1].evaluation)
        if waiting:
            raise waiting
        return results

    def estimate(self, model: Candidate, context: Context) -> CostEstimate:
        """The calls that `run` would make to providers. It makes none, and writes nothing."""

        def work(quiet: Context) -> None:
            for named in self.benchmarks if self.asks() or isinstance(model, HostedCandidate) else ():
                with suppress(NothingJudged):  # A dry run's filler holds no verdict.
                    self.measure(model, self.load(named, quiet), quiet)

        return CostEstimate(run_dry(context, work).charges(f"eval {self.name}"))

    @abstractmethod
    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured: ...

    def result(
        self,
        model: Candidate,
        benchmark: Benchmark,
        estimates: Estimates,
        *,
        items: int,
        counts: dict[str, int],
        groups: Sequence[Group] = (),
        notes: Sequence[str] = (),
        **settings: Any,
    ) -> Measured:
        """`settings` replace the task's own, where those left something open."""
        own = self.model_dump(mode="json", exclude={"benchmarks", "data"}, exclude_none=True)
        content = xxhash.xxh32_hexdigest(repr([list(item.texts) for item in benchmark.items]).encode())
        evaluation = Evaluation(
            self.name,
            benchmark.name,
            model.name,
            {**own, **settings, "content": content},
            items,
            figures(estimates),
            counts,
            list(groups),
            [*benchmark.notes, *notes],
        )
        return Measured(evaluation, estimates)


def is_public(benchmark: Benchmark) -> bool:
    return benchmark.name in catalog()


def last_question(item: Record, benchmark: Benchmark) -> tuple[Question, str | None]:
    """An item's turns up to its last answer, and that answer. A case has none."""
    turns = item.messages() or [Message(role="user", content=item.text)]
    answers = [at for at, turn in enumerate(turns) if turn["role"] == "assistant"]
    asked = turns[: answers[-1]] if answers else turns
    question = Question(str(item.id), asked[-1]["content"] if asked else "", asked, item.seq, is_public(benchmark))
    return question, turns[answers[-1]]["content"] if answers else None
