"""Running the guard over many pairs, a bounded amount of text at a time, and remembering what it found."""

from collections.abc import Callable

import polars as pl
import xxhash

from ...store import Selection
from ...store.records import text_lists
from ...store.sketches import COMPARISON, PAIR, redacted_before_dedup, save_comparisons, stored_comparisons
from .lexicon import lexicon_digest
from .records import Comparison, Content, compare_records

VERSION = 1
"""Raise it when a change to the guard's code should void stored sketches and comparisons."""
BYTES_AT_ONCE = 40_000_000
PAIRS_AT_ONCE = 25_000
WITHHELD = "[identifier]"


def method(name: str) -> int:
    """The key under which results are stored that depend on the guard."""
    return xxhash.xxh3_64_intdigest(f"{name}:{VERSION}:{lexicon_digest()}".encode())


def compare_pairs(records: Selection, pairs: pl.DataFrame, report: Callable[[int, int], None]) -> pl.DataFrame:
    """The pairs, which have the columns of PAIR and a `size`, with those of COMPARISON."""
    redacted = redacted_before_dedup(records.db)
    stored_as = method(f"comparison:{redacted}")
    known = stored_comparisons(records.db, stored_as, pairs)
    parts = [known.filter(pl.col("likeness").is_not_null())]
    new = known.filter(pl.col("likeness").is_null()).drop(*COMPARISON).sort("seq")
    turn = pl.col("size").cast(pl.Int64).cum_sum() // BYTES_AT_ONCE + pl.int_range(pl.len()) // PAIRS_AT_ONCE
    for chunk in new.with_columns(turn=turn).partition_by("turn", include_key=False):
        report(sum(map(len, parts)), pairs.height)
        contents = {
            seq: Content(roles, texts)
            for batch in records.only(pl.concat([chunk["seq"], chunk["other_seq"]])).batches()
            for seq, roles, texts in zip(*(batch[name].to_list() for name in ("seq", "roles", "texts")), strict=True)
        }
        seqs = chunk.select("seq", "other_seq").rows()
        found = [compare_records(contents[seq], contents[other]) for seq, other in seqs]
        if not redacted:
            found = _without_identifiers(found, seqs, contents)
        parts.append(chunk.hstack(_as_columns(found)))
        save_comparisons(records.db, stored_as, parts[-1])
    return pl.concat(parts).drop(PAIR)


def _as_columns(found: list[Comparison]) -> pl.DataFrame:
    columns = zip(COMPARISON.items(), zip(*found, strict=True), strict=True)
    return pl.DataFrame(
        {
            name: text_lists(values) if dtype == pl.List(pl.String) else pl.Series(values, dtype=dtype)
            for (name, dtype), values in columns
        }
    )


def _without_identifiers(
    found: list[Comparison], seqs: list[tuple[int, int]], contents: dict[int, Content]
) -> list[Comparison]:
    """Reasons quote the words that differ, so withhold those that redaction would remove from their record."""
    from ..privacy import redact_batch

    quoted = {
        seq
        for pair, each in zip(seqs, found, strict=True)
        for seq, words in zip(pair, (each.words, each.other_words), strict=True)
        if words
    }
    if not quoted:
        return found
    before = pl.DataFrame({"seq": list(quoted), "texts": text_lists([contents[seq].texts for seq in quoted])})
    after = redact_batch(before)
    changed = dict(
        after.filter(after["texts"] != before["texts"]).select("seq", pl.col("texts").list.join("\n")).rows()
    )

    def shown(words: list[str], seq: int) -> list[str]:
        if seq not in changed:
            return words
        text = "\n".join(contents[seq].texts)
        return list(dict.fromkeys(word if changed[seq].count(word) >= text.count(word) else WITHHELD for word in words))

    return [
        each._replace(words=shown(each.words, seq), other_words=shown(each.other_words, other))
        for (seq, other), each in zip(seqs, found, strict=True)
    ]
