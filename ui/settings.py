"""A config's options in words, for `medcurate passes`, the reference pages and the TUI's forms."""

import json
import types
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

TYPE_NAMES = {bool: "true or false", int: "whole number", float: "number", str: "text", Path: "path"}


@dataclass(frozen=True)
class Option:
    name: str
    type: str
    default: Any
    required: bool
    help: str

    @property
    def default_text(self) -> str:
        if self.required:
            return "required"
        if self.default in (None, "", [], {}):
            return ""
        return self.default if isinstance(self.default, str) else json.dumps(self.default, ensure_ascii=False)


def options_of(config: type[BaseModel]) -> list[Option]:
    """The class's own options first, then those that it inherits."""
    own = vars(config).get("__annotations__", {})
    options = []
    for name, field in sorted(config.model_fields.items(), key=lambda item: (item[0] == "enabled", item[0] not in own)):
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        default = None if isinstance(default, BaseModel) else to_jsonable_python(default)
        help_text = " ".join(_description(config, name).split())
        options.append(
            Option(field.alias or name, _in_words(field.annotation), default, field.is_required(), help_text)
        )
    return options


def _description(config: type[BaseModel], name: str) -> str:
    """A subclass that only changes a default keeps its parent's help."""
    fields = (getattr(cls, "model_fields", {}).get(name) for cls in config.__mro__ if cls is not BaseModel)
    return next((field.description for field in fields if field and field.description), "")


def _in_words(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _in_words(arguments[0])
    if origin is Literal:
        return ", ".join(map(str, arguments))
    if origin in (Union, types.UnionType):
        return " or ".join(dict.fromkeys(_in_words(member) for member in arguments if member is not type(None)))
    if origin in (list, tuple, set, frozenset):
        return f"list of: {_in_words(arguments[0])}"
    return TYPE_NAMES.get(annotation, "mapping")
