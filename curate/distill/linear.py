"""The CPU forms: a linear model on n-grams or on sentence embeddings. Applying the first needs only Polars."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ...store import Monitor
from .figures import merit
from .student import Matrix

WEIGHTS, VOCABULARY = "weights.npy", "vocabulary.parquet"
MOST_TERMS = 300_000
STRENGTHS = (10.0, 100.0, 1.0, 0.1)
"""Inverse regularisation. The first wins a tie."""
LONGEST_EMBEDDED = 1_000
EMBEDDED_AT_ONCE = 256
LENGTH_TERM = "\tlength "


def terms(texts: Sequence[str], *, with_length: bool = True) -> pl.DataFrame:
    """`row`, `term`, `count`: words or Han characters, pairs of them, and the stems and endings of long words."""
    text, word = pl.col("text").str.to_lowercase().str.replace_all(r"\d+", "0"), pl.col("word")
    rows = pl.LazyFrame({"text": texts}, {"text": pl.String}).with_row_index("row")
    words = rows.select("row", word=text.str.extract_all(r"[\p{L}--\p{Han}]+|\S")).explode("word").drop_nulls()
    long = words.filter(word.str.len_chars() > 5)
    parts = [
        words.select("row", term=word),
        words.select("row", term=pl.when(pl.col("row") == pl.col("row").shift(-1)).then(word + " " + word.shift(-1))),
        long.select("row", term=word.str.head(5) + "-"),
        long.select("row", term="-" + word.str.tail(4)),
    ]
    if with_length:
        size = (pl.col("text").str.len_bytes().log1p() * 2).cast(pl.Int32).cast(pl.String)
        parts.append(rows.select("row", term=LENGTH_TERM + size))
    return pl.concat(parts).drop_nulls().group_by("row", "term").len("count").collect()


def _weighted(counts: pl.DataFrame, vocabulary: pl.DataFrame) -> pl.DataFrame:
    """TF-IDF of unit length, as `row`, `column`, `value`. The length term stands outside the norm."""
    value, is_length = pl.col("value"), pl.col("term").str.starts_with(LENGTH_TERM)
    known = counts.join(vocabulary.with_row_index("column"), on="term")
    known = known.with_columns(value=pl.when(~is_length).then((1 + pl.col("count").log()) * pl.col("idf")))
    return known.select("row", "column", (value / (value * value).sum().over("row").sqrt()).fill_null(1.0))


def _embedded(texts: Sequence[str], encoder: str, monitor: Monitor | None = None) -> Matrix:
    from ..embeddings import encode

    parts = []
    for start in range(0, len(texts), EMBEDDED_AT_ONCE):
        parts.append(encode([text[:LONGEST_EMBEDDED] for text in texts[start : start + EMBEDDED_AT_ONCE]], encoder))
        if monitor:
            monitor.report("embedding", start + len(parts[-1]), len(texts))
    return np.concatenate(parts, dtype=np.float64)


def fit(path: Path, examples: pl.DataFrame, classes: int, encoder: str | None, monitor: Monitor) -> dict[str, Any]:
    """Learn from the `train` rows, choose the strength on the `validation` rows, and save. Returns the choice."""
    from scipy.sparse import csr_array
    from sklearn.linear_model import LogisticRegression, Ridge

    path.mkdir(parents=True)
    texts, target, train = examples["text"].to_list(), examples["target"].to_numpy(), examples["part"] == "train"
    if encoder:
        features = _embedded(texts, encoder, monitor)
    else:
        # How long a text is says something of its quality, and of its domain only by accident.
        counts = terms(texts, with_length=not classes)
        seen = counts.filter(pl.col("row").is_in(train.arg_true().implode())).group_by("term").len()
        common = seen.filter(pl.col("len") >= min(2, seen["len"].max())).sort("len", "term", descending=True)
        vocabulary = common.head(MOST_TERMS).select("term", idf=1 + (train.sum() / pl.col("len")).log())
        vocabulary.write_parquet(path / VOCABULARY)
        rows, columns, values = (column.to_numpy() for column in _weighted(counts, vocabulary))
        features = csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), (len(texts), len(vocabulary)))
    learn, check = train.arg_true().to_numpy(), (~train).arg_true().to_numpy()
    tried = []
    for done, strength in enumerate(STRENGTHS):
        monitor.report("fitting", done, len(STRENGTHS))
        model = (
            LogisticRegression(C=strength, class_weight="balanced", max_iter=500) if classes else Ridge(1 / strength)
        )
        model.fit(features[learn], target[learn], sample_weight=examples["weight"].to_numpy()[learn])
        weights = np.vstack([np.atleast_2d(model.coef_).T, np.atleast_1d(model.intercept_)])
        if classes == 2:  # scikit-learn keeps one column for two classes.
            weights = np.hstack([np.zeros_like(weights), weights])
        tried.append((merit(features[check] @ weights[:-1] + weights[-1], target[check]), strength, weights))
    monitor.report("fitting", len(STRENGTHS), len(STRENGTHS))
    best, strength, weights = max(tried, key=lambda entry: entry[0])
    np.save(path / WEIGHTS, weights.astype(np.float32))
    return {"strength": strength, "validation": abs(best)}


def predict(path: Path, texts: Sequence[str], encoder: str | None) -> Matrix:
    weights = np.load(path / WEIGHTS).astype(np.float64)
    if encoder:
        return np.asarray(_embedded(texts, encoder) @ weights[:-1] + weights[-1])
    rows, columns, values = (each.to_numpy() for each in _weighted(terms(texts), pl.read_parquet(path / VOCABULARY)))
    sums = [np.bincount(rows, values * head[columns], len(texts)) + head[-1] for head in weights.T]
    return np.stack(sums, axis=1)
