"""A recipe's `eval:` section."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import PositiveInt, ValidationInfo, field_validator

from medcurate.curate.base.context import Context
from medcurate.curate.llm import load_prompt
from medcurate.curate.testsets.loading import check_exists
from medcurate.curate.testsets.sources import DataFolder, built_in_copy
from medcurate.store.base.config import Config, locate
from medcurate.store.base.errors import UsageError
from medcurate.store.ledger.testsets.evaluations import Evaluation
from medcurate.store.ledger.testsets.frozen_benchmarks import Frozen

from .candidates import Candidate, base_of, candidate, is_hosted
from .carving import Carve, carve
from .intervals import Measured
from .tasks.base import EvalTask
from .tasks.choice import ChoiceTask
from .tasks.dialogue import Dialogue
from .tasks.judge import BASE, JudgeTask
from .tasks.leaks import LeaksTask
from .tasks.loss import LossTask
from .tasks.residue import ResidueTask
from .tasks.text import Text


class EvalSuite(Config):
    """The tests to put a model to. Every key is optional."""

    carve: Carve | None = None
    """A benchmark to freeze out of the kept records, before they are exported or trained on."""
    choice: ChoiceTask | None = None
    """Multiple-choice benchmarks: a name, a list, or {benchmarks: …} with settings."""
    text: Text | None = None
    """Benchmarks of questions with reference answers, given in the same ways."""
    loss: LossTask | None = None
    """Held-out records to measure the loss on."""
    residue: ResidueTask | None = None
    """Questions in whose answers to count advertising, site headings and placeholders."""
    leaks: LeaksTask | None = None
    """Identifiers to try to draw out of the model."""
    judge: JudgeTask | None = None
    """Pairwise judging, with its `judge`."""
    dialogue: Dialogue | None = None
    """Consultations to score round by round."""
    limit: PositiveInt | None = None
    """The most items of each benchmark, for the tasks that set no limit of their own."""
    data: DataFolder | None = None
    """A folder with copies of the built-in benchmarks, for the tasks that name none."""
    model: str | None = None
    """The model to test. By default, the one that the recipe trains."""
    base: bool = False
    """Also test the model that training started from."""

    @field_validator("model")
    @classmethod
    def _locate(cls, model: str | None, info: ValidationInfo) -> str | None:
        return model and str(locate(model, info) or model)

    @classmethod
    def load(cls, section: "Mapping[str, Any] | EvalSuite", folder: Path | None = None) -> Self:
        """`folder` is that of the recipe, where relative paths are looked for first."""
        return section if isinstance(section, cls) else cls.parse(section, "eval", folder)

    def tasks(self) -> list[EvalTask]:
        given = (self.loss, self.residue, self.leaks, self.choice, self.text, self.judge, self.dialogue)
        return [
            task.model_copy(update={"limit": task.limit or self.limit, "data": task.data or self.data})
            for task in given
            if task
        ]

    def asks(self) -> list[str]:
        """The judges and hosted models that it calls."""
        own = [self.model] if self.model and is_hosted(self.model) else []
        return list(dict.fromkeys([*own, *(model for task in self.tasks() for model in task.asks())]))

    def check(self, *, has_model: bool = True) -> None:
        """Refuse now what would fail after training. `has_model` says whether `run` will be given one."""
        if self.tasks() and not (has_model or self.model):
            raise UsageError("eval: there is no model to test. Add a 'train:' section, or 'model:' under 'eval:'.")
        if self.model:
            candidate(self.model)
        for task in self.tasks():
            for named in task.benchmarks:
                # A bare word may be a benchmark that the workspace froze earlier.
                if not built_in_copy(named.path, task.data) and Path(named.path).suffix:
                    check_exists(named, [])
        for judged, prompts in ((self.judge, ("compare", "eval_aspects")), (self.dialogue, ("eval_round",))):
            for name in prompts if judged else ():
                load_prompt(name, judged.prompts if judged else None)

    def prepare(self, context: Context) -> Frozen | None:
        """Carve, and read every benchmark, so that a missing one shows before training and not after it."""
        frozen = carve(self.carve, context) if self.carve else None
        for task in self.tasks():
            for named in task.benchmarks:
                task.load(named, context)
        return frozen

    def run(self, model: str | Path | None, context: Context) -> list[Evaluation]:
        """Test the section's own model, or else this one, and store the results. Only new work is done."""
        if not self.tasks():
            return []
        self.check(has_model=model is not None)
        tested, results = candidate(str(self.model or model)), []
        if self.base:
            others = self.model_copy(update={"judge": None}) if self.judge and self.judge.against == BASE else self
            results = others.measure(candidate(base_of(tested)), context)
        return [each.evaluation for each in [*results, *self.measure(tested, context)]]

    def measure(self, model: Candidate, context: Context) -> list[Measured]:
        return [result for task in self.tasks() for result in task.run(model, context)]
