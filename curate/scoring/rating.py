"""What the `deita` pass asks of a scorer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from medcurate.curate.base.context import Context
from medcurate.store.records import Record

LOWEST, HIGHEST = 1.0, 6.0
DROP_AT, KEEP_AT = 3.5, 5.0
"""The pass's default bounds, on the product of two scores."""


@dataclass(frozen=True)
class Turn:
    """One question and its answer. `history` holds the exchanges before it, oldest first."""

    question: str
    answer: str
    history: Sequence[tuple[str, str]] = ()
    record: Record | None = None

    @property
    def seq(self) -> int | None:
        return self.record.seq if self.record else None


@dataclass(frozen=True)
class Rating:
    """Both scores run from 1 to 6. `remark` says why, in words that quote nothing from the record."""

    complexity: float
    quality: float
    remark: str = ""
    fault: str | None = None
    """What is likely to be wrong with it: a code of `recipes/reasons/deita.yaml`."""
    doubtful: bool = False
    """Whether a person should see it before it is kept, however it scores."""


@dataclass(frozen=True)
class Unrated:
    """A turn that could not be rated. Its record fails, and the next run tries it again."""

    reason: str
    code: str = "scorer_failed"


class Scorer(Protocol):
    """Making one is cheap: models and clients load on the first `rate`."""

    @property
    def label(self) -> str:
        """Opens each reason, as in "rated by NAME"."""

    @property
    def remote(self) -> bool:
        """Whether text leaves the machine."""

    @property
    def batch_size(self) -> int:
        """Records to a commit."""

    def fingerprint(self) -> dict[str, Any]:
        """What the ratings depend on besides the scorer's name, such as its prompts or weights."""

    def check(self) -> None:
        """Raise a MedcurateError for what would stop it, such as a missing key."""

    def reads(self, lang: str) -> bool:
        """Whether it can be trusted on zh, en, mixed or other."""

    def rate(self, turns: Sequence[Turn], context: Context) -> Sequence[Rating | Unrated]:
        """One result for each turn, in order."""


def turns_of(record: Record) -> list[Turn]:
    exchanges = record.exchanges()
    return [Turn(question, answer, exchanges[:n], record) for n, (question, answer) in enumerate(exchanges)]
