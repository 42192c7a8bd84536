"""Nominating the pairs that the guard reads. Their number grows with the records, never with their square."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from medcurate.store.db.spill import Columns, Spill
from medcurate.store.text.minhash import Pairs, Rows, distinct_pairs

from .partitions import Chains
from .pool import Flags, Report, SketchPool, in_row_order
from .sketch import question_keys, term_keys

SHORT = 500
"""Bytes. Rewording a record this short may leave it few shingles, so the semantic stage reads its terms."""
SHORT_ANSWERED = 320
"""Bytes. Two records this short that have one question are read for a contradiction, however they are worded."""
CROWD = 8
"""Look-alikes. More of them follow a template, and are told apart by their terms and not pair by pair."""
EXPLAINED = 200
"""How many records of a crowd are still compared with a neighbour, so that `explain` can show what differs."""


def thin(pool: SketchPool, alike: Spill, wanted: Spill, *, loose: bool) -> Flags:
    """Add the pairs outside crowds to `wanted`, and a few within them. Returns which rows are in a crowd."""
    chains = Chains(pool.count, (part["pair"] for part in alike))
    crowded, explained = np.zeros(pool.count, bool), np.zeros(pool.count, np.uint8)
    for part in alike:
        pairs = distinct_pairs(part["pair"])
        in_a_crowd = chains.sizes(pairs[:, 0]) > CROWD
        inside = pairs[in_a_crowd]
        crowded[inside] = True
        if not loose:
            inside = inside[explained[chains.lowest(inside[:, 0])] < EXPLAINED]
        inside = inside[np.lexsort((-pool.overlap(inside), inside[:, 1]))]
        inside = inside[_places(inside[:, 1]) < (3 if loose else 1)]
        if not loose:
            inside = inside[np.argsort(chains.lowest(inside[:, 0]), kind="stable")]
            groups = chains.lowest(inside[:, 0])
            chosen = explained[groups] + _places(groups) < EXPLAINED
            np.add.at(explained, groups[chosen], 1)
            inside = inside[chosen]
        wanted.add(pair=np.concatenate([pairs[~in_a_crowd], inside]))
    return crowded


def short_rows(pool: SketchPool) -> Flags:
    return np.concatenate([(block["size"] <= SHORT) & block["distinct"] for block in pool.blocks("size")])


def same_terms(pool: SketchPool, chosen: Flags, report: Report) -> Iterator[Pairs]:
    """Pairs of these rows that have the same terms, or are short and have the same terms in their question."""
    questions, asked_twice = pool.keys(question_keys, chosen, report), np.zeros(pool.count, bool)
    for pairs in pool.sharing(in_row_order(questions), reach=0):
        asked_twice[pairs] = True
    yield from pool.sharing(in_row_order(pool.keys(term_keys, asked_twice, report)))

    def brief(part: Columns) -> Columns:
        rows = part["row"].astype(np.int64)
        is_brief = _is_brief({name: pool.sketches.take(name, rows) for name in ("size", "question")})
        return {"key": part["key"] * is_brief, "row": part["row"]}

    yield from _unless_a_crowd(pool, map(brief, in_row_order(questions)))


def rival_answers(pool: SketchPool) -> Iterator[Pairs]:
    """Pairs with one question whose answers may contradict each other in words that they do not share."""
    decided = (_asked(block, block["stance"] != 0) for block in pool.blocks("question", "stance"))
    for pairs in pool.sharing(decided):
        yield pairs[pool.sketches.take("stance", pairs[:, 0]) != pool.sketches.take("stance", pairs[:, 1])]
    yield from _unless_a_crowd(pool, (_asked(block, _is_brief(block)) for block in pool.blocks("question", "size")))


def _is_brief(sketches: Columns) -> Flags:
    brief: Flags = (sketches["size"] <= SHORT_ANSWERED) & (sketches["question"] != 0)
    return brief


def _asked(block: Columns, chosen: Flags) -> Columns:
    return {"key": block["question"] * (chosen & block["distinct"]), "row": block["row"]}


def _unless_a_crowd(pool: SketchPool, questions: Iterable[Columns]) -> Iterator[Pairs]:
    """Pairs of records with one question, unless a crowd asks it."""
    found = pool.spill(pair=(np.int64, 2))
    for pairs in pool.sharing(questions):
        found.add(pair=pairs)
    if len(found):
        chains = Chains(pool.count, (part["pair"] for part in found.blocks()))
        yield from (part["pair"][chains.sizes(part["pair"][:, 0]) <= CROWD] for part in found.blocks())


def _places(ordered: NDArray[np.int64] | NDArray[np.uint32]) -> Rows:
    """Each value's place among its equals."""
    return np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
