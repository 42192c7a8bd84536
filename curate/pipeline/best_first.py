"""Rounds of a best-first pass: which records go next, and how many."""

import math
from dataclasses import dataclass

import polars as pl

from medcurate.curate.base.best_first import BestFirst, Round
from medcurate.curate.base.context import Context
from medcurate.curate.base.reasons import with_reasons
from medcurate.curate.judges.order import Order
from medcurate.curate.llm import LLM, AwaitingReplies
from medcurate.curate.llm.dry_run import RECORDS_PER_ROUND
from medcurate.store import Selection
from medcurate.store.base.errors import Paused
from medcurate.store.ledger import set_aside as books
from medcurate.store.ledger.steps import Ledger

FIRST_ROUND = 50
USUAL_YIELD, ITS_WEIGHT = 0.65, 10
"""The share of the best records that a judge keeps, until this corpus shows its own; and as how many that counts."""
SECOND_YIELD = 0.85
"""The share that a second judge keeps of what the first would."""
FAILURES_IN_A_ROW = 50


@dataclass
class Harvest:
    """Of the records that have a score, how many were kept."""

    scored: float
    kept: float

    @classmethod
    def of(cls, scored: Selection) -> "Harvest":
        return cls(len(scored), len(scored.filter(pl.col("verdict") == "keep")))

    @property
    def likely(self) -> float:
        return (self.kept + USUAL_YIELD * ITS_WEIGHT) / (self.scored + ITS_WEIGHT)

    @property
    def at_best(self) -> float:
        return min(1.0, (self.kept + 2 * math.sqrt(self.kept) + ITS_WEIGHT) / (self.scored + ITS_WEIGHT))


class Rounds:
    def __init__(self, curation_pass: BestFirst, ledger: Ledger, context: Context, waiting: Selection) -> None:
        self.curation_pass, self.ledger, self.context, self.llm = curation_pass, ledger, context, LLM.of(context)
        db, step = ledger.db, ledger.step
        self.keep_at = (step.band or curation_pass.band()).keep_at
        scored = books.scored(db, step)
        self.kept, self.harvest = books.kept_count(db, step), Harvest.of(scored)
        self.order = Order(waiting, books.failed(db, step), refits=curation_pass.refit)
        self.order.learn(scored.index, scored.index["verdict_score"] >= self.keep_at)
        self._total, self._begun, self._failures = len(waiting), list[int](), 0

    @property
    def short(self) -> float:
        return math.inf if self.curation_pass.count is None else max(self.curation_pass.count - self.kept, 0)

    def run(self) -> Selection:
        """Returns the records that are not needed. Raises Paused if those that are cannot be measured yet."""
        name, count = self.ledger.step.name, self.curation_pass.count
        self.llm.take_in()
        paid = self.order.waiting.only(books.with_replies(self.ledger.db, list(self.curation_pass.asks())))
        for batch in paid.batches(self.curation_pass.batch_size) if self.short else ():
            self._save(self.curation_pass.round(batch, self.context, send=False))
            if not self.short:
                break
        while self.short and self.order.waiting:
            if self._failures >= FAILURES_IN_A_ROW and self.order.untried:
                raise Paused(
                    f"{name}: the last {self._failures:,} records got no usable reply, so it stopped. "
                    "'medcurate status --reasons' says why."
                )
            batch = self._next().collect()
            self._save(answered := self.curation_pass.round(batch, self.context))
            if self.short and answered.done.height < batch.height:
                if isinstance(pause := self.llm.pause(), AwaitingReplies) or not self.llm.meter.budget_spent:
                    raise pause
                of = f" of {count:,}" if count else ""
                self.context.monitor.say(
                    f"{name}: the budget is spent ({self.llm.meter.note}), with {self.kept:,}{of} records kept. "
                    "Run again to go on with a new budget."
                )
                return self.order.waiting
        if count and self.short:
            self.context.monitor.say(f"{name}: {self.kept:,} of {count:,} records are kept, and none is left to judge.")
        return self.order.waiting

    def _next(self) -> Selection:
        """Calls that come back at once go in rounds that seldom overshoot; slow ones, in a round that should do."""
        begun, self._begun, settings = self._begun, [], self.context.llm
        if self.curation_pass.remote and (settings.offline or settings.batch):
            promised = SECOND_YIELD * len(begun)
            short = max(self.short - promised, 0)
            margin = math.sqrt(short) if self.harvest.scored or begun else 0  # A later round should be the last.
            likely = Harvest(self.harvest.scored + len(begun), self.harvest.kept + promised).likely
            size = min(len(begun) + (short + margin) / likely, RECORDS_PER_ROUND)
        else:
            size = min(self.short / self.harvest.at_best, max(self.harvest.scored, FIRST_ROUND))
        best = self.order.best(math.ceil(size), first=begun)
        if not settings.offline:
            best = Selection(best.db, best.index.head(self.curation_pass.affordable(best, self.context)))
            self._begun = begun[len(best) :]
        return best

    def _save(self, answered: Round) -> None:
        """What came after the count was reached stays among the replies, for a larger count to take up unpaid."""
        left_to_bounds = pl.col("verdict").is_null() & (pl.col("score") >= self.keep_at) & ~pl.col("doubtful")
        keeps = answered.findings.select((left_to_bounds | (pl.col("verdict") == "keep")).fill_null(False)).to_series()
        needed = int((keeps.cum_sum() - keeps.cast(pl.UInt32) < self.short).sum())
        done, findings = answered.done.head(needed), answered.findings.head(needed)
        if needed:
            self.ledger.save(done, with_reasons(self.curation_pass.name, findings))
        kept, has_score = int(keeps.head(needed).sum()), findings["score"].is_not_null()
        self.kept += kept
        self.harvest = Harvest(self.harvest.scored + int(has_score.sum()), self.harvest.kept + kept)
        self._failures = 0 if has_score.any() else self._failures + int((findings["verdict"] == "failed").sum())
        self._begun += answered.begun
        self.order.remove(done["seq"])
        self.order.learn(done.filter(has_score), findings["score"].filter(has_score) >= self.keep_at)
        count, finished = self.curation_pass.count, self._total - len(self.order.waiting)
        progress = (min(self.kept, count), count) if count else (finished, self._total)
        self.context.monitor.report(self.ledger.step.name, *progress, self.context.note)
