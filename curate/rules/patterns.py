"""A user's regular expression, in Python's syntax, run over a column of texts."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

import polars as pl
from pydantic import AfterValidator, BeforeValidator

from medcurate.store.base.errors import MedcurateError
from medcurate.store.columns import ANSWER_ROLES, QUESTION_ROLES

Where = Literal["all", "question", "answer", "system"]
SECONDS_A_TEXT = 2.0
_ROLES = {
    "question": QUESTION_ROLES,
    "answer": (*ANSWER_ROLES, "rejected", "masked", "reasoning"),
    "system": ("system",),
}
_GROUP = re.compile(r"\\(?:(\d\d?)|g<(\w+)>|\\)")


def is_in(where: Where) -> pl.Expr:
    """Which rows of `turns` a rule looks at. A multiple-choice question's key is a letter, and no text."""
    return pl.col("role") != "key" if where == "all" else pl.col("role").is_in(_ROLES[where])


def _valid(pattern: str) -> str:
    import regex

    try:
        compiled = regex.compile(pattern)
    except (regex.error, RecursionError) as error:
        raise ValueError(f"{pattern!r} is not a regular expression: {error}. Put a \\ before ( [ + or ?") from error
    if not pattern or "\b" in pattern:
        hint = "YAML reads \\b in double quotes as a backspace. Use single quotes" if pattern else "it is empty"
        raise ValueError(f"{compiled.pattern!r} cannot be meant: {hint}")
    return pattern


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


PatternText = Annotated[str, BeforeValidator(_as_text), AfterValidator(_valid)]


@dataclass(frozen=True)
class UserPattern:
    """Polars runs it in linear time where it can. Look-arounds and back-references need the slower `regex`."""

    source: str
    ignore_case: bool = False

    @property
    def _text(self) -> str:
        return "(?i)" * self.ignore_case + self.source

    @cached_property
    def _compiled(self) -> Any:
        import regex

        return regex.compile(self._text)

    @cached_property
    def _is_linear(self) -> bool:
        if re.search(r"\\[<>]|[*+?}]\+|\[[^\]]*(\[|&&|--|~~)", self.source):  # Polars reads these otherwise.
            return False
        try:
            pl.Series([""]).str.contains(self._text)
        except pl.exceptions.PolarsError:
            return False
        return True

    def found_in(self, texts: pl.Series) -> pl.Series:
        if self._is_linear:
            return texts.str.contains(self._text)
        return pl.Series([bool(self._timed(self._compiled.search, text)) for text in texts], dtype=pl.Boolean)

    def replaced_in(self, texts: pl.Series, replacement: str) -> pl.Series:
        """In the replacement, \\1 and \\g<name> are groups and \\\\ is a backslash. All else is plain text."""

        def filled(match: Any) -> str:
            return _GROUP.sub(lambda mark: "\\" if (key := _key(mark)) is None else match[key] or "", replacement)

        places = self.found_in(texts).arg_true()
        changed = [self._timed(self._compiled.sub, filled, text) for text in texts.gather(places)]
        return texts.clone().scatter(places, pl.Series(changed, dtype=pl.String)) if changed else texts

    def check_replacement(self, replacement: str) -> None:
        groups = {None, *range(self._compiled.groups + 1), *self._compiled.groupindex}
        for mark in _GROUP.finditer(replacement):
            if _key(mark) not in groups:
                raise ValueError(f"the pattern has no group {mark[0]}. For a backslash, write two")

    def _timed(self, method: Any, *arguments: Any) -> Any:
        try:
            return method(*arguments, timeout=SECONDS_A_TEXT)
        except TimeoutError as error:
            raise MedcurateError(
                f"The pattern {self.source!r} takes too long on one text. Avoid a repeat inside a repeat, as in (a+)+."
            ) from error


def _key(mark: re.Match[str]) -> int | str | None:
    name = mark[1] or mark[2]
    return int(name) if name and name.isdecimal() else name
