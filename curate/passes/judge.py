from collections.abc import Sequence
from statistics import fmean
from typing import Any, Self

import polars as pl
from pydantic import Field, model_validator

from medcurate.curate.base.best_first import BestFirst, Round
from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.judges.panel import Ask, Hearing, Panel
from medcurate.curate.llm import LLM
from medcurate.curate.scoring.judging import TOP
from medcurate.store import Selection
from medcurate.store.ledger.steps import FINDINGS
from medcurate.store.records import to_records

UNFIT = 4
"""The top of what the prompt calls unfit."""


class Judge(Panel, BestFirst):
    """Have a language model judge the most promising records first, until enough are kept.

    A second judge sees only what the first would keep or doubts.
    """

    name = "judge"
    cut = UNFIT
    not_measured = Panel.not_measured | {"count", "refit"}

    keep_at: float = Field(UNFIT + 1, ge=0, le=TOP)
    """Keep a record whose mean score is this or more."""
    drop_at: float = Field(UNFIT, le=TOP)
    """Drop a record whose mean score is this or less. Scores between the two bounds go to review."""

    @model_validator(mode="after")
    def _counts_one_way(self) -> Self:
        if self.count is not None and self.band().by_rank:
            raise ValueError("give count, or keep_share or keep_count, not both: a rank needs every record's score")
        return self

    def fingerprint(self) -> dict[str, Any]:
        gate = {"second_sees_above": self.band().drop_at} if len(self.judges) > 1 else {}
        return {**super().fingerprint(), **gate}

    def round(self, batch: pl.DataFrame, context: Context, *, send: bool = True) -> Round:
        hearings = self.hear(list(to_records(batch)), context, send=send)
        findings = self.findings([each for each in hearings if not each.waiting], context)
        return Round(
            batch.filter(pl.Series([not each.waiting for each in hearings], dtype=pl.Boolean)),
            pl.DataFrame(findings, schema={name: kind for name, kind in FINDINGS.items() if name in _COLUMNS}),
            begun=[each.record.seq for each in hearings if each.waiting and each.replies and each.record.seq],
        )

    def affordable(self, records: Selection, context: Context) -> int:
        [hearing] = self._open([next(iter(records.sample(1)))], context)
        [request] = self._requests([(hearing, self.judges[0])])
        return LLM.of(context).meter.affordable(request, calls_each=len(self.judges))

    def stages(self) -> Sequence[RecordPass]:
        return [self.model_copy(update={"judges": [judge]}) for judge in self.judges]

    def _ask(self, hearings: Sequence[Hearing], ask: Ask, llm: LLM) -> None:
        while turns := [(each, each.judges[len(each.replies)]) for each in hearings if self._goes_on(each)]:
            for (hearing, _), reply in zip(turns, ask(list(self._requests(turns))), strict=True):
                if reply:
                    hearing.replies.append(reply)
                else:
                    hearing.waiting = True

    def _goes_on(self, hearing: Hearing) -> bool:
        replies, band = hearing.replies, self.band()
        if hearing.waiting or len(replies) == len(hearing.judges) or not all(reply.ok for reply in replies):
            return False
        if not replies or band.by_rank:
            return True
        score = fmean(reply.value.score for reply in replies)
        return score > band.drop_at or score >= band.keep_at


_COLUMNS = ("verdict", "doubtful", "score", "code", "reason", "details")
