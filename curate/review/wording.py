"""The forms' words, from recipes/review/LANGUAGE.yaml."""

from functools import cache
from typing import Any

from medcurate.curate.base.bundled import BUNDLED, read_yaml


@cache
def wording(language: str) -> dict[str, Any]:
    words: dict[str, Any] = read_yaml(BUNDLED / "review" / f"{language}.yaml")
    return words


class Refusal(ValueError):
    """An answer cannot be applied as it was meant. Its text is English, and `worded` is for the reviewer."""

    def __init__(self, code: str, **values: Any) -> None:
        self.code, self.values = code, values
        super().__init__(self.worded("en"))

    def worded(self, language: str) -> str:
        return str(wording(language)["refusals"][self.code].format(**self.values))
