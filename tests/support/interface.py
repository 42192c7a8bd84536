"""What users may rely on, a line for each name. Run it at a release, to add the new lines to interface.txt."""

import importlib
import inspect
import tempfile
from pathlib import Path

import medcurate
from medcurate.curate.base.bundled import bundled_names
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.curate.pipeline.registry import built_in_passes, pass_class
from medcurate.store.base.config import Config
from medcurate.train.config.stages import STAGES
from medcurate.ui.reference import SECTIONS, walk
from medcurate.ui.settings import options_of

RELEASED = Path(__file__).parents[1] / "released" / "interface.txt"
VIEWS = ("decisions", "standings", "reviews", "unreadable_rows", "aliases")
# Release 0.1's docs teach these paths. Anything public since then is exported from the package root.
TAUGHT = {
    "store.columns": ["text_of"],
    "store.ingest": ["ingest"],
    "store.exporters": ["export", "ExportConfig"],
    "store.readers": ["read_records", "read_rows", "preview", "ReadOptions"],
    "ui.report": ["write_report"],
    "curate.llm": ["LLM"],
}
# Our own modules call these on public classes. They are no promise to users.
INTERNAL = {
    "Corpus.snapshot",
    "Recipe.file",
    "curate.llm.LLM.cached",
    "curate.llm.LLM.collect_earlier_jobs",
    "curate.llm.LLM.key",
    "curate.llm.LLM.pause",
    "curate.llm.LLM.take_in",
}


def interface():
    return {*_python(), *_commands(), *_recipes(), *_views()}


def _arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
        yield f"python {name}({parameter.name}) at {position}"


def _public():
    yield from ((name, getattr(medcurate, name)) for name in medcurate.__all__)
    for module, names in TAUGHT.items():
        yield from (
            (f"{module}.{name}", getattr(importlib.import_module(f"medcurate.{module}"), name)) for name in names
        )


def _python():
    for name, member in _public():
        yield f"python {name}"
        if not (inspect.isclass(member) and issubclass(member, Config | Exception)):
            yield from _arguments(name, member)
        ours = [cls for cls in getattr(member, "__mro__", []) if cls.__module__.startswith("medcurate")]
        for method in {key for cls in ours for key in vars(cls) if not key.startswith(("_", "model_"))}:
            if f"{name}.{method}" in INTERNAL:
                continue
            yield f"python {name}.{method}"
            if inspect.isroutine(function := getattr(member, method, None)):
                yield from _arguments(f"{name}.{method}", function)


def _commands():
    for context in walk():
        yield f"command {context.command_path}"
        flags = (flag for each in context.command.params for flag in [*each.opts, *each.secondary_opts])
        yield from (f"command {context.command_path} {flag}" for flag in flags if flag.startswith("-"))


def _recipes():
    yield from (f"recipe run {name}" for name in bundled_names())
    yield from (f"recipe train {name}" for name in bundled_names("train"))
    configs = {"recipe": Recipe, **SECTIONS, **{f"stage {kind}": stage for kind, stage in STAGES.items()}}
    for name, config in {**configs, **{f"pass {name}": pass_class(name) for name in built_in_passes()}}.items():
        yield from (f"key {name}: {option.name}" for option in options_of(config))


def _views():
    with tempfile.TemporaryDirectory() as folder, medcurate.Corpus(folder) as corpus:
        for view in VIEWS:
            yield from (f"view {view}.{row['column_name']}" for row in corpus.sql(f"DESCRIBE {view}"))


if __name__ == "__main__":
    released = RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else []
    RELEASED.write_text("".join(f"{line}\n" for line in sorted({*released, *interface()})), encoding="utf-8")
