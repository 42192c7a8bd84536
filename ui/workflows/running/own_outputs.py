"""The files that a recipe writes: they are never its inputs, and never the recipe itself."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus, UsageError
from medcurate.store.exporters import ExportConfig, ExportResult
from medcurate.store.exporters.targets import Targets

_EXPORTED = "exported_by_recipes"


def _written(config: ExportConfig) -> tuple[list[Path], Targets]:
    targets = Targets(config.output.expanduser(), is_folder=config.format == "datasets", is_stream=False)
    splits = [targets.data(split, alone=False) for split in ("train", "validation")]
    return [path.resolve() for path in ([targets.output] if targets.is_folder else splits)], targets


def check_recipe_is_safe(recipe: Recipe) -> None:
    for config in recipe.export if recipe.file else ():
        data, targets = _written(config)
        for path in (*data, targets.card, targets.dataset_info):
            if recipe.file and path.exists() and path.samefile(recipe.file):
                raise UsageError(f"export: {path} is the recipe itself, and would be lost. Choose another output.")


def remember(corpus: Corpus, config: ExportConfig, exported: ExportResult) -> None:
    paths = _written(config)[0] if config.format == "datasets" else [file.path.resolve() for file in exported.files]
    corpus.set_setting(_EXPORTED, sorted({*(corpus.setting(_EXPORTED) or ()), *map(str, paths)}))


def own_outputs(
    corpus: Corpus, recipe: Recipe, named: Sequence[str | PathLike[str]], models: Sequence[Path]
) -> list[Path]:
    """What to leave out when the `named` inputs are read. `models` are the folders that training writes.

    A file that merely has an export's name may be the user's data. It is read, and so is never replaced.
    """
    given = {Path(path).expanduser().resolve() for path in named}
    exported = {Path(path) for path in corpus.setting(_EXPORTED) or ()}
    ours = [path for path in exported if path not in given]
    for config in recipe.export:
        data, targets = _written(config)
        ours += [path for path in data if path in exported or (targets.card.exists() and path not in given)]
    others = [*models, *(config.folder for config in recipe.distill), *_calls_by_file(recipe.llm.offline)]
    holding_inputs = {folder for path in given if path.is_dir() for folder in (path, *path.parents)}
    return ours + [path for path in others if path.resolve() not in holding_inputs]


def _calls_by_file(folder: Path | None) -> Iterator[Path]:
    if folder:
        from medcurate.curate.llm.offline.exchange import BY_MODEL, REQUESTS, SUMMARY

        yield from (folder / name for name in (REQUESTS, SUMMARY, BY_MODEL))
        yield from folder.glob("replies*.jsonl")
