"""What a form asks for, derived from a config, and the way between a value and what is typed."""

import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel

from medcurate.store import UsageError
from medcurate.ui.settings import options_of
from medcurate.ui.text import printable

if TYPE_CHECKING:
    from medcurate.curate.base.passes import Pass

VERBATIM, PATTERNS = "as typed, spaces too", 'as typed, or several as ["a", "b"]'
"""Types of field that YAML would misread, as it does [0-9]+ and a{1,3}."""
_AS_TYPED = {
    "filter": dict.fromkeys(("drop", "keep", "review"), PATTERNS),
    "replace": dict.fromkeys(("pattern", "with"), VERBATIM),
}


@dataclass(frozen=True)
class Field:
    """`hint` shows while it is empty. With `choices` it is picked and not typed; `offers` complete what is typed."""

    name: str
    help: str
    type: str = "text"
    hint: str = ""
    default: Any = None
    choices: Sequence[Any] = ()
    offers: Sequence[str] = ()

    def written(self, value: Any) -> str:
        if value is None or isinstance(value, str):
            return printable(value or "").replace("\n", "\\n")
        if self.type == PATTERNS and isinstance(value, list):
            return self.written(value[0] if len(value) == 1 else json.dumps(value, ensure_ascii=False))
        dumped = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=1 << 30)
        return printable(dumped.strip()[1:-1])

    def read(self, typed: str) -> Any:
        if self.type == PATTERNS and typed.startswith('["'):
            with suppress(ValueError):
                return json.loads(typed)
        if self.type in ("text", "path", VERBATIM, PATTERNS):
            return typed
        if "list of" in self.type and "," in typed and not typed.startswith(("[", "{")):
            typed = f"[{typed}]"
        try:
            value = yaml.safe_load(typed)
        except (yaml.YAMLError, ValueError, RecursionError) as error:
            if typed.startswith(("[", "{")):
                raise UsageError(f"{self.name}: write a list as [a, b], and a mapping as {{name: value}}.") from error
            value = typed
        return (
            [value]
            if self.type.startswith("list of") and " or " not in self.type and not isinstance(value, list)
            else value
        )


def fields_of(config: type[BaseModel], without: Collection[str] = ()) -> list[Field]:
    annotations = {field.alias or name: field.annotation for name, field in config.model_fields.items()}
    return [
        Field(each.name, each.help, each.type, each.default_text, each.default, _choices(annotations[each.name]))
        for each in options_of(config)
        if each.name not in without
    ]


def pass_fields(kind: "type[Pass]") -> list[Field]:
    types = _AS_TYPED.get(kind.name, {})
    return [replace(field, type=types.get(field.name, field.type)) for field in fields_of(kind, ["enabled"])]


def _choices(annotation: Any) -> Sequence[Any]:
    """Every value of a type that has only a few."""
    if get_origin(annotation) in (Union, UnionType):
        members = [_choices(member) for member in get_args(annotation)]
        return [value for values in members for value in values] if all(members) else ()
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return (True, False) if annotation is bool else (None,) if annotation is NoneType else ()
