"""What is wrong with the records of one source, as far as their wording shows."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import polars as pl

from medcurate.curate.boilerplate.clauses import SLOT, Clause, clauses_of
from medcurate.store.records import Record

from .features import Pair
from .model import FAULTS
from .scorer import as_one_pair, estimate

GARBLED_FROM, OFF_TOPIC_FROM = 0.5, 0.3
FEWEST_SHARERS, SHARERS_SHARE = 3, 0.01
SHORTEST_PASSAGE = 8
"""In characters or words. Shorter clauses recur in any medical text."""
LONGEST_ANSWER = 3_000


def faults_of(records: Sequence[Record], sources: Sequence[int]) -> pl.DataFrame:
    """A row a record: how strongly each fault shows in it, from 0 where it does not. Null where it cannot be told."""
    pairs = [as_one_pair(record) for record in records]
    found = estimate(pairs)
    chances = dict(zip(FAULTS, found.faults.T, strict=True))
    recurring = np.zeros(len(records))
    for places in pl.DataFrame({"source": sources}).with_row_index().group_by("source").agg("index")["index"]:
        recurring[places] = recurring_shares([pairs[place] for place in places])
    table = pl.DataFrame(
        {
            "garbled": chances["garbled"] * (chances["garbled"] >= GARBLED_FROM),
            "advertising": chances["advertising"] * found.selling,
            "off_topic": chances["off_topic"] * (chances["off_topic"] >= OFF_TOPIC_FROM),
            "templated": recurring,
        }
    )
    readable = pl.Series(
        [record.lang != "other" and bool(said) for record, (_, said) in zip(records, pairs, strict=True)]
    )
    # A document answers nothing, and where the doctor speaks first, neither does the doctor.
    answers = pl.Series([r.kind in ("conversation", "preference") and r.roles[0] != "assistant" for r in records])
    return table.with_columns(
        pl.when(readable).then(pl.col("garbled")), pl.when(readable & answers).then(pl.col("advertising", "off_topic"))
    )


def _may_be_a_template(clause: Clause) -> bool:
    size = len(clause.key.split())
    return size >= SHORTEST_PASSAGE or (size > 1 and (clause.heads or SLOT in clause.key))


def recurring_shares(pairs: Sequence[Pair]) -> list[float]:
    """How much of each answer is headings and passages that the answers to other questions have too."""
    answers = [clauses_of(answer[:LONGEST_ANSWER]) for _, answer in pairs]
    asked = [
        (question, filter(_may_be_a_template, clauses)) for (question, _), clauses in zip(pairs, answers, strict=True)
    ]
    sharers = Counter(key for key, _ in {(clause.key, question) for question, clauses in asked for clause in clauses})
    fewest = max(FEWEST_SHARERS, SHARERS_SHARE * len(pairs))
    return [
        sum(len(clause.words) for clause in clauses if sharers[clause.key] >= fewest)
        / max(sum(len(clause.words) for clause in clauses), 1)
        for clauses in answers
    ]
