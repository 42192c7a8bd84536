"""A drafted specialty: its terms with what each would bring in, and its seeds."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import polars as pl

from medcurate.curate.privacy.gate import Gate
from medcurate.curate.rules.keywords.terms import TermList
from medcurate.curate.rules.keywords.topic import ASKING, Topic
from medcurate.store import Corpus, Monitor, Record
from medcurate.store.corpus import STATUSES

Tier = Literal["term", "related"]
EXAMPLES, EXAMPLE_CHARACTERS = 3, 120


@dataclass(frozen=True)
class DraftTerm:
    term: str
    tier: Tier
    """As proposed. A related term adds to a score, and keeps no record alone."""
    asked: frozenset[int] = field(default=frozenset(), repr=False)
    """The records, by `seq`, that have it in a question or a document's opening."""
    mentions: int = 0
    """How many more have it only elsewhere."""
    examples: tuple[str, ...] = ()
    """The openings of a few of `asked`: where there are any, those that no earlier term finds."""


@dataclass(frozen=True)
class SpecialtyDraft:
    name: str
    drafted_by: str
    """A model's name, or "corpus"."""
    terms: list[DraftTerm]
    ignore: list[str] = field(default_factory=list)
    seeds: list[Record] = field(default_factory=list)
    """A model's. Without them, seeds are chosen from the records that the accepted terms find."""

    def proposed(self) -> dict[str, Tier]:
        return {each.term: each.tier for each in self.terms}

    def found_by(self, accepted: Collection[str]) -> set[int]:
        """The records that ask about any of these terms."""
        return set().union(*(each.asked for each in self.terms if each.term in accepted))

    def brings(self, term: DraftTerm, accepted: Collection[str]) -> int:
        """How many records ask about the term, and about no other that is accepted."""
        return len(term.asked - self.found_by(set(accepted) - {term.term}))


def with_evidence(draft: SpecialtyDraft, corpus: Corpus, monitor: Monitor) -> SpecialtyDraft:
    """The draft, with each term's records."""
    topic = Topic(TermList(terms=list(draft.proposed()), ignore=draft.ignore), None)
    records, done = corpus.select(*STATUSES), 0
    asked, mentions = defaultdict[str, set[int]](set), defaultdict[str, int](int)
    for batch in records.batches():
        hits = topic.hits(batch).group_by("name", "record").agg(asks=pl.col("field").is_in(ASKING).any())
        hits = hits.with_columns(batch["seq"].gather(hits["record"]))
        by_term = hits.group_by("name").agg(pl.col("seq").filter("asks"), (~pl.col("asks")).sum())
        for name, seqs, others in by_term.iter_rows():
            asked[name].update(seqs)
            mentions[name] += others
        done += batch.height
        monitor.report("counting", done, len(records))
    shown, found = {}, set[int]()
    for each in draft.terms:
        shown[each.term] = _spread(asked[each.term] - found or asked[each.term])
        found |= asked[each.term] if each.tier == "term" else set()
    wanted = Gate(corpus).records(records.only([seq for seqs in shown.values() for seq in seqs]))
    openings = {record.seq: " ".join((record.part("user") or record.text).split()) for record in wanted}
    terms = [
        replace(
            each,
            asked=frozenset(asked[each.term]),
            mentions=mentions[each.term],
            examples=tuple(_around(each.term, openings[seq]) for seq in shown[each.term]),
        )
        for each in draft.terms
    ]
    return replace(draft, terms=terms)


def _spread(seqs: Iterable[int]) -> list[int]:
    ordered = sorted(seqs)
    return ordered[:: max(1, len(ordered) // EXAMPLES)][:EXAMPLES]


def _around(term: str, text: str) -> str:
    width = EXAMPLE_CHARACTERS if term.isascii() else EXAMPLE_CHARACTERS // 2
    start = text.lower().find(term.rstrip("*").lower())
    start = start - width // 2 if start + len(term) > width else 0
    return "…" * (start > 0) + text[start : start + width] + "…" * (start + width < len(text))
