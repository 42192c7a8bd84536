"""Measuring a batch in another process, which has the pass's settings but not the workspace."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeGuard

import duckdb
import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import Pass, RecordPass
from medcurate.store import Corpus, MedcurateError, Monitor
from medcurate.store.base.progress import Event, Notice
from medcurate.store.db import migrations
from medcurate.store.ledger.sources import described
from medcurate.store.records import Record, to_frame


class _Scratch(Corpus):
    """An empty workspace in memory, for the caches that a pass keeps."""

    def _open(self, *, create: bool) -> None:
        self._connection, self._thread = duckdb.connect(), threading.local()
        migrations.migrate(self._connection)


_REHEARSED = [
    ("What did Dr. Lane mean on 3 May?", "She meant that you should rest, and drink enough water."),
    ("王医生三月五日说的是什么意思？", "意思是要注意休息，多喝水。"),
]
_scratch = cache(_Scratch)
_made: dict[str, tuple[RecordPass, Context]] = {}


@dataclass(frozen=True)
class Measuring:
    """Call it with a batch, for the findings and for what the pass had to say."""

    cls: type[RecordPass]
    settings: dict[str, Any]
    fingerprint: dict[str, Any]
    prepared: Any = None
    """What the pass's `prepare` took from the workspace and left in its private attribute `_prepared`."""
    at_home: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    """For the process that made it, which may work on batches too."""

    @classmethod
    def by(cls, curation_pass: RecordPass, context: Context | None = None) -> "Measuring":
        prepared = getattr(curation_pass, "_prepared", None)
        at_home = partial(curation_pass.measure, context=context) if context else None
        return cls(type(curation_pass), curation_pass.chosen(), curation_pass.fingerprint(), prepared, at_home)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "at_home": None}

    def __call__(self, batch: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
        if self.at_home:
            return self.at_home(batch), []
        key, events = repr((self.cls, self.settings, self.fingerprint)), list[Event]()
        if key not in _made:
            _made[key] = self._checked(), Context(_scratch())
        curation_pass, context = _made[key]
        if self.prepared is not None:
            setattr(curation_pass, "_prepared", self.prepared)  # noqa: B010
        context.monitor = Monitor(events.append)
        findings = curation_pass.measure(batch, context)
        context.corpus.execute("DELETE FROM cache")
        return findings, [event.message for event in events if isinstance(event, Notice)]

    def _checked(self) -> RecordPass:
        curation_pass = self.cls.parse(self.settings, f"{self.cls.name}, on a worker")
        if curation_pass.fingerprint() != self.fingerprint:
            raise MedcurateError(
                f"{self.cls.name}: a worker has other files than this machine. Give every node the same version of "
                "medcurate, and the files that the recipe names at the same paths."
            )
        return curation_pass


def is_pure(curation_pass: Pass) -> TypeGuard[RecordPass]:
    """Whether any process may measure for it. A user's own pass may count on running in this one."""
    built_in = type(curation_pass).__module__.startswith("medcurate.")
    return built_in and isinstance(curation_pass, RecordPass) and curation_pass.threaded


def rehearse(measurings: list[Measuring]) -> None:
    """Measure a record in each language, which loads the passes' models and patterns."""
    records = described(to_frame(Record.qa(*pair) for pair in _REHEARSED))
    for measuring in measurings:
        measuring(records.with_row_index("seq").cast({"seq": pl.Int64}))
