"""Passing mentions: how many wait for a physician, and what is kept, with and without settling.

`keyword_settling.py` measures the test half; `tune` measures the other; `fit` rewrites recipes/terms/mentions.json.
Each test sample is 200 records drawn at random from those that score over 0.75 before settling.
"""

import json
import sys
import tempfile
from pathlib import Path

import polars as pl
from common import print_table
from keyword_corpus import halves, labels, term_list

from medcurate import Corpus, run_passes
from medcurate.curate.rules.keywords import mentions
from medcurate.curate.rules.keywords.terms import load_terms
from medcurate.curate.rules.keywords.topic import Topic
from medcurate.store.records import to_frame

SPECIALTIES = {"tune": ("endocrinology", "cardiology"), "test": ("endocrinology", "nephrology")}
WORDS = ["points", "lateness"]
MODELS = {"words": WORDS, "sense": [*WORDS, "question_nearness", "answer_nearness"]}


def labelled_mentions(specialty: str) -> pl.DataFrame:
    about, listed = labels(specialty, "tune"), load_terms(term_list(specialty))
    batch = to_frame(record for record in halves()["tune"] if record.id in about)
    scores = Topic(listed, None).scores(batch, 3, 1)
    features = mentions.with_sense(mentions.word_features(batch, scores), batch["row"], listed.terms, None)
    features = features.with_columns(about=batch["id"].replace_strict(about))
    return features.filter(scores.select(mentions.IS_MENTION).to_series())


def fit() -> None:
    from sklearn.linear_model import LogisticRegression

    rows, fitted = pl.concat(map(labelled_mentions, SPECIALTIES["tune"])), {}
    for name, columns in MODELS.items():
        values = rows.select(columns).to_numpy()
        mean, spread = values.mean(axis=0), values.std(axis=0)
        model = LogisticRegression(C=0.5).fit((values - mean) / spread, rows["about"])
        slopes = model.coef_[0] / spread
        weights = {**dict(zip(columns, slopes, strict=True)), "bias": model.intercept_[0] - slopes @ mean}
        fitted[name] = {column: round(float(weight), 3) for column, weight in weights.items()}
    mentions.WEIGHTS.write_text(json.dumps(fitted, indent=2) + "\n", encoding="utf-8")


def measure(half: str) -> None:
    table = []
    with tempfile.TemporaryDirectory() as folder, Corpus(Path(folder) / "workspace") as corpus:
        corpus.add(halves()[half])
        for specialty in SPECIALTIES[half]:
            about = labels(specialty, half)
            for settle in (False, True):
                run_passes(corpus, {"passes": [{"keyword": {"terms": term_list(specialty), "settle": settle}}]})
                kept, waiting = ({record.id for record in corpus.select(status)} for status in ("kept", "review"))
                right, unsure = ([about[each] for each in about.keys() & ids] for ids in (kept, waiting))
                shares = [(sum(right), len(right)), (sum(right), sum(about.values())), (sum(unsure), len(unsure))]
                cells = [f"{part} of {whole} ({part / max(whole, 1):.2f})" for part, whole in shares]
                table.append([specialty, "settled" if settle else "not settled", len(kept), len(waiting), *cells])
    print_table(["specialty", "mentions", "kept", "wait", "precision", "yield", "waiting, on the subject"], table)


if __name__ == "__main__":
    fit() if sys.argv[1:] == ["fit"] else measure(sys.argv[1] if sys.argv[1:] else "test")
