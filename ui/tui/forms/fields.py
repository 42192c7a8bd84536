"""What a form asks for, derived from a config, and the way between a value and what is typed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel

from medcurate.store import UsageError
from medcurate.ui.settings import options_of
from medcurate.ui.text import printable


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
        dumped = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=1 << 30)
        return printable(dumped.strip()[1:-1])

    def read(self, typed: str) -> Any:
        if self.type in ("text", "path"):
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


def _choices(annotation: Any) -> Sequence[Any]:
    """Every value of a type that has only a few."""
    if get_origin(annotation) in (Union, UnionType):
        members = [_choices(member) for member in get_args(annotation)]
        return [value for values in members for value in values] if all(members) else ()
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return (True, False) if annotation is bool else (None,) if annotation is NoneType else ()
