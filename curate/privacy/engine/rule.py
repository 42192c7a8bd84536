"""A rule is one named pattern, run twice: natively and loosely over all texts, then exactly on the few that it hit."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal, NamedTuple, get_args

from medcurate.store.text.chinese import HAN_RANGE

IdentifierType = Literal["name", "hospital", "address", "phone", "email", "handle", "id", "date"]
TYPES: tuple[IdentifierType, ...] = get_args(IdentifierType)

HAN = f"[{HAN_RANGE}]"

Match = re.Match[str]
Bounds = tuple[int, int]


class Span(NamedTuple):
    """`text[start:end]` is an identifier of this type. `found_by` names the rule or the model."""

    start: int
    end: int
    type: IdentifierType
    found_by: str = ""


@dataclass(frozen=True, eq=False)
class Rule:
    r"""The group `it` of `pattern`, or else all of it, is an identifier.

    Patterns see folded text, and `\b`, `\d` and `\w` are ASCII, so a Han character ends a word. Every repeat
    has an upper bound, which keeps the time linear. `^` and `$` may stand only in a lookaround.
    """

    name: str
    """As `explain` shows it. Its examples stand under this name in recipes/privacy/examples.yaml."""
    type: IdentifierType
    pattern: str
    check: Callable[[Match], bool | Bounds] | None = None
    """Accepts a match, rejects it, or gives the identifier's true bounds."""
    supporting: bool = False
    """Too weak alone: it counts only in a record that has another identifier."""
    shifting: bool = False
    """It counts only where dates are shifted."""

    @cached_property
    def screen(self) -> str:
        """A pattern for RE2 that matches wherever this rule can."""
        return _loosened(self.pattern)

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern, re.ASCII)

    def spans(self, text: str) -> Iterator[Span]:
        position = 0
        while match := self._compiled.search(text, position):
            verdict = self.check(match) if self.check else True
            position = match.start() + 1
            if verdict:
                start, end = bounds(match) if verdict is True else verdict
                position = max(position, end)
                yield Span(start, end, self.type, self.name)


def bounds(match: Match) -> Bounds:
    return match.span("it" if "it" in match.re.groupindex else 0)


def preceded(pattern: str, text: str, position: int, reach: int = 40) -> Match | None:
    """A match of the pattern that ends at this position."""
    return _compile(pattern, "\\Z").search(text, max(0, position - reach), position)


def followed(pattern: str, text: str, position: int) -> Match | None:
    return _compile(pattern).match(text, position)


@cache
def _compile(pattern: str, ending: str = "") -> re.Pattern[str]:
    return re.compile(f"(?:{pattern}){ending}", re.ASCII)


_TOKEN = re.compile(r"\\.|\[(?:\\.|[^\]\\])*\]|\(\?<?[=!]|\(\?P<\w+>|\(\?i:|\{\d+,\d+\}|.", re.DOTALL)
_COUNTED = re.compile(r"\{(\d+),(\d+)\}")
_LONGEST_COUNTED_REPEAT = 4


def _loosened(pattern: str) -> str:
    """Loosen a pattern for a lazy DFA, which has no lookaround and needs a state for each count of a repeat."""
    kept, lookaround_depth = [], 0
    for token in _TOKEN.findall(pattern):
        if lookaround_depth:
            lookaround_depth += token.startswith("(") - (token == ")")
        elif token in ("(?=", "(?!", "(?<=", "(?<!"):
            lookaround_depth = 1
        elif token.startswith("(?P<"):
            kept.append("(?:")
        elif (repeat := _COUNTED.fullmatch(token)) and int(repeat[2]) > _LONGEST_COUNTED_REPEAT:
            kept.append(f"{{{repeat[1]},}}")
        else:
            kept.append(token)
    return "".join(kept)
