"""Telling a copy of a test item from a record that only shares its site's template.

A site may answer hundreds of questions in nearly the same words. When an item is found in records that ask many
different things, only those that also have its subject, the rarest words of its question, repeat it.
"""

from collections.abc import Mapping

import polars as pl

from medcurate.store.columns import has_role, text_of, whole_text
from medcurate.store.db.database import Database

from .benchmark_overlap import plain

HITS = pl.Schema({"seq": pl.Int64, "item_seq": pl.Int64, "what": pl.String, "question": pl.String, "text": pl.String})
CROWD = 5
"""From this many different questions, the wording that they share with an item is a template."""
BACKGROUND = 20_000


def asked() -> pl.Expr:
    """A record's question, or a document's text."""
    return pl.when(has_role("user")).then(text_of("user")).otherwise(whole_text())


def without_template_matches(db: Database, hits: pl.DataFrame, questions: Mapping[int | None, str]) -> pl.DataFrame:
    """`hits` pairs records with the items that they seem to hold, and `questions` has the items' own."""
    if hits.is_empty():
        return hits
    subjects = dict(db.rows("SELECT seq, subject FROM template_items"))
    crowds = hits.group_by("item_seq").agg(_words(pl.col("question")).list.join(" ").n_unique())
    if new := [seq for seq, size in crowds.rows() if size >= CROWD and seq not in subjects]:
        query = f"SELECT roles, texts FROM records WHERE seq % (SELECT count(*) // {BACKGROUND} + 1 FROM records) = 0"
        background = db.frame(query).select(plain(asked().str.head(1000))).to_series()
        for seq in new:
            subjects[seq] = _subject(questions[seq], background)
            db.execute("INSERT INTO template_items VALUES (?, ?)", [seq, subjects[seq]])
    suspects = hits.with_row_index().filter(pl.col("item_seq").is_in(list(subjects)))
    spared = [
        index
        for index, seq, text in suspects.select("index", "item_seq", plain(pl.col("text"))).rows()
        if 2 * sum(word in text for word in subjects[seq]) < len(subjects[seq])
    ]
    return hits.filter(~pl.int_range(pl.len()).is_in(spared))


def _words(text: pl.Expr) -> pl.Expr:
    return plain(text).str.extract_all(r"\p{Han}+|[\p{L}\p{N}--\p{Han}]+")


def _subject(question: str, background: pl.Series) -> list[str]:
    words = set[str]()
    for run in pl.select(_words(pl.lit(question))).item():
        # Chinese has no spaces, so each pair of characters stands for a word.
        words |= {run[at : at + 2] for at in range(len(run) - 1)} if len(run.encode()) >= 3 * len(run) else {run}
    counts = {word: max(1, int(background.str.contains(word, literal=True).sum())) for word in words}
    return sorted(word for word, count in counts.items() if count <= 2 * min(counts.values()))
