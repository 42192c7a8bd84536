"""A pass that is too dear for every record, and so sees the most promising until it has kept enough."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from pydantic import Field

from medcurate.store import Selection

from .context import Context
from .passes import RecordPass, Scored


@dataclass(frozen=True)
class Round:
    """`done` holds the rows of a batch that got their replies, and `findings` a row for each of them."""

    done: pl.DataFrame
    findings: pl.DataFrame
    begun: Sequence[int]
    """The records, by `seq`, that passed one model and wait for the next."""


class BestFirst(Scored, RecordPass):
    """The order is that of the step before's score."""

    count: int | None = Field(None, gt=0)
    """Stop once this many records are kept. The rest are not needed, and a larger count takes them up."""
    refit: bool = True
    """Refit the cheap scorer on the verdicts as they come in, so that the order improves."""

    @abstractmethod
    def round(self, batch: pl.DataFrame, context: Context, *, send: bool = True) -> Round:
        """Measure what can be measured now. Without `send`, that is what the stored replies allow."""

    @abstractmethod
    def affordable(self, records: Selection, context: Context) -> int:
        """How many records like these to start together, so that a budget leaves few half done."""

    def stages(self) -> Sequence[RecordPass]:
        """For estimates: what all records in a round cost, and then what only the promising ones do."""
        return [self]
