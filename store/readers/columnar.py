"""The fast path: a block of regular rows becomes records without passing through Python.

It must give exactly what `shapes` gives, and declines any block where it might not.
"""

from collections.abc import Sequence

import polars as pl

from ..records import NEW_RECORDS
from .layout import Layout
from .rows import MAX_RECORD_BYTES
from .transcripts import as_dialogue
from .values import BLANKS, COMBINING

# Enough to tell that a text may be a transcript.
_LABELLED = r"^[^\n:：\]】]{1,80}[:：\]】]"


def applies(layout: Layout) -> bool:
    simple = {"id", "generator", "question", "input", "answer", "text"}
    return (
        layout.shape in ("qa", "document")
        and layout.fields.keys() <= simple
        and all(len(columns) == 1 for columns in layout.fields.values())
    )


def records_frame(numbers: Sequence[int], frame: pl.DataFrame, layout: Layout) -> pl.DataFrame | None:
    columns = {field: frame[names[0]] for field, names in layout.fields.items()}
    if any(column.dtype == pl.Boolean for column in columns.values()):
        return None
    texts = pl.DataFrame({field: _tidy(column.cast(pl.String).fill_null("")) for field, column in columns.items()})
    if layout.shape == "document":
        kind, parts = "document", {"text": pl.col("text")}
    else:
        asked = pl.col("question")
        if "input" in columns:
            asked = pl.concat_str(asked, "input", separator="\n").str.strip_chars("\n")
        kind, parts = "conversation", {"user": asked, "assistant": pl.col("answer")}
    rest = pl.DataFrame({f"{place}": frame[name] for place, name in enumerate(layout.rest)})
    meta = rest.to_struct().struct.rename_fields(layout.rest).struct.json_encode() if layout.rest else pl.lit("{}")
    records = texts.select(
        row=pl.Series(numbers, dtype=pl.Int64),
        id=_or_null("id", texts),
        kind=pl.lit(kind),
        generator=_or_null("generator", texts),
        roles=pl.lit(list(parts)),
        texts=pl.concat_list(parts.values()),
        meta=meta,
    )
    sizes = texts.select(**{role: text.str.len_bytes() for role, text in parts.items()})
    if (sizes.min_horizontal() == 0).any():
        return None
    if (sizes.sum_horizontal() + records["meta"].str.len_bytes() > MAX_RECORD_BYTES).any():
        return None
    if kind == "document" and _has_dialogue(texts["text"]):
        return None
    return records.cast(NEW_RECORDS)


def _has_dialogue(texts: pl.Series) -> bool:
    return any(map(as_dialogue, texts.filter(texts.str.contains(_LABELLED))))


def _tidy(texts: pl.Series) -> pl.Series:
    if texts.str.contains("\r", literal=True).any():
        texts = texts.str.replace_all("\r\n?", "\n")
    if (detached := texts.str.contains(COMBINING)).any():
        texts = texts.clone().scatter(detached.arg_true(), texts.filter(detached).str.normalize("NFC"))
    return texts.str.strip_chars(BLANKS)


def _or_null(field: str, texts: pl.DataFrame) -> pl.Expr:
    return pl.when(pl.col(field) != "").then(field) if field in texts.columns else pl.lit(None, pl.String)
