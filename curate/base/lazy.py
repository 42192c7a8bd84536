"""Every recipe loads the configs of synthesis, pairs and distillation, and few need their machinery."""

import importlib
from collections.abc import Callable, Collection
from typing import Any


def on_first_use(module: str, names: Collection[str]) -> Callable[[str], Any]:
    """A package's `__getattr__`, which imports the module when one of its names is asked for."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module.rpartition('.')[0]!r} has no attribute {name!r}")
        return getattr(importlib.import_module(module), name)

    return find
