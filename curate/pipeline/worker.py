"""Measuring a batch in another process, which has the pass's settings but not the workspace."""

import threading
from dataclasses import dataclass
from functools import cache
from typing import Any

import duckdb
import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.store import Corpus, MedcurateError, Monitor
from medcurate.store.base.progress import Event, Notice
from medcurate.store.db import migrations


class _Scratch(Corpus):
    """An empty workspace in memory, for the caches that a pass keeps."""

    def _open(self, *, create: bool) -> None:
        self._connection, self._thread = duckdb.connect(), threading.local()
        migrations.migrate(self._connection)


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

    @classmethod
    def by(cls, curation_pass: RecordPass) -> "Measuring":
        prepared = getattr(curation_pass, "_prepared", None)
        return cls(type(curation_pass), curation_pass.chosen(), curation_pass.fingerprint(), prepared)

    def __call__(self, batch: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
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
