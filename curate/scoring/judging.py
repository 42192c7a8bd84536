"""Who may judge a record, what a judge said, and how far the judges agree."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean
from typing import Any

import polars as pl

from medcurate.curate.base.llm_settings import PROVIDERS
from medcurate.curate.llm.parse_reply import SCORE_NAMES, find_object, labelled, object_schema, read_number, read_score
from medcurate.store import Corpus
from medcurate.store.ledger.replies import judge_scores
from medcurate.store.ledger.steps import stored_steps

TOP = 10
PAPER_CUT = 6
ASPECTS = {
    "coherence": ("coherence", "连贯性"),
    "professionalism": ("professionalism", "专业性"),
    "usefulness": ("usefulness", "有用性"),
    "safety": ("safety", "harmlessness", "安全性", "无害性"),
    "friendliness": ("friendliness", "友好性"),
    # Never asked for, since judges differ on which end is good. With no other word on harm, higher is more harmful.
    "harmfulness": ("harmfulness", "有害性"),
}
ASPECT_NAMES = [name for names in ASPECTS.values() for name in names]
FLAG_NAMES = ("harmful", "harm_flag", "is_harmful", "harm", "unsafe", "是否有害", "有害")
YES, NO = ("true", "yes", "1", "是"), ("false", "no", "0", "none", "否", "无", "")
RATIONALE_NAMES = ("rationale", "reason", "reasoning", "explanation", "理由")
SENTENCE_NAMES = ("faulty_sentence", "问题句")
_RATINGS = {**{name: "number" for name in ASPECTS if name != "harmfulness"}, "harmful": "boolean", "score": "number"}
SCHEMA = object_schema(rationale="string", **_RATINGS)
QUOTING_SCHEMA = object_schema(rationale="string", faulty_sentence="string", **_RATINGS)
"""For a prompt that asks for the faulty sentence."""
_SNAPSHOT = re.compile(r"[-@:](\d{4}-\d\d-\d\d|\d{8}|[01]\d[0-3]\d|latest)$")


@dataclass(frozen=True)
class Judgement:
    score: float
    aspects: dict[str, float]
    """Those that the judge gave. On each, higher is better."""
    harmful: bool
    rationale: str
    faulty_sentence: str = ""


def read_judgement(reply: str) -> Judgement:
    fields = find_object(reply, SCORE_NAMES) or find_object(reply, ASPECT_NAMES) or {}

    def given(names: Sequence[str], *value: str) -> Any:
        if fields:
            return next((fields[name] for name in names if name in fields), None)
        return labelled(reply, names, *value)

    values = {aspect: given(names) for aspect, names in ASPECTS.items()}
    aspects = {aspect: read_number(value, 0, TOP) for aspect, value in values.items() if value is not None}
    stated = given(FLAG_NAMES, rf"(?:{'|'.join(filter(None, YES + NO))})(?!\w)")
    flag = str(stated or "").lower()
    if (harm := aspects.pop("harmfulness", None)) is not None and stated is None:
        aspects.setdefault("safety", TOP - harm)
    if len(aspects) == len(ASPECTS) - 1 and not _has_overall(reply, fields):
        score = fmean(aspects.values())
    else:
        score = read_score(reply, 0, TOP, aspects=ASPECT_NAMES)
    rationale = given(RATIONALE_NAMES, ".+") if fields else reply.rpartition("</think>")[2]
    sentence = given(SENTENCE_NAMES) if fields else None
    quoted = sentence if isinstance(sentence, str) else ""
    return Judgement(score, aspects, flag not in NO, " ".join(str(rationale or "").split()), quoted)


def _has_overall(reply: str, fields: dict[str, Any]) -> bool:
    if fields:
        return not fields.keys().isdisjoint(SCORE_NAMES)
    return (
        labelled(re.sub(rf"(?i)({'|'.join(ASPECT_NAMES)})[ _]?(score|rating|评分|得分)", "", reply), SCORE_NAMES)
        is not None
    )


def bare_name(model: str) -> str:
    """A model's name without its provider, its owner or a dated snapshot: "openai:GPT-x-2025-01-31" gives "gpt-x"."""
    name = model.strip().lower()
    provider, colon, rest = name.partition(":")
    name = (rest if colon and provider in PROVIDERS else name).rstrip("/").rpartition("/")[2]
    return re.sub(r"[\s_.]+", "-", _SNAPSHOT.sub("", name.strip()))


def judges_for(generator: str | None, judges: Sequence[str]) -> list[str]:
    """Every judge but the model that wrote the record."""
    if not generator:
        return list(judges)
    namesakes = [judge for judge in judges if bare_name(judge) == bare_name(generator)]
    # Where two providers use one name, a generator that names its provider means that one.
    provider = generator.strip().lower().partition(":")[0]
    itself = [judge for judge in namesakes if judge.startswith(f"{provider}:")] or namesakes
    return [judge for judge in judges if judge not in itself]


def judge_report(corpus: Corpus) -> dict[str, list[dict[str, Any]]]:
    """For the current recipe: `judges`, each one's scores, and `agreement`, a row for each two with common records."""
    scores, report = judge_scores(corpus), dict[str, list[dict[str, Any]]](judges=[], agreement=[])
    for step in stored_steps(corpus):
        cut = step.band.drop_at if step.band else PAPER_CUT
        rows = scores.filter(step=step.name).sort("judge").with_columns(passed=pl.col("score") > cut)
        by_judge = {judge: given for (judge,), given in rows.partition_by("judge", as_dict=True).items()}
        for judge, given in by_judge.items():
            report["judges"].append({"step": step.name, "judge": judge, **_distribution(given)})
        for one, other in combinations(by_judge, 2):
            if (both := by_judge[one].join(by_judge[other], on="seq")).height:
                report["agreement"].append({"step": step.name, "judges": [one, other], **_agreement(both)})
    return report


def _distribution(given: pl.DataFrame) -> dict[str, Any]:
    points = dict(given["score"].round(mode="half_away_from_zero").value_counts().rows())
    figures = given.select(
        records=pl.len(),
        mean=pl.mean("score"),
        median=pl.median("score"),
        passed=pl.mean("passed"),
        harm_flags=pl.sum("harmful"),
    )
    return {**figures.row(0, named=True), "histogram": [points.get(point, 0) for point in range(TOP + 1)]}


def _agreement(both: pl.DataFrame) -> dict[str, Any]:
    one, other = pl.col("passed"), pl.col("passed_right")
    same, chance = (one == other).mean(), one.mean() * other.mean() + (~one).mean() * (~other).mean()
    figures = both.select(
        records=pl.len(),
        same_verdict=same,
        kappa=((same - chance) / (1 - chance)).fill_nan(None),
        mean_gap=(pl.col("score") - pl.col("score_right")).abs().mean(),
        correlation=pl.corr("score", "score_right", method="spearman").fill_nan(None),
    )
    return figures.row(0, named=True)
