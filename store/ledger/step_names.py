"""What a step's name says: a pass's second use in a recipe is the step NAME_2."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from medcurate.store.db.database import Database

JUDGES = ("judge", "cross_filter")
"""The passes that check the facts."""

Options = dict[str, dict[str, Any]]


def pass_of(step: str) -> str:
    return re.sub(r"_\d+$", "", step)


def is_step_of(column: str, *passes: str) -> str:
    """A SQL condition on a column of step names."""
    return rf"regexp_full_match({column}, '({'|'.join(passes)})(_\d+)?')"


def options_by_step(entries: Iterable[str | dict[str, Any]]) -> Options:
    """From a recipe's `passes`, as they are stored."""
    options, uses = {}, Counter[str]()
    for entry in entries:
        [(name, given)] = (entry if isinstance(entry, dict) else {entry: {}}).items()
        if (given or {}).get("enabled", True):
            uses[name] += 1
            options[name if uses[name] == 1 else f"{name}_{uses[name]}"] = given or {}
    return options


def stored_options(db: Database) -> Options:
    """Read from the stored recipe without loading it, since its plug-ins and files need not be at hand."""
    return options_by_step((db.setting("recipe") or {}).get("passes", []))
