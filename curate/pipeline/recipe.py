"""A recipe: what to read, which passes to run, what to export and what to train."""

from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal, Self

import yaml
from pydantic import Field, InstanceOf, ValidationInfo, field_serializer, field_validator

from medcurate.curate.base.bundled import BUNDLED, find_yaml, read_yaml
from medcurate.curate.base.llm_settings import LLMSettings, one_or_many
from medcurate.curate.base.passes import Pass
from medcurate.curate.generation.pairs.config import PairsConfig
from medcurate.curate.generation.synthesis.config import SynthesisConfig
from medcurate.curate.scoring.distill.config import DistillConfig
from medcurate.store.base.config import Config, locate, recipe_folder
from medcurate.store.base.errors import UsageError
from medcurate.store.exporters.config import ExportConfig
from medcurate.store.queries.delivery.conditions import check_condition
from medcurate.store.readers.options import ReadOptions

from .overrides import resolved
from .pass_files import entry_name
from .registry import pass_class


class Input(ReadOptions):
    """A file, a folder or hf:NAME, with how to read it."""

    path: str
    """Looked for beside the recipe, then from the working folder."""

    @field_validator("path")
    @classmethod
    def _locate(cls, path: str, info: ValidationInfo) -> str:
        return str(locate(path, info) or path)


class ReviewConfig(Config):
    """Queue the borderline records for physicians."""

    limit: int = Field(500, ge=0)
    """The most questions to put to physicians in all."""
    reviewers: int | None = Field(None, ge=1)
    """The answers that each question needs."""
    language: Literal["en", "zh"] | None = None
    """The language of the forms. By default, each record's own."""
    audit: int = Field(0, ge=0)
    """Also queue a blind random sample of this many kept records."""
    wait: bool = True
    """Stop here until the questions are answered. The same command then goes on."""


