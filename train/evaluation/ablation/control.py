"""The positive control: if spoiling the records does not show in the loss, neither will curating them."""

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import polars as pl
from pydantic import Field, PositiveFloat

from medcurate.store import Selection
from medcurate.store.base.config import Config
from medcurate.store.columns import ANSWER_ROLES
from medcurate.store.records import text_lists
from medcurate.store.text.chinese import HAN, HAN_RANGE
from medcurate.train.evaluation.intervals import Resampled, average, over_seeds, standard_error

WORD = re.compile(rf"[{HAN_RANGE}]|\s*[^\s{HAN_RANGE}]+")
LOOPED_WORDS = 8
NO_ANSWER = {
    "en": " Sign in or create a free account to read the full answer. Order now and get half off!",
    "zh": "登录或免费注册后即可查看完整回答。立即订购，全场半价！",
}


class Control(Config):
    """One arm's records as they are, against the same records spoiled. It runs before any comparison."""

    arm: str | None = None
    """Whose records. By default the first arm's."""
    spoil: float = Field(0.4, gt=0, le=1)
    """The share of the records whose answers are shuffled, looped or replaced by a site's notice."""
    standard_errors: PositiveFloat = 5
    """By how many the spoiled records' loss must be higher."""
    go_on: bool = False
    """Compare the arms even if it is not."""

    def judge(self, arm: str, clean: Sequence[Resampled], spoiled: Sequence[Resampled]) -> "ControlResult":
        """From each seed's loss."""
        gap, error = over_seeds(spoiled, clean), standard_error(spoiled, clean)
        errors = gap.value / error if error else 0.0
        return ControlResult(
            arm=arm,
            share=self.spoil,
            clean=average(clean).value,
            spoiled=average(spoiled).value,
            gap=gap.value,
            interval=(gap.low, gap.high),
            standard_error=error,
            standard_errors=errors,
            needed=self.standard_errors,
            passed=errors >= self.standard_errors,
        )


@dataclass(frozen=True)
class Spoiled(Selection):
    """The same records in the same order. An answer keeps its length, so a token budget draws the same ones."""

    share: float
    seed: int

    def _fetch(self, index: pl.DataFrame) -> pl.DataFrame:
        batch, changed = super()._fetch(index), []
        for seq, roles, texts in batch.select("seq", "roles", "texts").iter_rows():
            chance = random.Random(f"{self.seed} {seq}")
            hit = chance.random() < self.share
            pairs = zip(roles, texts, strict=True)
            changed.append([spoil(text, chance) if hit and role in ANSWER_ROLES else text for role, text in pairs])
        return batch.with_columns(texts=text_lists(changed))


def spoil(answer: str, chance: random.Random) -> str:
    """One of three faults, each as likely. In Chinese a word is a character."""
    words = WORD.findall(f" {answer}")
    shuffled, looped = chance.sample(words, len(words)), words[:LOOPED_WORDS]
    source = chance.choice([shuffled, looped, [NO_ANSWER["zh" if HAN.search(answer) else "en"]]])
    return "".join(islice(cycle("".join(source)), len(answer) + 1)).strip()[: len(answer)]


@dataclass(frozen=True)
class ControlResult:
    """`gap` is the spoiled records' loss less the clean ones'. Its standard error counts items and seeds."""

    arm: str
    share: float
    clean: float
    spoiled: float
    gap: float
    interval: tuple[float | None, float | None]
    standard_error: float
    standard_errors: float
    needed: float
    passed: bool

    def describe(self) -> str:
        found = (
            f"Control: spoiling {self.share:.0%} of the records of '{self.arm}' moved the loss from {self.clean:.3f} "
            f"to {self.spoiled:.3f}, which is {self.standard_errors:.1f} standard errors ({self.needed:g} are needed)."
        )
        if self.passed:
            return found
        return (
            f"{found} This experiment cannot tell good records from bad. Raise the tokens (--max-tokens, or more "
            "records), the epochs or the learning rate (--set train.epochs=N), the seeds (--seeds), or the number of "
            "held-out answers."
        )
