"""Refining the shipped scorer by physicians' answers, a judge's verdicts or a column of ratings."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
import xxhash

from medcurate.curate.llm.prompts import languages, prompt_language
from medcurate.curate.scoring.estimate.features import Pair
from medcurate.curate.scoring.estimate.files import weights_digest
from medcurate.curate.scoring.estimate.refine import refit_pairs
from medcurate.curate.scoring.estimate.scorer import as_one_pair, estimate
from medcurate.store import Corpus, Monitor
from medcurate.store.base.files import atomic_path
from medcurate.store.queries.judged import judged_records
from medcurate.store.records import Record, to_records

from .config import BEST_QUALITY, DistillConfig
from .labels import COLUMN_SAMPLE, column_scores
from .physician_labels import physician_labels
from .student import CORRECTION, Student

FOLDS = 4
FIT_SHARE = {"keep": 1.0, "review": 0.5, "drop": 0.0}
SCORED_KINDS = ("conversation", "preference")


def verdicts(corpus: Corpus, config: DistillConfig) -> list[tuple[Pair, float]]:
    """Pairs, each with how fit it is from 0 to 1. Where a physician and a judge saw a record, the physician counts."""
    found: list[tuple[Record, float]] = []
    most = config.sample or COLUMN_SAMPLE
    if config.from_reviews:
        found = [(record, score / BEST_QUALITY) for record, score in physician_labels(corpus)]
    if config.from_judge:
        judged = judged_records(corpus).filter(~pl.col("seq").is_in([record.seq for record, _ in found]))
        for batch in judged.sample(most, config.seed).batches():
            found += zip(to_records(batch), batch["verdict"].replace_strict(FIT_SHARE), strict=True)
    if config.label_column:
        # What the scorer dropped is rated too, and has most to teach it.
        rated = corpus.select("kept", "review", "dropped").sample(most, config.seed)
        found = [(record, score / BEST_QUALITY) for record, score in column_scores(rated, config)]
    return [(as_one_pair(record), fit) for record, fit in found if record.kind in SCORED_KINDS]


def refine(examples: list[tuple[Pair, float]], config: DistillConfig, monitor: Monitor) -> Student:
    """Fit the correction on all of the examples. Its figures are cross-validated, since verdicts are few."""
    pairs, fit = [pair for pair, _ in examples], np.array([each for _, each in examples])
    folds = np.array([xxhash.xxh3_64_intdigest(question.encode(), config.seed) % FOLDS for question, _ in pairs])
    before, after = estimate(pairs).fit, np.zeros(len(pairs))
    for fold in range(FOLDS):
        monitor.report("fitting", fold, FOLDS + 1)
        learn, asked = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        refined = refit_pairs([pairs[n] for n in learn], fit[learn].tolist())
        after[asked] = estimate([pairs[n] for n in asked], refined).fit
    langs = np.array([prompt_language(lang) for lang in languages([" ".join(pair) for pair in pairs])])
    groups = {"all": langs != ""} | (
        {lang: langs == lang for lang in sorted(set(langs))} if len(set(langs)) > 1 else {}
    )
    figures = [
        {"language": str(name), **_figures(fit[rows], before[rows], after[rows])} for name, rows in groups.items()
    ]
    report = {
        "taught_by": config.taught_by,
        "labels": {"labelled": len(pairs)},
        "corrects": weights_digest(),
        "heads": {"quality": {"records": {"train": len(pairs)}, "held_out": figures}},
    }
    with atomic_path(config.folder) as draft:
        draft.mkdir(parents=True, exist_ok=True)
        refit_pairs(pairs, fit.tolist()).save(draft / CORRECTION)
        digest = xxhash.xxh3_64_hexdigest((draft / CORRECTION).read_bytes())
        student = Student(draft, "deita", "estimate", None, [], None, ["en", "zh"], digest, report)
        student.save_card()
    monitor.report("fitting", FOLDS + 1, FOLDS + 1)
    return replace(student, folder=config.folder)


def _figures(fit: Any, before: Any, after: Any) -> dict[str, Any]:
    from sklearn.metrics import roc_auc_score

    good = fit > 0.5
    return {"records": len(fit)} | {
        f"auc {name}": float(roc_auc_score(good, scores)) if 0 < good.sum() < len(good) else None
        for name, scores in (("as shipped", before), ("refined", after))
    }
