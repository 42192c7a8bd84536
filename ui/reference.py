"""The reference pages, written from the commands' and the configs' own help: python -m medcurate.ui.reference DIR"""

import inspect
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click
from pydantic import BaseModel

from medcurate.curate.base.bundled import BUNDLED, bundled_names, read_yaml
from medcurate.curate.base.llm_settings import LLMSettings, ModelSettings
from medcurate.curate.base.passes import Pass
from medcurate.curate.generation.pairs import PairsConfig
from medcurate.curate.generation.synthesis import SynthesisConfig
from medcurate.curate.pipeline.recipe import Input, Recipe, ReviewConfig
from medcurate.curate.pipeline.registry import built_in_passes, pass_class
from medcurate.curate.scoring.distill import DistillConfig
from medcurate.store.exporters import ExportConfig
from medcurate.train.config.recipe import DataSet, TrainingRecipe
from medcurate.train.config.stages import STAGES, Training
from medcurate.train.evaluation.carving import Carve
from medcurate.train.evaluation.suite import EvalSuite
from medcurate.train.evaluation.tasks.choice import ChoiceTask
from medcurate.train.evaluation.tasks.dialogue import Dialogue
from medcurate.train.evaluation.tasks.judge import JudgeTask
from medcurate.train.evaluation.tasks.leaks import LeaksTask
from medcurate.train.evaluation.tasks.loss import LossTask
from medcurate.train.evaluation.tasks.residue import ResidueTask
from medcurate.train.evaluation.tasks.text import Text

from .cli.main import cli
from .settings import options_of

NOTICE = "<!-- Written by `make docs` from the help text in the code. -->"
HELP_WIDTH = 110
SECTIONS: dict[str, type[BaseModel]] = {
    "inputs": Input,
    "distill": DistillConfig,
    "synthesize": SynthesisConfig,
    "review": ReviewConfig,
    "pairs": PairsConfig,
    "export": ExportConfig,
    "llm": LLMSettings,
    "llm.models": ModelSettings,
    "eval": EvalSuite,
    "eval.carve": Carve,
    "eval.choice": ChoiceTask,
    "eval.text": Text,
    "eval.loss": LossTask,
    "eval.residue": ResidueTask,
    "eval.leaks": LeaksTask,
    "eval.judge": JudgeTask,
    "eval.dialogue": Dialogue,
    "train": TrainingRecipe,
    "train.data": DataSet,
}


def pages() -> dict[str, str]:
    parts = {"commands.md": _commands(), "passes.md": _passes(), "recipes.md": _recipes()}
    return {name: "\n\n".join([NOTICE, *blocks]) + "\n" for name, blocks in parts.items()}


def walk(context: click.Context | None = None) -> Iterator[click.Context]:
    """Every command and subcommand."""
    context = context or click.Context(cli, info_name="medcurate", terminal_width=HELP_WIDTH, **cli.context_settings)
    yield context
    if isinstance(group := context.command, click.Group):
        for name in group.list_commands(context):
            if (command := group.get_command(context, name)) and not command.hidden:
                yield from walk(click.Context(command, context, name, terminal_width=HELP_WIDTH))


def _commands() -> Iterator[str]:
    yield "# Commands"
    for context in walk():
        yield f"## {context.command_path}"
        yield f"```text\n{context.get_help()}\n```"


def _passes() -> Iterator[str]:
    yield "# Passes"
    yield "Every pass takes these options besides its own:"
    yield _options(Pass)
    for cls in map(pass_class, built_in_passes()):
        yield f"## {cls.name}"
        yield f"{inspect.getdoc(cls)}\n\nApplies to: {', '.join(cls.kinds)}."
        yield _options(cls, shown_for=Pass)


def _recipes() -> Iterator[str]:
    yield "# Recipes"
    yield "[Recipes](../recipes.md) explains how to write and change one. These are built in:"
    rows = [
        (f"`medcurate {command} {name}`", read_yaml(BUNDLED / folder / f"{name}.yaml")["description"])
        for command, folder in (("run", ""), ("train", "train"))
        for name in bundled_names(folder)
    ]
    yield _table(["Command", "What it does"], rows)
    yield "## Sections"
    yield _options(Recipe)
    for name, config in SECTIONS.items():
        yield f"## {name}"
        yield f"{inspect.getdoc(config)}\n\n{_options(config)}"
    yield "## train.stages"
    yield f"The stages that move weights (pretrain, sft and dpo) share these settings:\n\n{_options(Training)}"
    for kind, stage in STAGES.items():
        yield f"### {kind}"
        shared = Training if issubclass(stage, Training) else None
        yield f"{inspect.getdoc(stage)}\n\n{_options(stage, shown_for=shared)}".rstrip()


def _options(config: type[BaseModel], shown_for: type[BaseModel] | None = None) -> str:
    shown = options_of(shown_for) if shown_for else []
    rows = [
        (f"`{option.name}`", option.type, option.default_text and f"`{option.default_text}`", option.help)
        for option in options_of(config)
        if option not in shown
    ]
    return _table(["Option", "Takes", "Default", "Meaning"], rows) if rows else ""


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for page, text in pages().items():
        (folder / page).write_text(text, encoding="utf-8")
