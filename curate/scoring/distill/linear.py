"""The CPU forms: a linear model on n-grams or on sentence embeddings. Applying the first needs only Polars."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from medcurate.store import MedcurateError, Monitor

from .figures import merit
from .matrix import Matrix

WEIGHTS, VOCABULARY = "weights.npy", "vocabulary.parquet"
MOST_TERMS = 300_000
STRENGTHS = (10.0, 100.0, 1.0, 0.1)
"""Inverse regularisation. The first wins a tie."""
LONGEST_EMBEDDED = 1_000
EMBEDDED_AT_ONCE = 256
LENGTH_TERM = "\tlength "


def terms(texts: Sequence[str]) -> pl.DataFrame:
    """`row`, `term`, `count`: words or Han characters, pairs of them, and the stems and endings of long words."""
    text, word = pl.col("text").str.to_lowercase().str.replace_all(r"\d+", "0"), pl.col("word")
    rows = pl.LazyFrame({"text": texts}, {"text": pl.String}).with_row_index("row")
    words = rows.select("row", word=text.str.extract_all(r"[\p{L}--\p{Han}]+|\S")).explode("word").drop_nulls()
    long = words.filter(word.str.len_chars() > 5)
    size = (pl.col("text").str.len_bytes().log1p() * 2).cast(pl.Int32).cast(pl.String)
    parts = [
        words.select("row", term=word),
        words.select("row", term=pl.when(pl.col("row") == pl.col("row").shift(-1)).then(word + " " + word.shift(-1))),
        long.select("row", term=word.str.head(5) + "-"),
        long.select("row", term="-" + word.str.tail(4)),
        rows.select("row", term=LENGTH_TERM + size),
    ]
    return pl.concat(parts).drop_nulls().group_by("row", "term").len("count").collect()


def _weighted(counts: pl.DataFrame, vocabulary: pl.DataFrame) -> pl.DataFrame:
    """TF-IDF of unit length, as `row`, `column`, `value`. The length term stands outside the norm."""
    value, is_length = pl.col("value"), pl.col("term").str.starts_with(LENGTH_TERM)
    known = counts.join(vocabulary.with_row_index("column"), on="term")
    known = known.with_columns(value=pl.when(~is_length).then((1 + pl.col("count").log()) * pl.col("idf")))
    return known.select("row", "column", (value / (value * value).sum().over("row").sqrt()).fill_null(1.0))


def _embedded(texts: Sequence[str], encoder: str, monitor: Monitor | None = None) -> Matrix:
    from medcurate.curate.models.embeddings import encode

    parts = []
    for start in range(0, len(texts), EMBEDDED_AT_ONCE):
        parts.append(encode([text[:LONGEST_EMBEDDED] for text in texts[start : start + EMBEDDED_AT_ONCE]], encoder))
        if monitor:
            monitor.report("embedding", start + len(parts[-1]), len(texts))
    return np.concatenate(parts, dtype=np.float64)


def fit(path: Path, examples: pl.DataFrame, classes: int, encoder: str | None, monitor: Monitor) -> dict[str, Any]:
    """Learn from the `train` rows, choose the strength on the `validation` rows, and save. Returns the choice."""
    path.mkdir(parents=True)
    texts, target, train = examples["text"].to_list(), examples["target"].to_numpy(), examples["part"] == "train"
    features = _embedded(texts, encoder, monitor) if encoder else _counted(path, texts, train, topical=bool(classes))
    learn, check = train.arg_true().to_numpy(), (~train).arg_true().to_numpy()
    weight = pl.col("weight")
    if classes:  # Each class weighs the same, so that a rare one is still found.
        weight = weight / weight.sum().over("target") * weight.sum() / classes
    row_weights, tried = examples.filter(train).select(weight).to_series().to_numpy(), []
    for done, strength in enumerate(STRENGTHS):
        monitor.report("fitting", done, len(STRENGTHS))
        weights = _weights(features[learn], target[learn], row_weights, classes, strength)
        tried.append((merit(features[check] @ weights[:-1] + weights[-1], target[check]), strength, weights))
    monitor.report("fitting", len(STRENGTHS), len(STRENGTHS))
    best, strength, weights = max(tried, key=lambda entry: entry[0])
    np.save(path / WEIGHTS, weights.astype(np.float32))
    return {"strength": strength, "validation": abs(best)}


def _counted(path: Path, texts: Sequence[str], train: pl.Series, *, topical: bool) -> Any:
    """A sparse matrix over the vocabulary of the training rows, which is saved."""
    from scipy.sparse import csr_array
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    counts = terms(texts)
    seen = counts.filter(pl.col("row").is_in(train.arg_true().implode())).group_by("term").len()
    if topical:  # Length, punctuation and function words tell a text's quality and its source, but not its subject.
        term = pl.col("term")
        of_words = term.str.contains(r"^(?:-?\p{L}+-?|\p{Han} \p{Han})$") & ~term.is_in(list(ENGLISH_STOP_WORDS))
        seen = seen.filter(of_words)
    if seen.is_empty():
        raise MedcurateError("The labelled records hold no words to learn from. Check which column is their text.")
    common = seen.filter(pl.col("len") >= pl.max("len").clip(upper_bound=2)).sort("len", "term", descending=True)
    vocabulary = common.head(MOST_TERMS).select("term", idf=1 + (train.sum() / pl.col("len")).log())
    vocabulary.write_parquet(path / VOCABULARY)
    rows, columns, values = (column.to_numpy() for column in _weighted(counts, vocabulary))
    return csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), (len(texts), len(vocabulary)))


def _weights(features: Any, target: Any, row_weights: Any, classes: int, strength: float) -> Matrix:
    """A column for each output, with the intercept as the last row."""
    from sklearn.linear_model import LogisticRegression, Ridge
    from sklearn.naive_bayes import MultinomialNB

    if classes and not isinstance(features, np.ndarray):
        # Naive Bayes credits every word of a subject. Logistic regression leans on the few that part the sample's
        # sources, and misses much of the subject in a new source.
        bayes = MultinomialNB(alpha=1 / strength).fit(features, target, sample_weight=row_weights)
        return np.vstack([bayes.feature_log_prob_.T, bayes.class_log_prior_])
    model = LogisticRegression(C=strength, max_iter=500) if classes else Ridge(1 / strength)
    model.fit(features, target, sample_weight=row_weights)
    weights = np.vstack([np.atleast_2d(model.coef_).T, np.atleast_1d(model.intercept_)])
    # scikit-learn keeps one column for two classes.
    return np.hstack([np.zeros_like(weights), weights]) if classes == 2 else weights


def predict(path: Path, texts: Sequence[str], encoder: str | None) -> Matrix:
    weights = np.load(path / WEIGHTS).astype(np.float64)
    if encoder:
        return np.asarray(_embedded(texts, encoder) @ weights[:-1] + weights[-1])
    rows, columns, values = (each.to_numpy() for each in _weighted(terms(texts), pl.read_parquet(path / VOCABULARY)))
    sums = [np.bincount(rows, values * head[columns], len(texts)) + head[-1] for head in weights.T]
    return np.stack(sums, axis=1)
