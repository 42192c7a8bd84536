"""A recipe: what to read, which passes to run, what to export and what to train."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import yaml
from pydantic import Field, InstanceOf, ValidationInfo, field_serializer, field_validator

from ..store.config import Config, locate, recipe_folder
from ..store.errors import UsageError
from ..store.exporters.config import ExportConfig
from ..store.readers.options import ReadOptions
from .base import Pass
from .bundled import find_yaml, read_yaml
from .llm.settings import LLMSettings
from .registry import pass_class


class Input(ReadOptions):
    """A file, a folder or hf:NAME, with how to read it."""

    path: str
    """Looked for beside the recipe, then from the working folder."""

    @field_validator("path")
    @classmethod
    def _locate(cls, path: str, info: ValidationInfo) -> str:
        return str(locate(path, info) or path)

    def read_options(self) -> ReadOptions:
        return ReadOptions(**{key: value for key, value in self.chosen().items() if key != "path"})


class Recipe(Config):
    """Every section is optional."""

    description: str = ""
    """One line on what the recipe is for."""
    inputs: list[Input] = Field(default_factory=list)
    """Files to ingest, before any that the command names: each a path, or {path: …} with reading options."""
    passes: list[InstanceOf[Pass]] = Field(default_factory=list)
    """The passes in order: each a name, or {name: {option: value}}."""
    llm: LLMSettings = Field(default_factory=LLMSettings)
    """Limits for model calls."""
    export: list[ExportConfig] = Field(default_factory=list)
    """One export, or a list of them."""
    train: str | dict[str, Any] | None = None
    """A training recipe's name or path, or {recipe: …} with settings that replace its own."""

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
        return [{each.name: options} if (options := each.chosen()) else each.name for each in passes]

    @classmethod
    def load(cls, recipe: "RecipeLike") -> Self:
        """From a path, a built-in name, or what a recipe file would hold."""
        if isinstance(recipe, cls):
            return recipe
        if not isinstance(recipe, str | Path):
            return cls.parse(recipe, "recipe")
        path = find_yaml(recipe)
        content = read_yaml(path)
        if not isinstance(content, Mapping):
            raise UsageError(f"{path} is not a recipe. A recipe starts with 'passes:', followed by a list of them.")
        return cls.parse(content, str(recipe), path.parent)

    def steps(self) -> list[Pass]:
        return [step for each in self.passes if each.enabled for step in each.steps()]

    def check(self) -> None:
        """Refuse now what would fail or leak later."""
        redacted = self.llm.send_unredacted
        for step in self.steps():
            redacted |= step.redacts
            if step.remote and not redacted:
                raise UsageError(
                    f"The pass '{step.name}' sends text to a provider before any 'privacy' pass has seen it. "
                    "Put 'privacy' before it, or say so on purpose with 'llm: {send_unredacted: true}'."
                )
        for step in self.steps():
            step.check()
        if models := [name for step in self.steps() for name in step.asks()]:
            self.llm.check(models)

    def to_yaml(self) -> str:
        return yaml.safe_dump(self.chosen(), allow_unicode=True, sort_keys=False)


RecipeLike = Recipe | str | Path | Mapping[str, Any]


def build_pass(entry: Any, folder: Path | None = None) -> Pass:
    """A pass from its entry in a recipe."""
    if isinstance(entry, Pass):
        return entry
    if isinstance(entry, str):
        entry = {entry: None}
    if not isinstance(entry, Mapping) or len(entry) != 1:
        raise UsageError(f"write a pass as its name or as 'name: {{option: value}}', not {entry!r}. Check the indent.")
    [(name, options)] = entry.items()
    return pass_class(str(name)).parse({} if options is None else options, name, folder)
