"""New terms for a list, drawn from the records that it already finds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from medcurate.store import Corpus, MedcurateError, Monitor, Selection, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.corpus import STATUSES
from medcurate.store.records import text_lists

from .matcher import Matcher
from .mentions import SUBJECT
from .terms import TermList, read_text
from .topic import Topic
from .vocabulary import is_a_name, usage

MOST_ON_TOPIC, MOST_OTHERS = 4_000, 20_000
FEWEST_RECORDS = 3
TAKEN_UP = 1.5
"""The score from which a record is evidence for a term: an answer that comes back to the subject."""
LEAST_NEARNESS, LEAST_UNPROVEN = 0.4, 0.55
"""The second is for a term that has not been the subject of two records, which everyday words seldom are."""
LEAST_ANSWERED = 0.5
Screen = Callable[[list[list[str]], list[int]], list[list[str]]]
"""Redacts records' texts, given with their `seq`, so that no identifier is offered as a term."""


class TooFewRecords(MedcurateError):
    """The list finds too little to learn from."""


@dataclass(frozen=True)
class Suggestion:
    """`on_topic` and `elsewhere` count the sampled records that hold the term."""

    term: str
    nearness: float
    on_topic: int
    elsewhere: int
    brings: int = 0
    """Sampled records on the subject that ask about it, and about no listed term."""


def nearest_terms(corpus: Corpus, listed: TermList, count: int, monitor: Monitor, screen: Screen) -> list[Suggestion]:
    """The unlisted terms that best mark a list's subject, with the languages taking turns.

    Nearness estimates the share of the records with a term that are on the subject.
    """
    records = corpus.select(*STATUSES)
    scores = _scores(records, Topic(listed, None), monitor)
    on, off = (records.only(scores.filter(pl.col("on") == wanted)["seq"]) for wanted in (True, False))
    if len(on) < FEWEST_RECORDS or not off:
        raise TooFewRecords(
            f"The list keeps {len(on):,} records and drops {len(off):,}. Suggestions need at least "
            f"{FEWEST_RECORDS} that it keeps and some that it drops: ingest more records, or widen the list."
        )
    used = []
    # A copied clause is no evidence for a term, but it is against one.
    for group, most, copies in ((on, MOST_ON_TOPIC, False), (off, MOST_OTHERS, True)):
        batch = group.sample(most).collect()
        if group is on:
            batch = batch.with_columns(texts=text_lists(screen(batch["texts"].to_list(), batch["seq"].to_list())))
        facts = batch.select("seq").with_row_index("record").join(scores, on="seq")
        used.append(usage(batch, copies=copies).join(facts, on="record").with_columns(weight=len(group) / len(batch)))
    found = _ranked(pl.concat(used))
    known = [*listed.terms, *listed.related, *listed.ignore]
    found = found.filter(~pl.int_range(pl.len()).is_in(Matcher(known).find(found["term"])["text"].to_list()))
    chosen: list[Suggestion] = []
    seen: list[Suggestion] = []
    for row in found.select("term", pl.col("nearness").round(3), "on_topic", "elsewhere", "brought_on").iter_rows():
        each = Suggestion(*row)
        is_part = any(each.term in term.lower() for term in known)
        if not is_part and is_a_name(each.term):
            chosen += [] if any(_overlap(each, other) for other in seen) else [each]
            seen.append(each)
        if len(chosen) == count:
            break
    return chosen


def _overlap(one: Suggestion, other: Suggestion) -> bool:
    """Whether one holds the other, or both are pieces of one long name."""
    shared = set(one.term.split()) & set(other.term.split())
    return one.term in other.term or other.term in one.term or bool(shared and abs(one.on_topic - other.on_topic) < 2)


def _ranked(used: pl.DataFrame) -> pl.DataFrame:
    on, weight = pl.col("on"), pl.col("weight")
    brought = pl.col("asked") & ~pl.col("kept")
    terms = used.group_by("term").agg(
        on_topic=on.sum(),
        elsewhere=(~on).sum(),
        share=weight.filter(on).sum() / (weight.sum() + 2 * weight.min()),
        answered=pl.col("answered").mean(),
        asked=pl.col("asked").sum(),
        echoed=(on & pl.col("asked") & pl.col("answered")).sum(),
        brought=brought.sum(),
        brought_on=(brought & on).sum(),
    )
    # What a term would bring in is the best evidence, and the share among all its records stands in for it.
    nearness = (pl.col("brought_on") + 4 * pl.col("share")) / (pl.col("brought") + 4)
    worth = pl.col("nearness") * (1 + pl.col("brought_on")).sqrt() * (1.2 + pl.col("asked")).log()
    proven = pl.max_horizontal("echoed", "brought_on") >= 2
    return (
        terms.with_columns(nearness=nearness)
        .filter(
            pl.col("on_topic") >= FEWEST_RECORDS,
            pl.col("nearness") >= LEAST_NEARNESS,
            proven | ((pl.col("share") >= LEAST_UNPROVEN) & (pl.col("on_topic") > FEWEST_RECORDS)),
            # Askers tell of their uncles and grandmothers, and answers do not.
            pl.col("answered") >= LEAST_ANSWERED,
            (pl.col("asked") > 0) | ~pl.col("term").str.contains(" "),
            # What is often asked, but never without a listed term, only qualifies that term.
            (pl.col("brought") > 0) | (pl.col("asked") < FEWEST_RECORDS),
        )
        .sort(worth, pl.col("term").str.len_chars(), "term", descending=[True, True, False])
        .sort(pl.int_range(pl.len()).over(pl.col("term").str.contains("^[a-z]")), maintain_order=True)
    )


def check_term_file(path: Path) -> None:
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        raise UsageError(f"Accepted terms are added one a line, which would break {path}. Name a .txt file.")


def accept_terms(terms: Iterable[str], path: Path) -> None:
    """Add terms to a text file of them, which is made if it is missing."""
    check_term_file(path)
    lines = read_text(path).splitlines() if path.exists() else []
    lines += [term for term in terms if term not in lines]
    with atomic_path(path) as draft:
        draft.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def _scores(records: Selection, topic: Topic, monitor: Monitor) -> pl.DataFrame:
    parts, done = [pl.DataFrame(schema={"seq": pl.Int64, "on": pl.Boolean, "kept": pl.Boolean})], 0
    for batch in records.batches():
        scores = topic.scores(batch, SUBJECT, 1)
        parts.append(batch.select("seq", on=scores["score"] >= TAKEN_UP, kept=scores["asked"] > 0))
        done += batch.height
        monitor.report("matching", done, len(records))
    return pl.concat(parts)
