"""Deita's score (Liu et al., 2024), as Aquila-Med applies it to medical dialogue."""

import json
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, Self

import polars as pl
from pydantic import Field, ValidationInfo, field_validator, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import split_model
from medcurate.curate.base.passes import Pass, RecordPass, Scored
from medcurate.curate.base.reasons import word_code
from medcurate.curate.models.language_support import LANGUAGE_NAMES
from medcurate.curate.scoring.deita.choose import BUILT_IN, PROVIDERS, choose, kind_of
from medcurate.curate.scoring.deita.formats import DEITA_FILE, OWN_FILE
from medcurate.curate.scoring.rating import DROP_AT, HIGHEST, KEEP_AT, LOWEST, Rating, Scorer, Turn, Unrated, turns_of
from medcurate.store import Selection
from medcurate.store.base.config import locate
from medcurate.store.ledger.bounds import Band
from medcurate.store.ledger.steps import FINDINGS
from medcurate.store.records import to_records

from .diversity import Diversity

POOR_QUALITY = 2.0
PROMPT_FILES = {"digits": (OWN_FILE, DEITA_FILE), "llm": ("deita.yaml",)}
COLUMNS = {name: FINDINGS[name] for name in ("verdict", "doubtful", "score", "code", "reason", "details")}


class Deita(Scored, RecordPass):
    """Score each turn by its question's complexity times its answer's quality, and keep the best.

    Both run from 1 to 6, so scores run from 1 to 36. A dialogue gets the mean of its turns.
    """

    name = "deita"
    kinds = ("conversation", "choice", "preference")
    not_measured = Scored.not_measured | {"diversity", "prompts"}

    scorer: str = Field("estimate", min_length=1)
    """estimate (no key, no GPU), deita (the released 7B models), any causal model's name or folder, a distilled
    folder, or openai:NAME, anthropic:NAME or local:NAME."""
    complexity_model: str | None = None
    """A second causal model to rate complexity, where `scorer` names one that rates quality."""
    prompts: Path | None = None
    """A folder with your own deita.yaml (for a provider's model) or digits.yaml (for a causal model), or with
    Deita's llama_scorer.py, which has the format that the released scorers were trained on."""
    complexity: bool = True
    """Set to false to judge by the answer alone: the score is then quality times quality, on the same scale."""
    hold_doubtful: bool = True
    """Send a likely advertisement, or a poor answer to a hard question, to review even if it scores enough to keep."""
    keep_at: float = KEEP_AT
    """Keep a record that scores this or more."""
    drop_at: float = DROP_AT
    """Drop a record that scores this or less. Scores between the two bounds go to review."""
    diversity: float | None = Field(None, gt=0, le=1)
    """Then walk down by score, and drop what is more similar than this to a record already chosen. Deita uses 0.9."""

    @field_validator("scorer", "complexity_model")
    @classmethod
    def _locate_model(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is None or name in BUILT_IN:
            return name
        if name.startswith(PROVIDERS):
            split_model(name)
            return name
        if folder := locate(name, info):
            return str(folder)
        if near := get_close_matches(name.lower(), BUILT_IN, n=1, cutoff=0.75):
            raise ValueError(f"there is no scorer '{name}'. Did you mean '{near[0]}'?")
        if name.startswith((".", "/", "~")):
            raise ValueError(f"there is no folder '{name}'")
        if ":" in name:
            raise ValueError(f"'{name}' names no provider. Start it with one of {', '.join(PROVIDERS)}")
        return name

    @field_validator("prompts")
    @classmethod
    def _locate_prompts(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        folder = path and locate(path, info)
        if path and not (folder and folder.is_dir()):
            raise ValueError(f"there is no folder '{path}' beside the recipe or in the working folder")
        return folder

    @model_validator(mode="after")
    def _options_suit_the_scorer(self) -> Self:
        kind = kind_of(self.scorer)
        if self.complexity_model and (kind != "digits" or kind_of(self.complexity_model) != "digits"):
            raise ValueError("with complexity_model, it and scorer must each be a causal model's name or folder")
        if self.prompts and kind not in PROMPT_FILES:
            raise ValueError("this scorer uses no prompts: remove 'prompts', or name a language model in 'scorer'")
        if self.prompts and not any((self.prompts / name).is_file() for name in PROMPT_FILES[kind]):
            names = " or ".join(PROMPT_FILES[kind])
            raise ValueError(f"this scorer reads {names}, and the folder '{self.prompts}' has none")
        return self

    @cached_property
    def _scorer(self) -> Scorer:
        return choose(self.scorer, self.complexity_model, self.prompts)

    @property
    def batch_size(self) -> int:  # type: ignore[override]
        return self._scorer.batch_size

    @property
    def remote(self) -> bool:
        return self._scorer.remote

    @property
    def threaded(self) -> bool:
        return self.scorer == "estimate"

    def asks(self) -> Sequence[str]:
        return [self.scorer] if self.scorer.startswith(PROVIDERS) else []

    def check(self) -> None:
        self._scorer.check()

    def fingerprint(self) -> dict[str, Any]:
        # At their defaults these two are left out, so that ratings stored without them still stand.
        options = super().fingerprint().items()
        settings = {key: value for key, value in options if not (key in ("complexity", "hold_doubtful") and value)}
        return {**settings, "depends_on": self._scorer.fingerprint()}

    def steps(self) -> Sequence[Pass]:
        if self.diversity is None:
            return [self]
        return [self, Diversity(similarity=self.diversity, keep_count=self.keep_count, review_share=self.review_share)]

    def band(self) -> Band:
        if self.diversity is not None and self.keep_count is not None:
            return Band(LOWEST, LOWEST)  # The walk does the counting.
        return super().band()

    def prepare(self, records: Selection, context: Context) -> None:
        if caveat := getattr(self._scorer, "caveat", ""):
            context.monitor.say(caveat)
        for lang, count in records.index["lang"].value_counts(sort=True).iter_rows():
            if not self._scorer.reads(lang):
                context.monitor.say(f"deita: {count:,} records fail, because {self._refusal(lang).reason}.")
        if self.remote:
            from medcurate.curate.llm.dry_run import send_batch_jobs

            send_batch_jobs(self, records, context)

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        readable = {lang: self._scorer.reads(lang) for lang in batch["lang"].unique()}
        records = list(to_records(batch))
        turns = [turns_of(record) if readable[record.lang] else [] for record in records]
        results = iter(self._rate([turn for each in turns for turn in each], context))
        findings = [
            self._finding(list(islice(results, len(each))) if readable[lang] else [self._refusal(lang)])
            for lang, each in zip(batch["lang"], turns, strict=True)
        ]
        return pl.DataFrame(findings, schema=COLUMNS)

    def _rate(self, turns: list[Turn], context: Context) -> Sequence[Rating | Unrated]:
        return [_on_the_scale(result) for result in self._scorer.rate(turns, context)] if turns else []

    def _refusal(self, lang: str) -> Unrated:
        reason = f"the scorer cannot read {LANGUAGE_NAMES[lang]}: name one that can in 'scorer'"
        return Unrated(reason, "unreadable_language")

    def _finding(self, results: list[Rating | Unrated]) -> dict[str, Any]:
        if not results:
            return {"verdict": "drop", "code": "no_answer", "reason": "there is no answer to score"}
        ratings = []
        for result in results:
            if isinstance(result, Unrated):
                return {"verdict": "failed", "code": result.code, "reason": result.reason}
            ratings.append(result)
        turns = [(round(each.complexity, 3), round(each.quality, 3)) for each in ratings]
        complexity, quality = (sum(each) / len(turns) for each in zip(*turns, strict=True))
        details: dict[str, Any] = {"complexity": round(complexity, 3), "quality": round(quality, 3)}
        reason = f"complexity {complexity:.1f} × " * self.complexity + f"quality {quality:.1f}"
        number, weakest = min(enumerate(ratings, 1), key=lambda each: (not each[1].doubtful, each[1].quality))
        said = word_code(self.name, weakest.fault, {})
        remark = said[0].lower() + said[1:] if said else weakest.remark
        if len(ratings) > 1:
            details["turns"] = turns
            reason += f" on average over {len(ratings)} turns"
            remark = remark and f"turn {number} is the weakest: {remark}"
        if quality < POOR_QUALITY:
            reason += ", which is poor"
        return {
            "score": sum((demand if self.complexity else level) * level for demand, level in turns) / len(turns),
            # A hard question must not carry a poor answer past the bound unseen.
            "doubtful": self.hold_doubtful and (quality < POOR_QUALITY or weakest.doubtful),
            "code": weakest.fault if weakest.doubtful or quality**2 < KEEP_AT else None,
            "reason": f"{reason} ({self._scorer.label}){': ' if remark else ''}{remark}",
            "details": json.dumps({**details, "scorer": self.scorer}, ensure_ascii=False),
        }


def _on_the_scale(result: Rating | Unrated) -> Rating | Unrated:
    if isinstance(result, Rating) and not all(LOWEST <= n <= HIGHEST for n in (result.complexity, result.quality)):
        return Unrated(f"the scorer gave {result.complexity:g} and {result.quality:g}, where 1 to 6 is allowed")
    return result
