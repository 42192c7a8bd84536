"""New terms for a list, drawn from the records that it already finds."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import polars as pl

from medcurate.store import Corpus, MedcurateError, Monitor, Selection, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.corpus import STATUSES
from medcurate.store.ledger.bounds import Band
from medcurate.store.text.chinese import HAN, HAN_RANGE

from .matcher import Matcher
from .terms import TermList, read_text
from .topic import Topic

MOST_ON_TOPIC, MOST_OTHERS = 2_000, 10_000
FEWEST_RECORDS = 3  # Also keeps one patient's name out of the suggestions.
LEAST_LIFT = 15
CLAUSE_END = re.compile(r"[,.;!?，。；！？\n]")
WORD = re.compile(rf"[a-z][a-z-]{{2,}}|[{HAN_RANGE}]+|[^\sa-z]|[a-z]+")
FUNCTION_WORDS = re.compile(
    "the|and|for|with|that|this|are|was|were|has|have|from|not|but|can|may|you|your|which|what|who|all|its|than|under"
    "|following|except|during|after|before|into|will|should|been|when|used|using|use"
)


@dataclass(frozen=True)
class Suggestion:
    """`on_topic` and `elsewhere` count the sampled records that hold the term, outside copied clauses."""

    term: str
    nearness: float
    on_topic: int
    elsewhere: int


def nearest_terms(
    corpus: Corpus, listed: TermList, band: Band, weights: tuple[float, float], count: int, monitor: Monitor
) -> list[Suggestion]:
    """The unlisted terms nearest to the records that a list keeps. `weights` are a question's and an answer's.

    Nearness is the cosine between the records that hold a term and the records that are kept.
    """
    records = corpus.select(*STATUSES)
    scores = _scores(records, Topic(listed, None), weights, monitor)
    kept = records.only(scores.filter(pl.col("score") >= band.keep_at)["seq"]).sample(MOST_ON_TOPIC)
    others = records.only(scores.filter(pl.col("score") <= band.drop_at)["seq"]).sample(MOST_OTHERS)
    if len(kept) < FEWEST_RECORDS or not others:
        raise MedcurateError(
            f"The list keeps {len(kept):,} records and drops {len(others):,}. Suggestions need at least "
            f"{FEWEST_RECORDS} that it keeps and some that it drops: ingest more records, or widen the list."
        )
    inside, outside = (_record_counts({record.text for record in group}) for group in (kept, others))
    found = [
        Suggestion(term, round(held / math.sqrt((held + outside[term]) * len(kept)), 3), held, outside[term])
        for term, held in inside.items()
        if held >= FEWEST_RECORDS and held / len(kept) >= LEAST_LIFT * outside[term] / len(others)
    ]
    known = [*listed.terms, *listed.related]
    covered = set(Matcher(known).find(pl.Series([each.term for each in found], dtype=pl.String))["text"])
    chosen: list[Suggestion] = []
    for place, each in sorted(enumerate(found), key=lambda pair: (-pair[1].nearness, -len(pair[1].term), pair[1].term)):
        if len(chosen) == count:
            break
        is_part = any(each.term in term.lower() for term in [*known, *(other.term for other in chosen)])
        if place not in covered and not is_part:
            chosen.append(each)
    return chosen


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


def _scores(records: Selection, topic: Topic, weights: tuple[float, float], monitor: Monitor) -> pl.DataFrame:
    parts, done = [pl.DataFrame(schema={"seq": pl.Int64, "score": pl.Float64})], 0
    for batch in records.batches():
        parts.append(batch.select("seq", topic.scores(batch, *weights)["score"]))
        done += batch.height
        monitor.report("matching", done, len(records))
    return pl.concat(parts)


def _record_counts(texts: Iterable[str]) -> Counter[str]:
    """A clause counts only the first time that it is seen, so that boilerplate does not pass for a subject."""
    counts: Counter[str] = Counter()
    seen: set[str] = set()
    for text in sorted(texts):
        clauses = set(CLAUSE_END.split(text)) - seen
        seen |= clauses
        counts.update({term for clause in clauses for term in _candidates(clause)})
    return counts


def _candidates(text: str) -> Iterator[str]:
    """Words, and pairs of neighbouring words."""
    import rjieba

    previous = ""
    for token in WORD.findall(re.sub(r"\[[A-Z_0-9]+\]", ".", text).lower()):
        if HAN.match(token):
            pieces = [piece if len(piece) > 1 else "" for piece in rjieba.cut(token)]
            yield from filter(None, pieces)
            yield from (first + second for first, second in pairwise(pieces) if first and second)
            previous = ""
        elif len(token) > 2 and not FUNCTION_WORDS.fullmatch(token):
            yield token
            if previous:
                yield f"{previous} {token}"
            previous = token
        else:
            previous = ""
