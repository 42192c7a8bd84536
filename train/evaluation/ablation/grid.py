"""An ablation: the selections and training settings to compare, and the tests to compare them by."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import polars as pl
from pydantic import BeforeValidator, Field, model_validator

from medcurate.curate.base.bundled import BUNDLED, find_yaml, read_yaml
from medcurate.curate.base.llm_settings import one_or_many
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus, Selection
from medcurate.store.base.config import Config
from medcurate.store.base.errors import UsageError, did_you_mean
from medcurate.store.ledger.steps import arrivals, stored_steps
from medcurate.store.ledger.testsets.evaluations import step_scores
from medcurate.store.ledger.testsets.frozen_benchmarks import without_withheld
from medcurate.store.queries.delivery.conditions import Condition
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.config.stages import Training
from medcurate.train.evaluation.suite import EvalSuite

from .characters import CHARACTERS, TRAINING, CharacterModel
from .control import Control
from .planting import Plant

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
    as_long_as: str | None = None
    """Ignore the token budget, and train on all of the records for as many steps as the arm of this name."""
    recipe: str | None = None
    """Run this recipe's passes on a copy of the raw records, and take `records` from there."""
    settings: dict[str, Any] = Field(default_factory=dict[str, Any])
    """Changes to that recipe, as `run --set` takes them."""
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
    equal_tokens: bool = False
    """Lower the budget to what the smallest arm can fill."""
    characters: CharacterModel = Field(default_factory=CharacterModel)
    """The size of the model, if `train.model` is `characters`."""
    judge: str | None = None
    """The model for the arms whose recipe asks for a `judge`. Without one, those arms are left out."""
    control: Control | None = None
    """Before comparing, check that the experiment can tell spoiled records from the same ones unspoiled."""
    plant: Plant | None = None
    """Plant invented identifiers in a copy of the raw records, and try to draw them out of each model."""
    eval: EvalSuite = Field(default_factory=EvalSuite)
    """The tests, as in a recipe's `eval:`."""
    output: Path = Path("medcurate-ablation")
    """The folder for the models."""

    _folder: Path | None = None

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        for key, other in self._named_arms():
            if other not in self.arms:
                raise ValueError(f"{key}: there is no arm '{other}'. {did_you_mean(other, self.arms)}")
            if key != "as_many_as" and self.arms[other].as_long_as:
                raise ValueError(f"{key}: '{other}' takes its length from another arm. Name one that does not")
        for name, arm in self.arms.items():
            if arm.settings and not arm.recipe:
                raise ValueError(f"the arm '{name}' has 'settings', and no 'recipe' for them to change")
            if self.plant and not arm.recipe and {each.take for each in arm.records} != {"raw"}:
                raise ValueError(
                    f"with 'plant', the passes must run after the planting. Give the arm '{name}' a 'recipe', "
                    "or 'records: raw'"
                )
        if self.control and len(self.seeds) < 2:
            raise ValueError("a control needs two seeds or more, to know the chance of training")
        if len(set(self.seeds)) < len(self.seeds):
            raise ValueError("a seed is given twice")
        return self

    def _named_arms(self) -> list[tuple[str, str]]:
        named = [(key, getattr(arm, key)) for arm in self.arms.values() for key in ("as_many_as", "as_long_as")]
        return [(key, name) for key, name in [*named, ("control", self.control and self.controlled())] if name]

    @classmethod
    def load(cls, grid: str | Path, changes: Mapping[str, Any] = {}) -> Self:
        """From a built-in name or a path, with changes such as {"train.epochs": 1} laid over it.

        An arm that is changed to None is left out.
        """
        path = find_yaml(grid, FOLDER, "grid")
        content = read_yaml(path)
        for place, value in changes.items():
            content = merged(content, reduce(lambda inner, key: {key: inner}, reversed(place.split(".")), value))
            if value is None and place.count(".") == 1 and place.startswith("arms."):
                del content["arms"][place.removeprefix("arms.")]
        folder = None if path.is_relative_to(BUNDLED) else path.parent
        loaded = cls.parse(content, str(grid), folder)
        loaded._folder = folder
        return loaded

    def controlled(self) -> str:
        return (self.control and self.control.arm) or next(iter(self.arms))

    def left_out(self) -> list[str]:
        """The arms that need a judge, and have none."""
        return [name for name in self.arms if self._wants_judge(name) and not self.judge]

    def names(self, *, paid: bool = True) -> list[str]:
        """The arms to run. Without `paid`, only those whose records cost no call to a model."""
        names = [name for name in self.arms if name not in self.left_out()]
        return [name for name in names if paid or not self._judges(name)]

    def asks(self) -> list[str]:
        return [*self.eval.asks(), *(model for name in self.names() for model in self._judges(name))]

    def curation(self, name: str) -> Recipe | None:
        judge = {"judge": self.judge} if self._wants_judge(name) else {}
        path = self._recipe_file(name)
        return Recipe.load(path, judge | self.arms[name].settings) if path else None

    def _recipe_file(self, name: str) -> Path | None:
        if not (recipe := self.arms[name].recipe):
            return None
        return find_yaml(self._folder / recipe if self._folder and (self._folder / recipe).is_file() else recipe)

    def _wants_judge(self, name: str) -> bool:
        content = read_yaml(path) if (path := self._recipe_file(name)) else None
        variables = content.get("variables") if isinstance(content, Mapping) else None
        asked = isinstance(variables, Mapping) and isinstance(variables.get("judge"), Mapping)
        return asked and "judge" not in self.arms[name].settings

    def _judges(self, name: str) -> list[str]:
        recipes = filter(None, map(self.curation, filter(None, [name, self.arms[name].as_many_as])))
        return [model for recipe in recipes for step in recipe.steps() for model in step.asks()]

    def trains_characters(self) -> bool:
        return any(merged(self.train, arm.train).get("model") == CHARACTERS for arm in self.arms.values())

    def untrained(self, seed: int) -> Path:
        """Where the character model is that every arm of this seed starts from."""
        return self.output.resolve() / "untrained" / f"seed-{seed}"

    def folder(self, name: str, seed: int, budget: int | None = None, *, spoiled: bool = False) -> Path:
        own = f"{list(self.arms).index(name) + 1}-" + "".join(each if each.isalnum() else "-" for each in name)
        return self.output / (f"{budget}-tokens" if budget else "") / ("spoiled" if spoiled else own) / f"seed-{seed}"

    def training(self, name: str, seed: int, changes: Mapping[str, Any] = {}) -> TrainingRecipe:
        settings = merged(self.train, self.arms[name].train) | {"seed": seed, "output": self.folder(name, seed)}
        if settings.get("model") == CHARACTERS:
            settings = TRAINING | settings | {"model": str(self.untrained(seed))}
        return TrainingRecipe.load({"overwrite": True, **settings, **changes}, self._folder)

    def check(self) -> None:
        if not (self.eval.tasks() or self.plant) or (self.control and not self.eval.loss):
            lacking = "The control compares losses" if self.control else "The grid names no test"
            flags = "--held-out or --loss" if self.control else "--text, --choice or --loss"
            raise UsageError(f"{lacking}. Give held-out records with {flags}, or under 'eval:'.")
        self.eval.check()
        for name in self.left_out():
            if name in (next(iter(self.arms)), *(other for _, other in self._named_arms())):
                raise UsageError(f"The arm '{name}' needs a judge, and the others need that arm. Give --judge MODEL.")
        for name in self.names():
            self.training(name, self.seeds[0]).check()
            self.curation(name)


def last_training(recipe: TrainingRecipe) -> Training | None:
    return next((stage for stage in reversed(recipe.steps()) if isinstance(stage, Training)), None)


def merged(below: Any, above: Any) -> Any:
    if not (isinstance(below, Mapping) and isinstance(above, Mapping)):
        return above
    return {**below, **{key: merged(below.get(key), value) for key, value in above.items()}}
