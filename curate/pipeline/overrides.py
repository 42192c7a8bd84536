"""A recipe's `variables:`, and the changes that a user lays over it with --set."""

import re
from collections.abc import Collection, Mapping
from pathlib import PurePath
from typing import Any

from medcurate.store.base.errors import UsageError, did_you_mean

from .pass_files import FILE_ENTRY

VARIABLE = re.compile(r"\$\{(\w+)\}")
SHORT_FORMS = {"train": "recipe", "export": "output", "inputs": "path"}
"""The option that a section means when it is written as one word."""


def resolved(
    content: Mapping[str, Any], changes: Mapping[str, Any], *, sections: Collection[str], where: str
) -> dict[str, Any]:
    """The content with each ${variable} filled in, and then each SECTION.OPTION or PASS.OPTION replaced."""
    declared = content.get("variables") or {}
    if not isinstance(declared, Mapping):
        raise UsageError(f"{where}: write 'variables' as {{name: default}}.")
    values = {**declared, **{name: value for name, value in changes.items() if name in declared}}
    needed = {name: value["required"] for name, value in values.items() if _is_required(value)}
    if needed:
        lines = [f"  --set {name}=…   {meaning}" for name, meaning in needed.items()]
        raise UsageError("\n".join([f"The recipe '{where}' needs to be told:", *lines]))
    for name, value in values.items():  # A default may name the variables above it.
        values[name] = value if name in changes else _filled(value, values, where)
    filled: dict[str, Any] = _filled({k: v for k, v in content.items() if k != "variables"}, values, where)
    for file in _pass_files(filled) - _pass_files(content):
        raise UsageError(f"{where}: a variable cannot name code to run. Write '{file}' under 'passes' itself.")
    for place, value in changes.items():
        if place not in declared:
            _change(filled, place, value, sections, declared)
    return filled


def _entry_names(content: Mapping[str, Any]) -> list[Any]:
    passes = listed if isinstance(listed := content.get("passes"), list) else []
    return [next(iter(entry), "") if isinstance(entry, Mapping) else getattr(entry, "name", entry) for entry in passes]


def _pass_files(content: Mapping[str, Any]) -> set[str]:
    return {name for name in _entry_names(content) if FILE_ENTRY.fullmatch(str(name))}


def _short(name: Any) -> Any:
    """--set calls doses.py 'doses', and rules.py:Doses too."""
    found = FILE_ENTRY.fullmatch(str(name))
    return (found[2] or PurePath(found[1]).stem).lower() if found else name


def _is_required(value: Any) -> bool:
    return isinstance(value, Mapping) and "required" in value


def _filled(content: Any, values: Mapping[str, Any], where: str) -> Any:
    if isinstance(content, Mapping):
        return {key: _filled(value, values, where) for key, value in content.items()}
    if isinstance(content, list):
        return [_filled(value, values, where) for value in content]
    if not (isinstance(content, str) and values):
        return content
    for name in set(VARIABLE.findall(content)) - set(values):
        raise UsageError(f"{where}: there is no variable '{name}'. {did_you_mean(name, values)}")
    if whole := VARIABLE.fullmatch(content):  # Keeps a list a list, and a number a number.
        return _filled(values[whole[1]], {}, where)
    return VARIABLE.sub(lambda found: str(values[found[1]]), content)


def _change(content: dict[str, Any], place: str, value: Any, sections: Collection[str], variables: Any) -> None:
    head, *rest = place.split(".")
    names = [_short(name) for name in _entry_names(content)]
    if head in sections:
        section = content.get(head)
        if isinstance(section, list) and rest and head != "passes":
            content[head] = [_with(_spelled_out(head, entry), rest, value) for entry in section]
        else:
            content[head] = _with(_spelled_out(head, section), rest, value)
    elif head in names:
        passes = content["passes"]
        for at, (entry, name) in enumerate(zip(passes, _entry_names(content), strict=True)):
            if names[at] == head:
                options = entry[name] if isinstance(entry, Mapping) else None if entry == name else entry.chosen()
                passes[at] = {name: _with(options, rest, value)}
    else:
        known = [*variables, *sections, *(name for name in names if isinstance(name, str))]
        raise UsageError(
            f"--set {place}: the recipe has no variable, section or pass '{head}'. {did_you_mean(head, known)}"
        )


def _spelled_out(section: str, value: Any) -> Any:
    return {SHORT_FORMS[section]: value} if section in SHORT_FORMS and isinstance(value, str) else value


def _with(settings: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    current = settings if isinstance(settings, Mapping) else {}
    return {**current, path[0]: _with(current.get(path[0]), path[1:], value)}
