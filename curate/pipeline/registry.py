"""Finding a pass by name: ours in `passes/`, a user's by its file, other packages' through an entry point."""

import importlib
import pkgutil
from importlib.metadata import entry_points
from pathlib import Path

from medcurate.curate import passes
from medcurate.curate.base.passes import Pass
from medcurate.store.base.errors import UsageError, did_you_mean

from .pass_files import FILE_ENTRY, is_from_file, pass_from_file

ENTRY_POINT = "medcurate.passes"


def pass_names() -> list[str]:
    return sorted({*built_in_passes(), *entry_points(group=ENTRY_POINT).names})


def pass_class(name: str, folder: Path | None = None) -> type[Pass]:
    """`folder` is that of the recipe, beside which a pass's file lies."""
    if FILE_ENTRY.fullmatch(name):
        return pass_from_file(name, folder, taken=built_in_passes())
    if name in built_in_passes():
        members = vars(importlib.import_module(f"{passes.__name__}.{name}")).values()
        return next(m for m in members if isinstance(m, type) and issubclass(m, Pass) and vars(m).get("name") == name)
    for entry in entry_points(group=ENTRY_POINT, name=name):
        try:
            plugin: type[Pass] = entry.load()
        except Exception as error:
            raise UsageError(f"The pass '{name}' ({entry.value}) does not load: {error}. Reinstall it.") from error
        return plugin
    for defined in reversed(_subclasses(Pass)):  # A pass defined in the user's own script.
        if vars(defined).get("name") == name and not is_from_file(defined):
            return defined
    raise UsageError(f"There is no pass '{name}'. {did_you_mean(name, pass_names())}")


def summary(cls: type[Pass]) -> str:
    return (cls.__doc__ or "").strip().partition("\n")[0]


def built_in_passes() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(passes.__path__)]


def _subclasses(cls: type[Pass]) -> list[type[Pass]]:
    return [member for child in cls.__subclasses__() for member in (child, *_subclasses(child))]
