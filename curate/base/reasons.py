"""A reason is a code and its values. `recipes/reasons/PASS.yaml` words each code for a clinician, in each language."""

import json
import re
from collections.abc import Mapping
from functools import cache
from string import Formatter
from typing import Any

import polars as pl

from medcurate.store import MedcurateError
from medcurate.store.ledger.step_names import pass_of

from .bundled import BUNDLED, bundled_names, read_yaml

LANGUAGES = ("en", "zh")
_LIST_SEPARATORS = {"en": ", ", "zh": "、"}
_CLAUSE_SEPARATORS = {"zh": "；"}


@cache
def wordings(pass_name: str) -> dict[str, dict[str, Any]]:
    """A pass's `codes`, the `terms` that translate their values and its stored `sentences`, over the common ones."""
    names = ("common", pass_of(pass_name))
    files = [read_yaml(BUNDLED / "reasons" / f"{name}.yaml") for name in names if name in bundled_names("reasons")]
    parts = ("codes", "terms", "sentences")
    return {part: {key: said for each in files for key, said in each.get(part, {}).items()} for part in parts}


def word_code(pass_name: str, code: str | None, values: Mapping[str, Any], language: str = "en") -> str | None:
    """None when the code has no wording, or lacks a value that its wording needs."""
    language = language if language in LANGUAGES else "en"
    known = wordings(pass_name)
    if code not in known["codes"]:
        return None

    def worded(value: Any) -> Any:
        if isinstance(value, list):
            return _LIST_SEPARATORS[language].join(str(worded(each)) for each in value)
        return known["terms"][value][language] if isinstance(value, str) and value in known["terms"] else value

    template: str = known["codes"][code][language]
    needed = {name for _, name, _, _ in Formatter().parse(template) if name}
    if any(values.get(name) is None for name in needed):
        return None
    return template.format_map({name: worded(values[name]) for name in needed})


def word_reason(decision: Mapping[str, Any], language: str = "en") -> str:
    """A row of `decisions` in a clinician's words. A sentence that has no code is translated, or else quoted."""
    details = decision.get("details") or {}
    values = {
        "duplicate_of": decision.get("duplicate_of"),
        **(json.loads(details) if isinstance(details, str) else details),
    }
    by_pass = decision.get("decided_by", "pass") not in ("physician", "operator") or decision.get("code") == "forgotten"
    worded = word_code(decision["pass"], decision.get("code"), values, language) if by_pass else None
    return worded or _translated(decision["pass"], decision.get("reason") or "", language)


def _translated(pass_name: str, reason: str, language: str) -> str:
    """A stored reason is English clauses: a person's, the pass's own and its bounds'."""
    if language not in _CLAUSE_SEPARATORS:
        return reason
    clauses = reason.split("; ")
    said = [_clause(pass_name, clause, language) for clause in clauses]
    return reason if said == clauses else _CLAUSE_SEPARATORS[language].join(said)


def _clause(pass_name: str, clause: str, language: str) -> str:
    for pattern, said in _patterns(pass_name):
        if found := pattern.fullmatch(clause):
            values = {name: _clause(pass_name, value, language) for name, value in found.groupdict().items()}
            return said[language].format_map(values)
    return clause


@cache
def _patterns(pass_name: str) -> list[tuple[re.Pattern[str], dict[str, str]]]:
    """Each English wording, to be found in a stored reason. Those with the most words of their own come first."""
    patterns = []
    for said in (said for part in wordings(pass_name).values() for said in part.values()):
        parts = [(text, name) for text, name, _, _ in Formatter().parse(said["en"])]
        pattern = "".join(re.escape(text) + (f"(?P<{name}>.+?)" if name else "") for text, name in parts)
        patterns.append((sum(len(text) for text, _ in parts), re.compile(pattern, re.I | re.S), said))
    return [(pattern, said) for _, pattern, said in sorted(patterns, key=lambda each: -each[0])]


def with_reasons(pass_name: str, findings: pl.DataFrame) -> pl.DataFrame:
    """Findings in which each that gave a code and no `reason` has the code's English wording."""
    if "reason" in findings.columns and not findings["reason"].has_nulls():
        return findings
    absent = [
        pl.lit(None, pl.String).alias(name) for name in ("code", "reason", "details") if name not in findings.columns
    ]
    findings = findings.with_columns(absent).cast({"code": pl.String, "details": pl.String, "reason": pl.String})
    distinct = findings.filter(pl.col("reason").is_null()).select("code", "details").unique()
    if distinct["code"].has_nulls():
        raise MedcurateError(
            f"The pass '{pass_name}' gave a finding with no 'reason'. Give each a 'reason' or a 'code'."
        )
    said = [word_code(pass_name, code, json.loads(details or "{}")) or code for code, details in distinct.iter_rows()]
    distinct = distinct.with_columns(worded=pl.Series(said, dtype=pl.String))
    joined = findings.join(distinct, on=["code", "details"], how="left", nulls_equal=True, maintain_order="left")
    return joined.with_columns(reason=pl.coalesce("reason", "worded")).drop("worded")
