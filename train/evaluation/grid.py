"""An ablation: the selections and training settings to compare, and the tests to compare them by."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import polars as pl
from pydantic import BeforeValidator, Field, model_validator

from medcurate.curate.base.bundled import BUNDLED, find_yaml, read_yaml
from medcurate.curate.base.llm_settings import one_or_many
from medcurate.store import Corpus, Selection
from medcurate.store.base.config import Config
from medcurate.store.base.errors import UsageError, did_you_mean
from medcurate.store.ledger.steps import arrivals, stored_steps
from medcurate.store.ledger.testsets.evaluations import step_scores
from medcurate.store.ledger.testsets.frozen_benchmarks import without_withheld
from medcurate.store.queries.delivery.conditions import Condition
from medcurate.train.config.recipe import TrainingRecipe

from .suite import EvalSuite

FOLDER = "eval/grids"


class Records(Config):
    """Some of a workspace's records. Frozen benchmarks and their overlaps are never among them."""

    take: str = "kept"
    """`kept`; `raw`, for all records as they were read; or a step's name, for those that reach that step."""
    above: float | None = None
    """With a step's name: only the records that score more than this there."""
    origin: Literal["all", "real", "generated"] = "all"
    """Only real records, or only those that a model wrote."""
    where: Condition = "true"
    """A SQL condition on the view `standings`."""

    @model_validator(mode="after")
    def _score_has_a_step(self) -> Self:
        if self.above is not None and self.take in ("kept", "raw"):
            raise ValueError("'above' needs the step whose score it means, as in {take: cross_filter, above: 6}")
        return self

    def select(self, corpus: Corpus) -> Selection:
        origin = {"all": "true", "real": "generator IS NULL", "generated": "generator IS NOT NULL"}[self.origin]
        where = f"{origin} AND ({self.where}\n)"
        if self.take == "kept":
            return corpus.select(where=where)
        positions = {"raw": 1} | {step.name: step.position for step in stored_steps(corpus)}
        if self.take not in positions:
            suggestion = did_you_mean(self.take, ["kept", *positions])
            raise UsageError(f"The workspace's last recipe has no step '{self.take}'. {suggestion}")
        allowed = corpus.select("kept", "dropped", "review", "failed", "pending", where=where)
        records = without_withheld(arrivals(corpus, positions[self.take])).only(allowed.index["seq"])
        if self.above is None:
            return records
        return records.only(step_scores(corpus, positions[self.take]).filter(pl.col("score") > self.above)["seq"])


def _spelled_out(value: Any) -> Any:
    return [{"take": each} if isinstance(each, str) else each for each in one_or_many(value) or []]


class Arm(Config):
    """One row of the table."""

    records: Annotated[list[Records], BeforeValidator(_spelled_out)] = Field(default_factory=list)
    """What to train on: `kept` (the default), `raw`, {take: …} with conditions, or a list of these."""
    as_many_as: str | None = None
    """Draw at random from those records, anew for each seed, as many as the arm of this name has."""
    train: dict[str, Any] = Field(default_factory=dict[str, Any])
    """Training settings that replace the grid's."""

    def select(self, corpus: Corpus) -> Selection:
        parts = [each.select(corpus).index.select("seq", "digest", "size", "kind", "lang") for each in self.records]
        return Selection(corpus, pl.concat(parts).unique("seq", keep="last").sort("seq")) if parts else corpus.select()


class Grid(Config):
    """Each arm is trained once for each seed, and each model is put to the same tests."""

    description: str = ""
    """One line on what the grid shows."""
    arms: dict[str, Arm] = Field(min_length=1)
    """The rows by name. The others are compared with the first."""
    seeds: Annotated[list[int], BeforeValidator(one_or_many)] = Field(default=[0], min_length=1)
    """The training seeds. With one, the intervals show the chance of the test items alone."""
    train: dict[str, Any] = Field(default_factory=dict[str, Any])
    """A training recipe with its settings, as in a recipe's `train:`. `max_tokens` gives all arms one budget."""
    eval: EvalSuite = Field(default_factory=EvalSuite)
    """The tests, as in a recipe's `eval:`."""
    output: Path = Path("medcurate-ablation")
    """The folder for the models."""

    _folder: Path | None = None

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        for arm in self.arms.values():
            if arm.as_many_as and arm.as_many_as not in self.arms:
                raise ValueError(
                    f"as_many_as: there is no arm '{arm.as_many_as}'. {did_you_mean(arm.as_many_as, self.arms)}"
                )
        if len(set(self.seeds)) < len(self.seeds):
            raise ValueError("a seed is given twice")
        return self

    @classmethod
    def load(cls, grid: str | Path, changes: Mapping[str, Any] = {}) -> Self:
        """From a built-in name or a path, with changes such as {"train.epochs": 1} laid over it."""
        path = find_yaml(grid, FOLDER, "grid")
        content = read_yaml(path)
        for place, value in changes.items():
            content = merged(content, reduce(lambda inner, key: {key: inner}, reversed(place.split(".")), value))
        folder = None if path.is_relative_to(BUNDLED) else path.parent
        loaded = cls.parse(content, str(grid), folder)
        loaded._folder = folder
        return loaded

    def training(self, name: str, seed: int) -> TrainingRecipe:
        folder = "".join(each if each.isalnum() else "-" for each in name)
        place = self.output / f"{list(self.arms).index(name) + 1}-{folder}" / f"seed-{seed}"
        settings = merged(self.train, self.arms[name].train) | {"seed": seed, "output": place}
        return TrainingRecipe.load({"overwrite": True, **settings}, self._folder)

    def check(self) -> None:
        if not self.eval.tasks():
            raise UsageError("The grid names no test. Give one with --text, --choice or --loss, or under 'eval:'.")
        self.eval.check()
        for name in self.arms:
            self.training(name, self.seeds[0]).check()


def merged(below: Any, above: Any) -> Any:
    if not (isinstance(below, Mapping) and isinstance(above, Mapping)):
        return above
    return {**below, **{key: merged(below.get(key), value) for key, value in above.items()}}
