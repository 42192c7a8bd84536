"""Passing mentions: how many wait for a physician, and what is kept, with and without settling.

`keyword_settling.py` measures the test half; `tune` measures the other; `fit` rewrites recipes/terms/mentions.json.
Each test sample is 200 records drawn at random from those that score over 0.75 before settling. Lists that are drafted
from the corpus are accepted whole, and the first 60 kept records of each, in the order of a hash, are labelled.
"""

import json
import sys
import tempfile
import zlib
from pathlib import Path

import polars as pl

from benchmarks.helpers.common import print_table
from benchmarks.helpers.keyword_corpus import DATA, halves, labels, term_list
from medcurate import Corpus, run_passes
from medcurate.curate.base.context import Context
from medcurate.curate.rules.keywords import mentions
from medcurate.curate.rules.keywords.terms import load_terms
from medcurate.curate.rules.keywords.topic import Topic
from medcurate.store.records import to_frame
from medcurate.ui.workflows.running.terms import draft_specialty, save_specialty

SPECIALTIES = {"tune": ("endocrinology", "cardiology"), "test": ("endocrinology", "nephrology")}
DRAWN = 60
NOT_TO_SHIP = ("llama:", "medicationqa:")  # For research only, and with no stated licence.
WORDS = ["points", "lateness"]
MODELS = {"words": WORDS, "sense": [*WORDS, "nearness"]}


def labelled_mentions(specialty: str) -> pl.DataFrame:
    about, listed = labels(specialty, "tune"), load_terms(term_list(specialty))
    batch = to_frame(
        record for record in halves()["tune"] if record.id in about and not record.id.startswith(NOT_TO_SHIP)
    )
    scores = Topic(listed, None).scores(batch, 3, 1)
    features = mentions.with_sense(mentions.word_features(batch, scores), batch["row"], listed.terms, None)
    features = features.with_columns(about=batch["id"].replace_strict(about))
    return features.filter(scores.select(mentions.IS_MENTION).to_series())


def fit() -> None:
    from sklearn.linear_model import LogisticRegression

    rows, fitted = pl.concat(map(labelled_mentions, SPECIALTIES["tune"])), {}
    print(f"Fitting on {rows.height} mentions.")
    for name, columns in MODELS.items():
        values = rows.select(columns).to_numpy()
        mean, spread = values.mean(axis=0), values.std(axis=0)
        model = LogisticRegression(C=0.5).fit((values - mean) / spread, rows["about"])
        slopes = model.coef_[0] / spread
        weights = {**dict(zip(columns, slopes, strict=True)), "bias": model.intercept_[0] - slopes @ mean}
        fitted[name] = {column: round(float(weight), 3) for column, weight in weights.items()}
    mentions.WEIGHTS.write_text(json.dumps(fitted, indent=2) + "\n", encoding="utf-8")


def share(flags: list[bool], whole: int | None = None) -> str:
    whole = len(flags) if whole is None else whole
    return f"{sum(flags)} of {whole} ({sum(flags) / max(whole, 1):.2f})"


def outcome(corpus: Corpus, specialty: str, half: str, terms: str, sample: str, *, settle: bool) -> list[object]:
    run_passes(corpus, {"passes": [{"keyword": {"terms": terms, "settle": settle}}]})
    kept, waiting = ({str(record.id) for record in corpus.select(status)} for status in ("kept", "review"))
    about = labels(specialty, half)
    right = found = [about[each] for each in about.keys() & kept]
    if sample != half:
        own, drawn = labels(specialty, sample), sorted(kept, key=lambda each: zlib.crc32(each.encode()))[:DRAWN]
        right = [own[each] for each in drawn if each in own]
        if missing := [each for each in drawn if each not in own]:
            print(f"Not labelled, {specialty} {sample}:", *missing, file=sys.stderr)
    waits = share([about[each] for each in about.keys() & waiting])
    return [len(kept), len(waiting), share(right), share(found, sum(about.values())), waits]


def measure(half: str) -> None:
    table = []
    with tempfile.TemporaryDirectory() as folder, Corpus(Path(folder) / "workspace") as corpus:
        corpus.add(halves()[half])
        for name in SPECIALTIES[half]:
            draft = draft_specialty(Context(corpus), name)
            drafted = str(save_specialty(corpus, draft, output=Path(folder) / f"{name}.yaml").terms_file)
            ways = [("a model's", term_list(name), half, False), ("a model's", term_list(name), half, True)]
            if half == "test":
                ways += [("by cosine", str(DATA / f"{name}.cosine.txt"), "kept", False)]
                ways += [("the corpus's", drafted, "kept", True)]
            for origin, terms, sample, settle in ways:
                table.append([name, origin, settle, *outcome(corpus, name, half, terms, sample, settle=settle)])
    print_table(["specialty", "list", "settled", "kept", "wait", "precision", "yield", "waiting, on it"], table)


if __name__ == "__main__":
    fit() if sys.argv[1:] == ["fit"] else measure(sys.argv[1] if sys.argv[1:] else "test")
