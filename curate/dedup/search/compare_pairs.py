"""Running the guard over many pairs, a bounded amount of text at a time, and remembering what it found."""

from collections.abc import Callable
from functools import partial

import polars as pl

from medcurate.curate.dedup.guard.compare_records import Content, RecordComparison, compare_records
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.curate.dedup.version import method
from medcurate.store import Selection
from medcurate.store.ledger.sketches import (
    COMPARISON,
    PAIR,
    redacted_before_dedup,
    save_comparisons,
    stored_comparisons,
)
from medcurate.store.records import text_lists

from .effort import COMPARED, workers_for

BYTES_AT_ONCE = 40_000_000
PAIRS_AT_ONCE = 25_000
WITHHELD = "[identifier]"

Chunk = tuple[pl.DataFrame, dict[int, Content]]
"""Pairs, and the content of their records by seq."""


def compare_pairs(records: Selection, pairs: pl.DataFrame, report: Callable[[int], None]) -> pl.DataFrame:
    """The pairs, which have the columns of PAIR and a `size`, with those of COMPARISON."""
    redacted = redacted_before_dedup(records.db)
    stored_as = method(f"comparison:{redacted}")
    known = stored_comparisons(records.db, stored_as, pairs)
    parts = [known.filter(pl.col("likeness").is_not_null())]
    new = known.filter(pl.col("likeness").is_null()).drop(*COMPARISON).sort("seq")
    if new.is_empty():
        return known.drop(PAIR)
    workers = workers_for(int(new["size"].cast(pl.Int64).sum()), speed=COMPARED)
    at_once = workers.share(new.height, PAIRS_AT_ONCE)
    turn = pl.col("size").cast(pl.Int64).cum_sum() // BYTES_AT_ONCE + pl.int_range(pl.len()) // at_once
    chunks = (
        _with_contents(records, each) for each in new.with_columns(turn=turn).partition_by("turn", include_key=False)
    )
    for (chunk, _), found in workers.map(partial(_compare_chunk, redacted=redacted), chunks):
        parts.append(chunk.hstack(found))
        save_comparisons(records.db, stored_as, parts[-1])
        report(sum(map(len, parts)))
    return pl.concat(parts).drop(PAIR)


def _with_contents(records: Selection, pairs: pl.DataFrame) -> Chunk:
    return pairs, {
        seq: Content(roles, texts)
        for batch in records.only(pl.concat([pairs["seq"], pairs["other_seq"]])).batches()
        for seq, roles, texts in zip(*(batch[name].to_list() for name in ("seq", "roles", "texts")), strict=True)
    }


def _compare_chunk(chunk: Chunk, *, redacted: bool) -> pl.DataFrame:
    pairs, contents = chunk
    seqs = pairs.select("seq", "other_seq").rows()
    found = [compare_records(contents[seq], contents[other]) for seq, other in seqs]
    return _as_columns(found if redacted else _without_identifiers(found, seqs, contents))


def _as_columns(found: list[RecordComparison]) -> pl.DataFrame:
    columns = zip(COMPARISON.items(), zip(*found, strict=True), strict=True)
    return pl.DataFrame(
        {
            name: text_lists(values) if dtype == pl.List(pl.String) else pl.Series(values, dtype=dtype)
            for (name, dtype), values in columns
        }
    )


def _without_identifiers(
    found: list[RecordComparison], seqs: list[tuple[int, int]], contents: dict[int, Content]
) -> list[RecordComparison]:
    """Reasons quote the words that differ, so withhold those that redaction would remove from their record."""
    from medcurate.curate.privacy.gate import Gate

    def context(each: RecordComparison, words: list[str], seq: int) -> tuple[str, ...]:
        # An added greeting holds all that shows a name in it, and thousands of records have the same one.
        only_added = each.likeness is Likeness.SAME and not (each.words and each.other_words)
        quoted = (text for text in contents[seq].texts if any(word in text for word in words))
        return tuple(words if only_added else quoted)

    contexts = [
        (context(each, each.words, seq), context(each, each.other_words, other))
        for each, (seq, other) in zip(found, seqs, strict=True)
    ]
    distinct = list({texts for pair in contexts for texts in pair if texts})
    if not distinct:
        return found
    after = ["\n".join(texts) for texts in Gate().rows(distinct)]
    redacted = dict(zip(distinct, after, strict=True))

    def shown(words: list[str], texts: tuple[str, ...]) -> list[str]:
        text = "\n".join(texts)
        stay = (word if redacted.get(texts, "").count(word) >= text.count(word) else WITHHELD for word in words)
        return list(dict.fromkeys(stay))

    return [
        each._replace(words=shown(each.words, ours), other_words=shown(each.other_words, theirs))
        for each, (ours, theirs) in zip(found, contexts, strict=True)
    ]
