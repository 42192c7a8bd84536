"""The estimate's regular expressions, which live in recipes/deita/cues.yaml."""

import re
from dataclasses import dataclass
from functools import cache

from medcurate.curate.base.bundled import read_yaml

from .words import DATA


class Cue:
    def __init__(self, en: str, zh: str) -> None:
        self._english, self._chinese = re.compile(rf"(?<![a-z])(?:{en})"), re.compile(zh)

    def found_in(self, text: str) -> bool:
        return bool((not text.isascii() and self._chinese.search(text)) or self._english.search(text))


@dataclass(frozen=True)
class Cues:
    aspects: dict[str, tuple[Cue, Cue]]
    """How a question asks for something, and how an answer gives it."""
    case: dict[str, Cue]
    reasoning: dict[str, Cue]
    pleasantry: Cue
    referral: Cue


@cache
def cues() -> Cues:
    lists = read_yaml(DATA / "cues.yaml")
    return Cues(
        {name: (Cue(**aspect["asks"]), Cue(**aspect["gives"])) for name, aspect in lists["aspects"].items()},
        {name: Cue(**patterns) for name, patterns in lists["case"].items()},
        {name: Cue(**patterns) for name, patterns in lists["reasoning"].items()},
        Cue(**lists["pleasantry"]),
        Cue(**lists["referral"]),
    )
