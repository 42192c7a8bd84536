"""What a calibration found, as figures and in words."""

from dataclasses import asdict, dataclass
from typing import Any

from medcurate.store.review.samples import WHOLE_RECIPE

from .choice import Status


@dataclass(frozen=True)
class Trade:
    """What one keep bound would do. `error` is the share of its sample that was unacceptable, and `error_at_most`
    the bound on that share among all that it keeps."""

    keep_at: float
    kept: int
    reviewed: int
    dropped: int
    answers: int
    error: float | None
    error_at_most: float
    certified: bool


@dataclass(frozen=True)
class Calibration:
    """`keep_at` and `drop_at` are None unless certified. `more_needed` is an estimate of the answers that would certify
    `next_keep_at`, counting the records that are `waiting` in the queue; `drawn` of those were queued just now."""

    step: str
    status: Status
    target: float
    drop_target: float
    confidence: float
    population: int
    answers: int
    keep_at: float | None
    drop_at: float | None
    next_keep_at: float | None
    more_needed: int
    long_shot: bool
    waiting: int
    drawn: int
    applied: bool
    trade: list[Trade]

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self) -> list[str]:
        """The result in sentences."""
        aim = f"at least {_percent(self.target)}"
        if self.step == WHOLE_RECIPE:
            lines = self._of_the_set(aim)
        elif self.status == "certified":
            lines = self._certified(aim)
        elif self.status == "needs_answers":
            lines = [f"{self.step}: {self.answers:,} answers are too few to promise {aim} acceptable kept records."]
            if self.long_shot:
                lines.append(f"At least {self.more_needed:,} more are needed, and it may be that no bound gets there.")
            else:
                lines.append(f"About {self.more_needed:,} more are needed, to keep from {self.next_keep_at:g}.")
                if self.answers + self.more_needed > self.population / 2:
                    lines.append(f"That is most of the {self.population:,} records: with so few, little is saved.")
        else:
            lines = [
                f"{self.step}: no threshold gets there. On {self.answers:,} answers, even the best-scored records "
                f"cannot be shown to be {aim} acceptable.",
                "Lower the target, use a better scorer, or review every record. The bounds were not moved.",
            ]
        if self.step != WHOLE_RECIPE:
            lines.append(
                f"These counts are of the {self.population:,} records that this pass's score decides. They leave out "
                "what it dropped or held for another reason, what people had judged before, and what later passes do."
            )
        if self.waiting:
            new = f" ({self.drawn:,} drawn just now)" if self.drawn else ""
            lines.append(f"{self.waiting:,} sampled records wait for an answer{new}. Pull, then calibrate again.")
        return lines

    def _of_the_set(self, aim: str) -> list[str]:
        [row] = self.trade
        seen = f"{round((row.error or 0) * row.answers):,} of {row.answers:,} sampled records were not acceptable"
        if self.status == "certified":
            return [f"The kept records meet the target: {seen}." + ("" if self.applied else " Not recorded.")]
        if self.status == "unreachable":
            return [
                f"The kept records cannot be shown to be {aim} acceptable: {seen}.",
                "Curate more strictly, or lower the target.",
            ]
        more = "At least" if self.long_shot else "About"
        return [
            f"{self.answers:,} answers are too few to promise that {aim} of the kept records are acceptable.",
            f"{more} {self.more_needed:,} more are needed" + (", and it may not get there." if self.long_shot else "."),
        ]

    def _certified(self, aim: str) -> list[str]:
        row = next(row for row in self.trade if row.keep_at == self.keep_at)
        lines = [
            f"{self.step}: keep from {self.keep_at:g}. With {_percent(self.confidence)} confidence, {aim} of those "
            f"{row.kept:,} records (of {self.population:,}) are acceptable."
        ]
        if self.drop_at is not None:
            share = _percent(self.drop_target)
            lines.append(
                f"Drop from {self.drop_at:g} down: at least {share} of those {row.dropped:,} are not acceptable."
            )
        elif row.kept < self.population:
            lines.append("No drop bound is certified, so the pass goes on dropping what it dropped below that.")
        lines.append(
            f"Applied: the {row.reviewed:,} records between the bounds go to review."
            if self.applied
            else "Not applied."
        )
        if self.next_keep_at is not None:
            lines.append(f"About {self.more_needed:,} more answers may lower it to {self.next_keep_at:g}: use --widen.")
        return lines


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
