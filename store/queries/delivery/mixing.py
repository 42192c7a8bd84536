"""Choosing records by shares of languages, kinds, origins and sources, with caps and a count."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import polars as pl
from pydantic import AfterValidator, BeforeValidator, Field

from medcurate.store.base.errors import MedcurateError, UsageError, did_you_mean
from medcurate.store.base.shares import Shares, normalised, shortfalls
from medcurate.store.records import KINDS

from .quotas import Quota, take
from .sampling import files_named

REST = "others"
_AXES = {"language": "lang", "kind": "kind", "origin": "origin", "source": "file"}
_VALUES: dict[str, str] = {
    **dict.fromkeys(("zh", "en", "mixed", "other"), "language"),
    **dict.fromkeys(KINDS, "kind"),
    **dict.fromkeys(("real", "generated"), "origin"),
}


def _pairs(given: Any) -> Any:
    """From zh=0.6,en=40% and from lists of such."""
    if isinstance(given, str | list | tuple):
        text = given if isinstance(given, str) else ",".join(map(str, given))
        pairs = [
            [half.strip() for half in part.rpartition("=")[::2]] for part in re.split("[,，]", text) if part.strip()
        ]
        if not all(name and value for name, value in pairs):
            raise ValueError(f"write NAME=NUMBER, as in zh=0.6,en=0.4, not '{text}'")
        if len(given := {pair[0]: pair[1] for pair in pairs}) < len(pairs):
            raise ValueError(f"a name is given twice in '{text}'")
    if not isinstance(given, Mapping):
        return given
    percents = {name: re.fullmatch(r"(\d+(?:\.\d+)?) ?%", str(value)) for name, value in given.items()}
    return {str(name): float(found[1]) / 100 if (found := percents[name]) else given[name] for name in given}


def _whole_or_share(caps: dict[str, float]) -> dict[str, float]:
    for name, cap in caps.items():
        if cap > 1 and cap % 1:
            raise ValueError(f"{name}={cap:g} is neither a number of records nor a share below 1")
    return caps


Weights = Annotated[dict[str, Annotated[float, Field(ge=0)]], BeforeValidator(_pairs)]
Caps = Annotated[Weights, AfterValidator(_whole_or_share)]


@dataclass(frozen=True)
class Portion:
    """One share or cap. `asked` is a share, or for a cap from 1 up a count. `short` marks what held the set back."""

    axis: str
    value: str
    asked: float
    is_cap: bool
    records: int
    share: float
    available: int
    short: bool

    @property
    def wanted(self) -> str:
        return ("at most " if self.is_cap else "") + (
            f"{self.asked:,.0f}" if self.is_cap and self.asked >= 1 else f"{self.asked:.1%}"
        )


class Mix:
    """`pool` has `seq`, `lang`, `kind`, `generator` and `file`, best record first. `files` names every source."""

    def __init__(
        self, pool: pl.DataFrame, files: list[str], shares: Mapping[str, float], caps: Mapping[str, float]
    ) -> None:
        origin = pl.when(pl.col("generator").is_null()).then(pl.lit("real")).otherwise(pl.lit("generated"))
        self._pool, self._files = pool.with_columns(origin=origin), files
        self._groups: list[tuple[str, str, float, bool, pl.Series]] = []
        weights: Shares = defaultdict(dict)
        for name, weight in shares.items():
            weights[_axis(name)][name] = weight
        for axis, given in weights.items():
            self._add_axis(axis, given)
        self._groups += [(_axis(name), name, cap, True, self._members(name)) for name, cap in caps.items()]
        self._short: set[int] = set()

    def _members(self, name: str) -> pl.Series:
        if name in _VALUES:
            return self._pool[_AXES[_VALUES[name]]] == name
        if not (found := files_named(name.removeprefix("file:"), self._files)):
            hint = did_you_mean(name, [*_VALUES, *self._files[:50]])
            raise UsageError(f"'{name}' is no language, kind, origin or source. {hint}")
        return self._pool["file"].is_in(found)

    def _add_axis(self, axis: str, given: dict[str, float]) -> None:
        members = {name: self._members(name) for name in given}
        named = pl.select(pl.sum_horizontal(each.cast(pl.UInt32).alias(name) for name, each in members.items()))
        if (named.to_series() > 1).any():
            raise UsageError(f"A source falls under more than one of {', '.join(given)}. Give each one share.")
        rest = 1 - sum(given.values())
        members[REST], given = named.to_series() == 0, {**given, REST: rest if rest > 0.011 else 0}
        self._groups += [
            (axis, name, share, False, members[name]) for name, share in normalised({axis: given})[axis].items()
        ]

    def choose(self, count: int | None) -> pl.Series:
        """The seqs of the largest set that fits, or of `count` records."""
        if not self._groups or self._pool.is_empty():
            return self._pool["seq"].head(self._pool.height if count is None else count)
        marks = pl.DataFrame({str(number): group[-1] for number, group in enumerate(self._groups)})
        distinct = marks.unique(maintain_order=True)
        cells = marks.join(distinct.with_row_index("cell"), on=marks.columns, maintain_order="left")["cell"]
        quotas = [
            Quota(column.to_numpy(), most=int(asked))
            if is_cap and asked >= 1
            else Quota(column.to_numpy(), asked, is_cap)
            for (_, _, asked, is_cap, _), column in zip(self._groups, distinct, strict=True)
        ]
        taken = take(cells.to_numpy().astype(np.int64), quotas, count)
        if not taken.any():
            raise MedcurateError(self._impossible())
        if count is None or taken.sum() < count:
            self._short = self._limiting(cells.to_numpy().astype(np.int64), quotas, taken)
        allowed = pl.Series(taken).gather(cells)
        return self._pool["seq"].filter(
            pl.DataFrame(cells).select(pl.int_range(pl.len()).over("cell")).to_series() < allowed
        )

    @staticmethod
    def _limiting(cells: Any, quotas: list[Quota], taken: Any) -> set[int]:
        """The shares of which all is taken; failing that, those of which some part is, and the caps that are met."""
        left, total = np.bincount(cells) - taken, taken.sum()
        if not left.any():
            return set()
        shares = {number: quota for number, quota in enumerate(quotas) if quota.share and not quota.is_cap}
        if spent := {number for number, quota in shares.items() if not left[quota.cells].any()}:
            return spent
        met = {
            number
            for number, quota in enumerate(quotas)
            if (quota.is_cap or quota.most)
            and taken[quota.cells].sum() + 1 > (quota.most or (quota.share or 0) * total)
        }
        return met or {number for number, quota in shares.items() if (left[quota.cells] == 0).any()}

    def _impossible(self) -> str:
        for axis, name, asked, is_cap, members in self._groups:
            if asked and not is_cap and not members.any():
                if name == REST:
                    return f"The shares by {axis} leave {asked:.0%} to others, and there are none. Add them up to 1."
                return f"The mix asks for '{name}', and none of the {len(members):,} records to draw from is that."
        return "These shares and caps cannot all hold with the records that there are. Leave one of them out."

    def portions(self, seqs: pl.Series) -> list[Portion]:
        """What these records make of each share and cap."""
        chosen = self._pool["seq"].is_in(seqs.implode())
        portions = []
        for number, (axis, name, asked, is_cap, members) in enumerate(self._groups):
            records = int((members & chosen).sum())
            if asked or name != REST:
                counts = records, records / max(len(seqs), 1), int(members.sum())
                portions.append(Portion(axis, name, asked, is_cap, *counts, number in self._short))
        return portions


def _axis(name: str) -> str:
    return _VALUES.get(name, "source")


def what_ran_short(portions: list[Portion]) -> list[str]:
    shares, total = (
        [each for each in portions if not each.is_cap],
        1 + max((each.records for each in portions), default=0),
    )
    targets, reached = ({"": {each.value: getattr(each, key) for each in shares}} for key in ("asked", "share"))
    sentences = [
        f"'{value}' is {got:.0%} of the records, not {share:.0%}."
        for value, got, share in shortfalls(targets, reached, max(0.01, 1 / total))
    ]
    for each in (each for each in portions if each.short):
        if each.is_cap:
            sentences.append(f"The cap on '{each.value}' holds it to {each.records:,} of {each.available:,} records.")
        elif each.records == each.available:
            sentences.append(f"'{each.value}' ran short: all {each.available:,} of its records are taken.")
        else:
            sentences.append(f"'{each.value}' ran short of records that also fit the other shares.")
    return sentences
