"""The base of everything that a recipe configures, and its errors in plain words."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from .errors import UsageError, did_you_mean


class BadOption(UsageError, ValueError):
    """Settings that were built in Python are wrong."""


class Config(BaseModel):
    """Typed, frozen settings. The docstring under a field is its help text wherever it is shown."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        protected_namespaces=(),
        defer_build=True,
    )

    if not TYPE_CHECKING:

        def __init__(self, /, **values: Any) -> None:
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise BadOption("\n".join(f"{type(self).__name__}: {each}" for each in _problems(error))) from error

        __init__.__pydantic_base_init__ = True  # Keeps `parse` from coming through here, which would lose its context.

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in known:
                    raise ValueError(f"there is no option '{key}'. {did_you_mean(str(key), known)}")
        return values

    @classmethod
    def parse(cls, values: Any, where: str, folder: Path | None = None) -> Self:
        """Check a user's settings. `where` opens any error, and `folder` is that of the recipe they came from."""
        try:
            return cls.model_validate(values, context={"folder": folder})
        except ValidationError as error:
            raise UsageError("\n".join(f"{where}: {problem}" for problem in _problems(error))) from error

    def chosen(self) -> dict[str, Any]:
        """The settings that were given, as a recipe would write them."""
        return self.model_dump(mode="json", exclude_unset=True, by_alias=True)


def recipe_folder(info: ValidationInfo) -> Path | None:
    folder: Path | None = (info.context or {}).get("folder")
    return folder


def locate(path: str | Path, info: ValidationInfo) -> Path | None:
    """An existing file that a recipe names: beside the recipe, or else from the working folder."""
    folders = [folder for folder in (recipe_folder(info), Path.cwd()) if folder]
    candidates = (folder / Path(path).expanduser() for folder in folders)
    return next((candidate.resolve() for candidate in candidates if candidate.exists()), None)


def _problems(error: ValidationError) -> list[str]:
    problems = []
    for detail in error.errors():
        place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in detail["loc"])
        message = detail["msg"].removeprefix("Value error, ")
        if detail["type"] == "missing":
            message = "this option is required"
        elif detail["type"] == "literal_error":
            choices = detail["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            message = f"'{detail['input']}' is not allowed. {did_you_mean(str(detail['input']), choices)}"
        elif detail["type"] in ("model_type", "dict_type"):
            message = f"expected options such as {{name: value}}, not {detail['input']!r}"
        elif detail["type"] != "value_error":
            message = f"{message[0].lower()}{message[1:]}, not {detail['input']!r}"
        problems.append(f"{place}: {message}" if place else message)
    return problems
