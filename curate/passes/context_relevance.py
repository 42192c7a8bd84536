"""Context Relevance (Aquila-Med, section 2.2.1)."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from statistics import fmean
from typing import Any, Literal, Self

import numpy as np
import polars as pl
from pydantic import Field, ValidationInfo, field_validator, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass
from medcurate.curate.models.language_support import LANGUAGE_NAMES, can_spell
from medcurate.curate.models.likelihood import model_stamp
from medcurate.curate.models.loading import load_tokenizer
from medcurate.curate.scoring.relevance.bounds import (
    FEWEST_CONTROLS,
    PAPER_HIGH,
    Bounds,
    from_controls,
    repeated,
    spliced,
)
from medcurate.curate.scoring.relevance.ratios import TurnInContext, readings_of, shared_losses
from medcurate.store import Selection
from medcurate.store.base.config import locate
from medcurate.store.base.engine import engine
from medcurate.store.db.cache import Cache
from medcurate.store.records import to_records

DIALOGUES_PER_COMMIT = 8
COLUMNS = {"seq": pl.Int64, "score": pl.Float64, **dict.fromkeys(("verdict", "code", "reason", "details"), pl.String)}
MEASURED = pl.Schema({"seq": pl.Int64(), "digest": pl.UInt64(), "lang": pl.String(), "ratios": pl.List(pl.Float64)})


class ContextRelevance(CorpusPass):
    """Find dialogues with a turn that repeats what came before, or has nothing to do with it.

    A turn's ratio is a causal model's loss on it with its history, over the loss without. Near 0 it is a repeat;
    from about 1 the history does not help. A dialogue's score is the mean over its turns after the first.
    """

    name = "context_relevance"
    kinds = ("conversation", "preference")
    reason_for_the_rest = "a single turn has no history to measure"

    model: str = Field("distilbert/distilgpt2", min_length=1)
    """Any causal model's name or folder."""
    window: int = Field(1024, ge=64)
    """The most tokens read at once. A turn gets up to half, and the oldest history is cut first."""
    bounds: Literal["controls", "fixed"] = "controls"
    """controls: set each language's bounds from spliced and repeated copies of its dialogues. fixed: 0.4 and 1."""
    controls: int = Field(40, ge=FEWEST_CONTROLS)
    """How many controls of each kind to make for each language."""
    low: float | None = Field(None, ge=0)
    """Your own lower bound. A dialogue with a turn below it is dropped as redundant."""
    high: float | None = Field(None, gt=0)
    """Your own upper bound. A turn above it counts as unrelated to its history."""
    unrelated: Literal["review", "drop"] = "review"
    """What becomes of a dialogue with an unrelated turn. A patient may well change the subject."""

    @field_validator("model")
    @classmethod
    def _locate_model(cls, name: str, info: ValidationInfo) -> str:
        if name.startswith(("openai:", "anthropic:")):
            raise ValueError("a provider does not return the loss on a given text. Name a causal model or its folder")
        name = name.removeprefix("local:")
        if not (folder := locate(name, info)) and name.startswith((".", "/", "~")):
            raise ValueError(f"there is no folder '{name}'")
        return str(folder or name)

    @model_validator(mode="after")
    def _low_is_below_high(self) -> Self:
        if self.low is not None and self.low >= (self.high or PAPER_HIGH):
            raise ValueError(f"low ({self.low:g}) must be below high ({self.high or PAPER_HIGH:g})")
        return self

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), "weights": model_stamp(self.model)}

    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        measured = pl.concat([pl.DataFrame(schema=MEASURED), *self._measured(records, context)])
        findings = [pl.DataFrame(schema=COLUMNS)]
        for (lang,), dialogues in measured.sort("lang", "seq").group_by("lang", maintain_order=True):
            if dialogues["ratios"].null_count():
                reason = f"the model cannot read {LANGUAGE_NAMES[str(lang)]}: name one that can in 'model'"
                refusal = {"verdict": "failed", "code": "unreadable_language", "reason": reason}
                findings.append(dialogues.select("seq", **{name: pl.lit(text) for name, text in refusal.items()}))
                continue
            bounds = self._bounds(dialogues, records, context)
            for part in dialogues.select("seq", "ratios").iter_slices():
                rows = [{"seq": seq, **self._finding(ratios, bounds)} for seq, ratios in part.iter_rows()]
                findings.append(pl.DataFrame(rows, schema=COLUMNS))
        return pl.concat(findings, how="diagonal")

    def _measured(self, records: Selection, context: Context) -> Iterator[pl.DataFrame]:
        """The ratios of each dialogue, or null where the model cannot read it."""
        readable, done = dict[str, bool](), 0
        for page in records.batches():
            dialogues = page.filter(pl.col("roles").list.len() > 2)
            done += page.height - dialogues.height
            for batch in dialogues.iter_slices(DIALOGUES_PER_COMMIT * max(engine().workers, 1)):
                rows = batch.select("seq", "digest", "lang").iter_rows()
                found = {row: each for row, each in zip(rows, map(readings_of, to_records(batch)), strict=True) if each}
                for lang in {lang for *_, lang in found} - readable.keys():
                    readable[lang] = can_spell(load_tokenizer(self.model), lang)
                legible = [reading for (*_, lang), each in found.items() if readable[lang] for reading in each]
                ratios = iter(self._ratios(legible, context))
                table = [
                    (*row, list(islice(ratios, len(each))) if readable[row[2]] else None) for row, each in found.items()
                ]
                yield pl.DataFrame(table, schema=MEASURED, orient="row")
                done += batch.height
                context.monitor.report(self.name, done, len(records))
        context.monitor.report(self.name, done, len(records))

    def _ratios(self, readings: Sequence[TurnInContext], context: Context) -> list[float]:
        """Losses are cached, so that new bounds or a few new records cost no more than their own work."""
        both = [*readings, *(reading.alone() for reading in readings)]
        by_key = {reading.key: reading for reading in both}

        def compute(keys: list[str]) -> Any:
            return np.array(shared_losses(self.model, self.window, [by_key[key] for key in keys]))

        cache = Cache(context.corpus, f"loss:{self.version}:{self.model}:{model_stamp(self.model)}:{self.window}")
        seqs = pl.Series([reading.seq for reading in both], dtype=pl.Int64)
        with_history, alone = cache.vectors([reading.key for reading in both], compute, seqs).reshape(2, -1)
        return list(map(float, with_history / np.maximum(alone, 1e-6)))

    def _bounds(self, dialogues: pl.DataFrame, records: Selection, context: Context) -> Bounds:
        bounds, source = Bounds(), "fixed"
        if self.bounds == "controls" and None in (self.low, self.high):
            # By digest, so that the order of the input, or a few more records, hardly moves the bounds.
            drawn = dialogues.unique("digest").sort("digest").head(self.controls)
            source = f"fixed, since controls need {FEWEST_CONTROLS} different dialogues"
            if drawn.height >= FEWEST_CONTROLS:
                turns = {record.seq: readings_of(record) for record in records.only(drawn["seq"])}
                rows = drawn.select("seq", "digest").iter_rows()
                chosen = [turns[seq][digest % len(turns[seq])] for seq, digest in rows]
                controls = (self._control_ratios(make(chosen), context) for make in (spliced, repeated))
                bounds = from_controls(dialogues["ratios"].explode().to_list(), *controls)
                source = f"from {drawn.height} spliced and {drawn.height} repeated controls"
        own = {name: value for name, value in (("low", self.low), ("high", self.high)) if value is not None}
        bounds = replace(bounds, **own)
        if len(own) < 2:
            language = LANGUAGE_NAMES[dialogues["lang"][0]]
            context.monitor.say(f"{self.name}: {language} is bounded at {bounds.low:g} and {bounds.high:g} ({source}).")
        return bounds

    def _control_ratios(self, controls: list[TurnInContext], context: Context) -> list[float]:
        ratios = list[float]()
        for start in range(0, len(controls), DIALOGUES_PER_COMMIT):
            ratios += self._ratios(controls[start : start + DIALOGUES_PER_COMMIT], context)
            context.monitor.report(f"{self.name} controls", len(ratios), len(controls))
        return ratios

    def _finding(self, ratios: list[float], bounds: Bounds) -> dict[str, Any]:
        lowest, highest = min(ratios), max(ratios)
        details = {"ratios": [round(ratio, 4) for ratio in ratios], "low": bounds.low, "high": bounds.high}
        finding = {"score": fmean(ratios), "details": json.dumps(details)}
        if lowest < bounds.low:
            reason = (
                f"turn {ratios.index(lowest) + 2} repeats what came before (ratio {lowest:.2f}, below {bounds.low:g})"
            )
            return finding | {"verdict": "drop", "code": "repeated_turn", "reason": reason}
        if highest > bounds.high:
            reason = f"turn {ratios.index(highest) + 2} seems unrelated to what came before"
            reason += f" (ratio {highest:.3f}, above {bounds.high:g})"
            return finding | {"verdict": self.unrelated, "code": "unrelated_turn", "reason": reason}
        reason = f"no turn repeats its history or breaks from it (ratios {lowest:.2f} to {highest:.2f})"
        return finding | {"verdict": "keep", "reason": reason}