class Recipe(Config):
    """Every section is optional. `run` takes them in this order, whatever their order in the file."""

    description: str = ""
    """One line on what the recipe is for."""
    inputs: list[Input] = Field(default_factory=list)
    """Files to ingest, before any that the command names: each a path, or {path: …} with reading options."""
    distill: list[DistillConfig] = Field(default_factory=list)
    """Small models to train, each on the records that reach the pass that applies it: one, or a list."""
    synthesize: SynthesisConfig | None = None
    """Questions and answers to make from books. They go through the passes with the other records."""
    passes: list[InstanceOf[Pass]] = Field(default_factory=list)
    """The passes in order: each a name or a Python file, alone or as {name: {option: value}}."""
    review: ReviewConfig | None = None
    """Queue what the passes hold for review, and wait for the answers."""
    pairs: PairsConfig | None = None
    """Preference pairs to make from the kept records. They go through the passes too."""
    export: list[ExportConfig] = Field(default_factory=list)
    """One export, or a list of them."""
    train: str | dict[str, Any] | None = None
    """A training recipe's name or path, or {recipe: …} with settings that replace its own."""
    eval: dict[str, Any] | None = None
    """The benchmarks to put the trained model to."""
    llm: LLMSettings = Field(default_factory=LLMSettings)
    """Limits that hold for the model calls of all sections together."""

    _folder: Path | None = None
    _file: Path | None = None

    @field_validator("distill", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return one_or_many(value) or []

    @field_validator("review", mode="before")
    @classmethod
    def _on_or_off(cls, value: Any) -> Any:
        return {} if value is True else None if value is False else value

    @field_validator("inputs", "export", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any, info: ValidationInfo) -> Any:
        entries = value if isinstance(value, list) else [] if value is None else [value]
        key = "path" if info.field_name == "inputs" else "output"
        return [{key: str(entry)} if isinstance(entry, str | Path) else entry for entry in entries]

    @field_validator("passes", mode="before")
    @classmethod
    def _build_passes(cls, entries: Any, info: ValidationInfo) -> list[Pass]:
        if not isinstance(entries, list | tuple | None):
            raise ValueError("write the passes as a list, each on a line that starts with '- '")
        try:
            return [build_pass(entry, recipe_folder(info)) for entry in entries or []]
        except UsageError as error:
            raise ValueError(str(error)) from error

    @field_serializer("passes")
    def _write_passes(self, passes: list[Pass]) -> list[Any]:
        return [_entry(each) for each in passes]

    @classmethod
    def load(cls, recipe: "RecipeLike", changes: Mapping[str, Any] = {}) -> Self:
        """From a path, a built-in name, or what a recipe file would hold.

        `changes` gives its variables their values, or replaces settings, as {"deita.keep_share": 0.5} does.
        """
        if isinstance(recipe, cls) and not changes:
            return recipe
        content: Any
        file = recipe.file if isinstance(recipe, Recipe) else None
        if isinstance(recipe, Recipe):
            content, name, folder = recipe.chosen(), "recipe", recipe.folder
        elif isinstance(recipe, str | Path):
            path = find_yaml(recipe)
            file = path.resolve()
            content, name, folder = read_yaml(path), str(recipe), path.parent
        else:
            content, name, folder = recipe, "recipe", None
        if not isinstance(content, Mapping):
            raise UsageError(f"{name} is not a recipe. A recipe starts with 'passes:', followed by a list of them.")
        if "stages" in content:
            raise UsageError(f"{name} is a training recipe. Run it with 'medcurate train {name}'.")
        folder = None if folder == BUNDLED else folder
        loaded = cls.parse(resolved(content, changes, sections=cls.model_fields, where=name), name, folder)
        loaded._folder, loaded._file = folder, file
        return loaded

    @property
    def folder(self) -> Path | None:
        """Where the recipe's file lies."""
        return self._folder

    @property
    def file(self) -> Path | None:
        """The YAML file that it was loaded from."""
        return self._file

    def steps(self) -> list[Pass]:
        return [step for each in self.passes if each.enabled for step in each.steps()]

    def up_to(self, name: str) -> Self:
        """The same recipe without the first pass of this name and those after it."""
        return self.model_copy(update={"passes": list(takewhile(lambda each: each.name != name, self.passes))})

    def check(self, *, to_distill: bool = False) -> None:
        """Refuse now what would fail or leak later. With `to_distill`, its own `distill` section is yet to run."""
        redacted = self.llm.send_unredacted
        for step in self.steps():
            redacted |= step.redacts
            if step.remote and not redacted:
                raise UsageError(
                    f"The pass '{step.name}' sends text to a provider before any 'privacy' pass has seen it. "
                    "Put 'privacy' before it, or say so on purpose with 'llm: {send_unredacted: true}'."
                )
        awaited = {each.task for each in self.distill} if to_distill else set()
        for step in self.steps():
            if step.name not in awaited:
                step.check()
        for condition in filter(None, (each.where for each in self.export)):
            check_condition(condition)
        if models := [name for step in self.steps() for name in step.asks()]:
            self.llm.check(models)

    def to_yaml(self) -> str:
        return yaml.safe_dump(self.chosen(), allow_unicode=True, sort_keys=False)


RecipeLike = Recipe | str | Path | Mapping[str, Any]


def _entry(curation_pass: Pass) -> Any:
    name, options = entry_name(curation_pass), curation_pass.chosen()
    return {name: options} if options else name


def build_pass(entry: Any, folder: Path | None = None) -> Pass:
    """A pass from its entry in a recipe."""
    if isinstance(entry, Pass):
        return entry
    if isinstance(entry, str):
        entry = {entry: None}
    if not isinstance(entry, Mapping) or len(entry) != 1:
        raise UsageError(f"write a pass as its name or as 'name: {{option: value}}', not {entry!r}. Check the indent.")
    [(name, options)] = entry.items()
    return pass_class(str(name), folder).parse({} if options is None else options, name, folder)
