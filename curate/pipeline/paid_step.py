"""Which records a paid step may see: none that could not be exported, and no more than are needed."""

import polars as pl

from medcurate.curate.base.best_first import BestFirst
from medcurate.curate.base.passes import Pass, RecordPass
from medcurate.store import Selection
from medcurate.store.ledger import set_aside as books
from medcurate.store.ledger.set_aside import NOT_NEEDED, NOT_SENT, set_aside
from medcurate.store.ledger.steps import Ledger


def is_paid(curation_pass: Pass) -> bool:
    return curation_pass.remote or isinstance(curation_pass, BestFirst)


class PaidStep:
    """`open`, then measure what `waiting` gives, then `close`."""

    def __init__(self, curation_pass: RecordPass, ledger: Ledger) -> None:
        self.curation_pass, self.ledger, self.db, self.step = curation_pass, ledger, ledger.db, ledger.step
        self._barred_key, self._barred = f"barred:{self.step.position}", books.barred_fingerprint(self.db)
        self.had_enough = books.has_stand_ins(self.db, self.step, NOT_NEEDED)
        """Whether the last run ended without needing every record."""

    def is_current(self, *, may_send: bool) -> bool:
        if not self.ledger.is_decided() or self.db.setting(self._barred_key) != self._barred:
            return False
        return not (may_send and self.had_enough) or self.has_enough()

    def has_enough(self) -> bool:
        """Going by the outcomes as they were last decided."""
        count = self.curation_pass.count if isinstance(self.curation_pass, BestFirst) else None
        return count is not None and books.kept_count(self.db, self.step) >= count

    def waiting(self) -> Selection:
        return self.ledger.unmeasured(skip_judged=True).filter(self.curation_pass.applies())

    def open(self) -> None:
        with self.db.transaction():
            books.clear_stand_ins(self.db, self.step)
            waiting, is_barred = self.waiting(), pl.col("seq").is_in(books.barred(self.db).implode())
            barred, held = waiting.filter(is_barred), waiting.filter(~is_barred, pl.col("held"))
            set_aside(self.ledger, barred, "drop", NOT_SENT, "not sent to a model, since it cannot be exported")
            set_aside(self.ledger, held, "keep", NOT_SENT, "not sent to a model while it waits for review")
            self.db.set_setting(self._barred_key, self._barred)
            self.ledger.decide(needs_measurement=False)

    def close(self, not_needed: Selection | None) -> None:
        with self.db.transaction():
            if not_needed:
                set_aside(self.ledger, not_needed, "drop", NOT_NEEDED, "not needed: the judge stopped before it")
            self.ledger.decide(needs_measurement=False)
