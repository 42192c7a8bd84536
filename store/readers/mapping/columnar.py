"""The fast path: a block of regular rows becomes records without passing through Python.

It must give exactly what `shapes` gives, and declines any block where it might not.
"""

from collections.abc import Sequence

import polars as pl

from medcurate.store.base.lists import flattened, nested
from medcurate.store.readers.cells import BLANKS, COMBINING, ESCAPES, tidy
from medcurate.store.readers.rows import MAX_RECORD_BYTES
from medcurate.store.records import NEW_RECORDS

from .fields import NO_DESCRIPTION
from .layout import Layout
from .shapes import ERROR_VALUE, MEDIA_SLOT
from .templates import SIGN
from .transcripts import as_dialogue, role_of

_FIELDS = {
    "qa": {"title", "question", "input", "answer"},
    "document": {"text"},
    "messages": {"messages"},
}
_MESSAGE_KEYS = (("role", "content"), ("from", "value"))
# Enough to tell that a text may be a transcript.
_LABELLED = r"^[^\n:：\]】]{0,200}[:：\]】]"

_Turns = tuple[pl.Series, pl.Series]


def applies(layout: Layout) -> bool:
    return (
        layout.shape in _FIELDS
        and layout.fields.keys() <= {"id", "generator", *_FIELDS[layout.shape]}
        and all(len(columns) == 1 for columns in layout.fields.values())
    )


def records_frame(numbers: Sequence[int] | pl.Series, frame: pl.DataFrame, layout: Layout) -> pl.DataFrame | None:
    columns = {field: frame[names[0]] for field, names in layout.fields.items()}
    chats = columns.pop("messages", None)
    if not all(column.dtype == pl.String or column.dtype.is_integer() for column in columns.values()):
        return None
    if any(frame[name].dtype.is_nested() for name in layout.rest):
        return None
    cells = pl.DataFrame({field: _tidy(column) for field, column in columns.items()})
    turns = _chats(chats) if chats is not None else _documents(cells) if "text" in columns else _exchanges(cells)
    if turns is None or _has_marks(flattened(turns[1])):
        return None
    # Polars reads a name such as "^a.*$" as a pattern, so the columns get theirs last.
    rest = pl.DataFrame({f"{place}": frame[name] for place, name in enumerate(layout.rest)})
    meta = rest.to_struct().struct.rename_fields(layout.rest).struct.json_encode() if layout.rest else pl.lit("{}")
    records = pl.DataFrame({**cells.to_dict(), "row": pl.Series(numbers, dtype=pl.Int64)}).select(
        "row",
        id=_or_null("id", cells),
        kind=pl.lit("document" if layout.shape == "document" else "conversation"),
        generator=_or_null("generator", cells),
        roles=turns[0],
        texts=turns[1],
        meta=meta,
    )
    sizes = records["texts"].list.eval(pl.element().str.len_bytes())
    if (sizes.list.min() == 0).any() or (sizes.list.sum() + records["meta"].str.len_bytes() > MAX_RECORD_BYTES).any():
        return None
    return records.cast(NEW_RECORDS)


def _has_marks(texts: pl.Series) -> bool:
    """Whether a text may need more than trimming: a prompt format's marks, reasoning, or an error value."""
    odd = texts.filter(texts.str.contains_any(["<", ">:", ">：", "#", "INST]"]))
    if odd.str.contains(f"{SIGN}|{ERROR_VALUE}|{MEDIA_SLOT}").any():
        return True
    return bool(
        texts.filter(texts.str.ends_with(":") | texts.str.ends_with("：")).str.contains(_LABELLED + r"(?s:.*)\n").any()
    )


def _documents(cells: pl.DataFrame) -> _Turns | None:
    texts = cells["text"]
    if any(map(as_dialogue, texts.filter(texts.str.contains(_LABELLED)))):
        return None
    return _turns(cells, text=pl.col("text"))


def _exchanges(cells: pl.DataFrame) -> _Turns:
    asked, title = pl.col("question"), pl.col("title")
    if "title" in cells.columns:
        asked = (
            pl.when(asked.str.find(title, literal=True).is_not_null())
            .then(asked)
            .when(asked.is_in(NO_DESCRIPTION) | title.str.find(asked, literal=True).is_not_null())
            .then(title)
            .otherwise(title + "\n" + asked)
        )
    if "input" in cells.columns:
        asked = pl.concat_str(asked, "input", separator="\n").str.strip_chars("\n")
    return _turns(cells, user=asked, assistant=pl.col("answer"))


def _turns(cells: pl.DataFrame, **texts: pl.Expr) -> _Turns:
    both = cells.select(roles=pl.lit(list(texts)), texts=pl.concat_list(texts.values()))
    return both["roles"], both["texts"]


def _chats(chats: pl.Series) -> _Turns | None:
    if not (isinstance(chats.dtype, pl.List) and isinstance(chats.dtype.inner, pl.Struct)) or chats.has_nulls():
        return None
    types = chats.dtype.inner.to_schema()
    keys = next((pair for pair in _MESSAGE_KEYS if dict.fromkeys(pair, pl.String) == dict(types)), None)
    if not keys:
        return None
    messages, lengths = flattened(chats), chats.list.len()
    speakers, said = (messages.struct.field(key) for key in keys)
    names = {speaker: role_of(speaker or "") for speaker in speakers.unique()}
    if not names or not all(names.values()):
        return None
    roles = nested(speakers.replace_strict(names), lengths)
    return (roles, nested(_tidy(said), lengths)) if roles.list.contains("assistant").all() else None


def _tidy(column: pl.Series) -> pl.Series:
    texts = column.cast(pl.String).fill_null("")
    raw = texts.cast(pl.Binary).bin
    if any(raw.contains(escape.encode()).any() for escape in ESCAPES):
        escaped = texts.str.contains_any(list(ESCAPES))
        texts = texts.clone().scatter(escaped.arg_true(), [tidy(text) for text in texts.filter(escaped)])
    if raw.contains(b"\r").any():
        texts = texts.str.replace_all("\r\n?", "\n")
    # Every combining accent starts with one of these bytes, which are far quicker to look for.
    if raw.contains(b"\xcc").any() or raw.contains(b"\xcd").any():
        detached = texts.str.contains(COMBINING)
        texts = texts.clone().scatter(detached.arg_true(), texts.filter(detached).str.normalize("NFC"))
    return texts.str.strip_chars(BLANKS)


def _or_null(field: str, cells: pl.DataFrame) -> pl.Expr:
    return pl.when(pl.col(field) != "").then(field) if field in cells.columns else pl.lit(None, pl.String)
