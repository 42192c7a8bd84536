"""What a pass is. A pass is its own typed config plus one method; the runner keeps the books."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Literal, Protocol, Self

import polars as pl
from pydantic import Field, model_validator

from medcurate.store import Selection
from medcurate.store.base.config import Config
from medcurate.store.ledger.bounds import Band
from medcurate.store.ledger.verdicts import Question
from medcurate.store.records import KINDS, Kind

from .context import Context


class Pass(Config):
    """The first line of a pass's docstring is its summary."""

    name: ClassVar[str]
    kinds: ClassVar[tuple[Kind, ...]] = KINDS
    """Records of other kinds are let through."""
    question: ClassVar[Question] = "quality"
    """What a reviewer is asked about the records that it finds borderline."""
    version: ClassVar[int] = 1
    """Raise it when a change to the code or its data should void stored measurements."""
    redacts: ClassVar[bool] = False
    """Whether the text that it hands on is free of identifiers."""
    not_measured: ClassVar[frozenset[str]] = frozenset()
    """Options that a measurement does not depend on."""

    enabled: bool = True
    """Set to false to leave the pass in the recipe without running it."""
    applies_to: Literal["all", "real", "generated"] = "all"
    """Look only at real records, or only at those that a model wrote, and let the others through."""

    @model_validator(mode="after")
    def _redacts_everything(self) -> Self:
        if self.redacts and self.applies_to != "all":
            raise ValueError("applies_to must be 'all', since later passes rely on every record being redacted")
        return self

    def applies(self) -> pl.Expr:
        """Which rows of a selection's index it looks at."""
        of_its_kinds = pl.col("kind").is_in(self.kinds)
        if self.applies_to == "all":
            return of_its_kinds
        return of_its_kinds & (pl.col("generated") == (self.applies_to == "generated"))

    def fingerprint(self) -> dict[str, Any]:
        """All that the measurements depend on. Extend it with the content of any file that the pass reads."""
        return self.model_dump(mode="json", exclude={"enabled", *self.not_measured})

    def band(self) -> Band | None:
        return None

    def steps(self) -> Sequence["Pass"]:
        """The steps that this entry of a recipe stands for."""
        return [self]

    @property
    def remote(self) -> bool:
        """Whether it sends text off this machine, and so may cost money."""
        return False

    def asks(self) -> Sequence[str]:
        """The language models that it calls."""
        return ()

    def check(self) -> None:
        """Raise a MedcurateError for what would stop the pass, such as a missing key. Called before any work."""


class RecordPass(Pass):
    """A pass that looks at each record alone."""

    batch_size: ClassVar[int] = 50_000
    """Records to a commit: what a kill can cost."""

    @property
    def threaded(self) -> bool:
        """Whether `measure` may be given several batches at once. It must then leave the context alone."""
        return False

    def prepare(self, records: Selection, context: Context) -> None:
        """See all the records that are about to be measured, before the first batch."""

    @abstractmethod
    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        """One row of `store.ledger.steps.FINDINGS` for each row of the batch, in the same order."""


class CorpusPass(Pass):
    """A pass whose verdict on a record depends on the others. It runs again whenever its input changes."""

    reason_for_the_rest: ClassVar[str]
    """Why a record that the findings do not name is kept."""
    _uses_workers: ClassVar[bool] = False
    """Whether it has work for this machine's other processes."""

    @abstractmethod
    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        """Rows of `store.ledger.steps.FINDINGS` with a `seq`, for the records that there is something to say about.

        The index has `held` (waits for review) and `score` (from the step before).
        """

    def _measure_in_parts(self, records: Selection, context: Context) -> Iterable[pl.DataFrame]:
        """For a pass whose findings may not fit in memory: parts of rising `seq`, whose making writes nothing."""
        return [self.measure_all(records, context)]


class Lesson(Protocol):
    """What a pass learned from one source. It is pickled for workers, and never stored."""

    @property
    def digest(self) -> str:
        """Names all that its findings depend on."""

    def measure(self, batch: pl.DataFrame) -> pl.DataFrame:
        """One row of findings for each row of the batch, in the same order."""


class SourcePass(Pass):
    """A pass that first learns from a source's records, and then looks at each of them alone.

    Small sources are learned from together. A source is measured again only if its lesson changes.
    """

    @abstractmethod
    def learn(self, records: Selection) -> Lesson:
        """The same records must give the same lesson."""


class Scored(Pass):
    """Mixed into a pass whose findings have a score and leave the verdict to these bounds.

    A subclass gives `keep_at` and `drop_at` their defaults. Moving them measures nothing again.
    """

    not_measured = frozenset({"keep_at", "drop_at", "keep_share", "keep_count", "review_share"})

    keep_at: float
    """Keep a record that scores this or more."""
    drop_at: float
    """Drop a record that scores this or less. Scores between the two bounds go to review."""
    keep_share: float | None = Field(None, gt=0, le=1)
    """Keep this share of the records, best first, in place of the two bounds."""
    keep_count: int | None = Field(None, gt=0)
    """Keep this many records, best first, in place of the two bounds."""
    review_share: float = Field(0.0, ge=0, le=1)
    """With keep_share or keep_count: send this share, the next best, to review."""

    @model_validator(mode="after")
    def _one_way_to_choose(self) -> Self:
        given = self.model_fields_set
        if self.keep_share is not None and self.keep_count is not None:
            raise ValueError("give keep_share or keep_count, not both")
        if {"keep_at", "drop_at"} <= given and self.drop_at > self.keep_at:
            raise ValueError(f"drop_at ({self.drop_at:g}) must not be above keep_at ({self.keep_at:g})")
        return self

    def band(self) -> Band:
        keep_at, drop_at = self.keep_at, self.drop_at
        if drop_at >= keep_at:  # A bound that the user gave pushes the other's default along.
            if "keep_at" in self.model_fields_set:
                drop_at = keep_at
            else:
                keep_at = math.nextafter(drop_at, math.inf)
        return Band(keep_at, drop_at, self.keep_share, self.keep_count, self.review_share)
