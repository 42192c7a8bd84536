"""What may be said of the kept records, in the same words wherever it is quoted."""

import math
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import polars as pl
import yaml

from medcurate.store.db.database import Database

from . import coverage
from .audits import after_arm
from .coverage import Drift, StoredClaim
from .samples import WHOLE_RECIPE

ClaimStatus = Literal["certified", "audited", "partly_checked", "stale", "withdrawn", "unchecked"]
_STRONGEST_FIRST: tuple[ClaimStatus, ...] = ("certified", "withdrawn", "audited", "stale", "partly_checked")


@dataclass(frozen=True)
class SetClaim:
    """`status` and `headline` are about the quality of the whole set. `statements` has each certificate and audit."""

    status: ClaimStatus
    headline: str
    statements: list[str]

    @property
    def lines(self) -> list[str]:
        return [self.headline, *self.statements]

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def set_claim(db: Database, language: str = "en", records: pl.DataFrame | None = None) -> SetClaim:
    """What physicians' samples say of the kept records, or of these `records` (`seq`, `digest`) if they are others."""
    words, said = _wording(language), dict[tuple[str, ...], list[tuple[ClaimStatus, str, str]]]()
    claims = coverage.stored_claims(db)
    for place, claim in enumerate(claims):
        later = [each for each in claims[place + 1 :] if (each.step, each.question) == (claim.step, claim.question)]
        if claim.kind != "audit" and any(each.kind in ("certificate", claim.kind) for each in later):
            continue
        if statement := _Statement(db, claim, words).made(later, records):
            # An audit that still holds is not displaced by another, so that no one can draw until they like the result.
            key = (claim.kind, claim.step, claim.question)
            said[key] = [*(each for each in said.get(key, []) if each[0] != "stale"), (*statement, claim.question)]
    statements = [each for group in said.values() for each in group]
    statements.sort(key=lambda each: (each[2] != "quality", _STRONGEST_FIRST.index(each[0])))
    status: ClaimStatus = next((status for status, _, question in statements if question == "quality"), "unchecked")
    return SetClaim(status, words["headlines"][status], [text for _, text, _ in statements])


@cache
def _wording(language: str) -> dict[str, Any]:
    known = yaml.safe_load(Path(__file__).with_name("claims.yaml").read_text(encoding="utf-8"))
    return dict(known.get(language, known["en"]))


class _Statement:
    """One claim in words."""

    def __init__(self, db: Database, claim: StoredClaim, words: dict[str, Any]) -> None:
        self.db, self.claim, self.words = db, claim, words

    def _say(self, phrase: str, **values: Any) -> str:
        claim, words = self.claim, self.words
        scope = words["kept" if claim.step == WHOLE_RECIPE else "passed"].format(n=claim.records, step=claim.step)
        common = {"day": f"{claim.made_at:%Y-%m-%d}", "records": scope, "valid": words["valid"][claim.question]}
        return str(words[phrase].format(step=claim.step, **common, **values))

    def made(self, later: list[StoredClaim], records: pl.DataFrame | None) -> tuple[ClaimStatus, str] | None:
        claim, changes = self.claim, coverage.drift(self.db, self.claim)
        terms: dict[str, str] = {
            name: _percent(claim.terms[name]) for name in ("target", "confidence") if name in claim.terms
        }
        if claim.kind == "failure":
            return None if changes else self._failure(terms, records)
        if claim.kind == "certificate":
            finding, floor = self._say("certificate", answers=claim.terms["answers"], **terms), claim.terms["target"]
        elif (arm := after_arm(self.db, claim.study))["answered"]:
            shares = {name: _percent(arm[name]) for name in ("share", "low", "high")}
            finding, floor = self._say("audit", good=arm["valid"], answered=arm["answered"], **shares), arm["low"]
            if left := arm["sampled"] - arm["answered"]:
                finding = self._joined(finding, self._say("unfinished", n=left))
        else:
            return None
        if cause := self._refuted(floor, later):
            return "withdrawn", self._say(f"withdrawn_{claim.kind}", cause=cause)
        if changes:
            return "stale", self._say(f"stale_{claim.kind}", changes=self._changes(changes))
        if changes.by_physicians:
            finding = self._joined(finding, self._say("by_physicians", n=changes.by_physicians))
        if not coverage.covers(self.db, claim, records):
            return "partly_checked", self._joined(finding, self._say("other_records"))
        if claim.kind == "audit":
            return "partly_checked" if left else "audited", finding
        return "certified", finding

    def _failure(self, terms: dict[str, str], records: pl.DataFrame | None) -> tuple[ClaimStatus, str]:
        counts = {name: self.claim.terms[name] for name in ("answers", "errors")}
        whole = self.claim.step == WHOLE_RECIPE and coverage.covers(self.db, self.claim, records)
        phrase = "failure" if self.claim.step == WHOLE_RECIPE else "step_failure"
        return "audited" if whole else "partly_checked", self._say(phrase, **counts, **terms)

    def _refuted(self, floor: float, later: list[StoredClaim]) -> str | None:
        if sample := coverage.refutation(self.db, self.claim, floor):
            return self._say("refuted", faulty=sample[0], answered=sample[1])
        if self.claim.kind != "certificate":
            return None
        if any(each.kind == "failure" and each.terms["target"] <= floor for each in later):
            return self._say("not_confirmed")
        lost = coverage.lost_answers(self.db, self.claim)
        return self._say("answers_changed", n=lost) if lost else None

    def _changes(self, changes: Drift) -> str:
        phrases = self.words["changes"]
        return str(
            self.words["comma"].join(phrases[name].format(n=n) for name in phrases if (n := vars(changes)[name]))
        )

    def _joined(self, *sentences: str) -> str:
        return str(self.words["space"].join(sentences))


def _percent(share: float) -> str:
    """Rounded down, so that it never says more than was found."""
    return f"{math.floor(1000 * share + 1e-6) / 10:g}%"
