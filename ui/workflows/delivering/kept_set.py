"""The set as it stands: what may be said of it, what it is made of, and where the rest went."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from medcurate.curate.base.reasons import word_reason
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.scoring.unchecked import are_facts_unchecked, facts_unchecked
from medcurate.store import Corpus
from medcurate.store.exporters.card import account
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.ledger.testsets.frozen_benchmarks import Frozen, frozen_benchmarks
from medcurate.store.queries.browse import decisions_of
from medcurate.store.queries.delivery.kept_mix import kept_mix
from medcurate.store.queries.delivery.lineage import outcome_counts
from medcurate.store.queries.delivery.releases import Release, releases
from medcurate.store.queries.funnel import reasons
from medcurate.store.review.claims import set_claim
from medcurate.ui.workflows.inspecting.explain import screen_decisions


@dataclass(frozen=True)
class KeptSet:
    """`limits` starts with the headline of the set's claim."""

    limits: list[str]
    mix: dict[str, list[tuple[str, int]]]
    test_sets: list[Frozen]
    releases: list[Release]


def kept_set(corpus: Corpus) -> KeptSet:
    limits = set_claim(corpus).lines + [facts_unchecked()] * are_facts_unchecked(corpus)
    return KeptSet(limits, kept_mix(corpus), frozen_benchmarks(corpus), releases(corpus))


def worded_reasons(corpus: Corpus) -> list[dict[str, Any]]:
    """How often each reason took a record out, with its example in a clinician's words."""
    found = reasons(corpus)
    examples = decisions_of(corpus, [each["example_id"] for each in found])
    rows = [examples.get((each["example_id"], each["pass"])) for each in found]
    by_record = defaultdict[int, list[dict[str, Any]]](list)
    for row in filter(None, rows):
        by_record[row["seq"]].append(row)
    screened = screen_decisions(Gate(corpus), by_record) if by_record else {}
    worded = {(seq, row["pass"]): word_reason(row) for seq, each in screened.items() for row in each.remarks}
    return [
        {**each, "example_reason": worded[row["seq"], row["pass"]] if row else ""}
        for each, row in zip(found, rows, strict=True)
    ]


def dropped_after_the_passes(corpus: Corpus) -> list[tuple[str, int]]:
    """The rows of the data card's account that no pass explains, such as a test set and people's drops."""
    names = [step.name for step in stored_steps(corpus)]
    outcomes = [row for row in outcome_counts(corpus) if row[0] == "dropped" and row[1] not in names]
    return account({"steps": [], "funnel": {"unreadable": 0}, "outcomes": outcomes})
