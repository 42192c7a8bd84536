"""Random records to read, each with why it stands where it does."""

from dataclasses import dataclass
from typing import Any, Literal

import polars as pl
from pydantic import Field

from medcurate.curate.base.reasons import word_reason
from medcurate.curate.privacy.gate import Gate
from medcurate.store import Corpus
from medcurate.store.base.config import Config
from medcurate.store.corpus import STATUSES, Status
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.queries.delivery import sampling
from medcurate.store.queries.delivery.conditions import Condition
from medcurate.store.records import Kind

from .explain import screen_decisions

_VERDICTS = {"dropped": "drop", "review": "review", "failed": "failed"}


class SampleConfig(Config):
    """Which records to draw from, and how many."""

    count: int = Field(10, ge=0)
    """How many to draw."""
    status: Status | Literal["all"] | None = None
    """By default the kept records, or all of them when a reason is given."""
    source: str | None = None
    """A file's name, a folder, or a pattern with *."""
    lang: Literal["zh", "en", "mixed", "other"] | None = None
    """The records' language."""
    kind: Kind | None = None
    """The records' kind."""
    reason: str | None = None
    """A code, a step, or STEP:CODE, as `status --reasons` lists them."""
    where: Condition | None = None
    """A SQL condition."""
    seed: int = Field(0, ge=0)
    """Another seed gives other records."""
    original: bool = False
    """Do not hide the identifiers of records that `privacy` has not seen."""


@dataclass(frozen=True)
class Drawn:
    """`records` came out of `population`. Each has its current text, and the `reasons` for its status."""

    records: list[dict[str, Any]]
    population: int
    hidden: bool = False
    """Whether identifiers that no pass has redacted are hidden."""


def sample(corpus: Corpus, config: SampleConfig | None = None) -> Drawn:
    config = config or SampleConfig()
    status = config.status or ("all" if config.reason else "kept")
    records = corpus.select(*(STATUSES if status == "all" else [status]), where=config.where or "true")
    wanted = {"lang": config.lang, "kind": config.kind}
    records = records.filter(pl.lit(True), *(pl.col(name) == value for name, value in wanted.items() if value))
    if config.source:
        records = records.only(sampling.from_source(corpus, config.source))
    if config.reason:
        records = records.only(sampling.with_reason(corpus, config.reason))
    records = sampling.not_forgotten(records)
    order = sampling.shuffled(records.index["seq"], config.seed).head(config.count)
    chosen = records.only(order)
    decisions, statuses = sampling.decisions_about(chosen), dict(chosen.index.select("seq", "status").rows())
    scored = {step.name for step in stored_steps(corpus) if step.band}
    rows, hidden, shown = {}, False, list(chosen)
    if not config.original:
        screened = screen_decisions(Gate(corpus), decisions)
        shown, hidden = [each.record for each in screened.values()], any(each.hidden for each in screened.values())
        decisions = {seq: each.remarks for seq, each in screened.items()}
    for record in shown:
        assert record.seq is not None
        own = decisions[record.seq]
        rows[record.seq] = {
            "id": record.id,
            "status": statuses[record.seq],
            **{
                name: getattr(record, name) for name in ("kind", "lang", "source", "row", "generator", "roles", "texts")
            },
            "scores": {each["pass"]: each["score"] for each in own if each["pass"] in scored},
            "reasons": [
                {"pass": each["pass"], "code": each["code"], "reason": word_reason(each)}
                | {"duplicate_of": each["duplicate_of"]}
                for each in own
                if each["verdict"] == _VERDICTS.get(statuses[record.seq]) or _is_asked_for(each, config.reason)
            ],
        }
    return Drawn([rows[seq] for seq in order], len(records), hidden)


def _is_asked_for(decision: dict[str, Any], reason: str | None) -> bool:
    return bool(reason) and reason in (decision["pass"], decision["code"], f"{decision['pass']}:{decision['code']}")
