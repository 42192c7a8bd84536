"""Nominating the pairs that the guard reads. Their number grows with the records, never with their square."""

import numpy as np
from numpy.typing import NDArray

from medcurate.store.text.minhash import Pairs, Rows, components, distinct_pairs, pairs_sharing, similar_pairs

from .pool import Report, SketchPool
from .sketch import question_keys, term_keys

NEAR_OVERLAP = 0.5
REWORDED_OVERLAP = 0.4
"""The share of shingles from which the semantic stage looks at two long records."""
ANSWERED_OVERLAP = 0.35
"""The same, for two records that have one question."""
SHORT = 500
"""Bytes. Rewording a record this short may leave it few shingles, so the semantic stage reads its terms."""
SHORT_ANSWERED = 320
"""Bytes. Two records this short that have one question are read for a contradiction, however they are worded."""
CROWD = 8
"""Look-alikes. More of them follow a template, and are told apart by their terms and not pair by pair."""
EXPLAINED = 200
"""How many records of a crowd are still compared with a neighbour, so that `explain` can show what differs."""


def look_alikes(pool: SketchPool, *, reworded: bool) -> Pairs:
    """Pairs that share enough wording: as a whole, or besides their question."""
    answered = pairs_sharing(pool.questions)
    found = [similar_pairs(pool.minhashes, NEAR_OVERLAP), answered[pool.overlap(answered) >= ANSWERED_OVERLAP]]
    if reworded:
        found.append(similar_pairs(pool.minhashes, REWORDED_OVERLAP, band=3))
    return distinct_pairs(*found)


def thinned(pool: SketchPool, pairs: Pairs, *, loose: bool) -> tuple[Pairs, Rows]:
    """The pairs outside crowds and a few within them, and the rows that are in a crowd."""
    groups = components(len(pool), pairs)
    crowded = np.bincount(groups, minlength=len(pool))[groups] > CROWD
    inside = pairs[crowded[pairs[:, 0]]]
    inside = inside[np.lexsort((-pool.overlap(inside), inside[:, 1]))]
    inside = inside[_places(inside[:, 1]) < (3 if loose else 1)]
    if not loose:
        inside = inside[np.argsort(groups[inside[:, 0]], kind="stable")]
        inside = inside[_places(groups[inside[:, 0]]) < EXPLAINED]
    return np.concatenate([pairs[~crowded[pairs[:, 0]]], inside]), np.flatnonzero(crowded)


def same_terms(pool: SketchPool, rows: Rows, report: Report) -> Pairs:
    """Pairs of these rows that have the same terms, or are short and have the same terms in their question."""
    questions = pool.keys(question_keys, rows, report)
    rows = np.unique(pairs_sharing(questions, reach=0))
    return np.concatenate([pairs_sharing(pool.keys(term_keys, rows, report)), _briefly_answered(pool, questions)])


def rival_answers(pool: SketchPool) -> Pairs:
    """Pairs with one question whose answers may contradict each other in words that they do not share."""
    decided = pairs_sharing(np.where(pool.stances != 0, pool.questions, 0))
    opposed = decided[pool.stances[decided[:, 0]] != pool.stances[decided[:, 1]]]
    return np.concatenate([_briefly_answered(pool, pool.questions), opposed])


def _briefly_answered(pool: SketchPool, questions: NDArray[np.uint64]) -> Pairs:
    """Pairs of short records with one question, unless a crowd asks it."""
    pairs = pairs_sharing(np.where((pool.sizes <= SHORT_ANSWERED) & (pool.questions != 0), questions, 0))
    groups = components(len(pool), pairs)
    few: Pairs = pairs[np.bincount(groups, minlength=len(pool))[groups[pairs[:, 0]]] <= CROWD]
    return few


def _places(ordered: NDArray[np.int64]) -> Rows:
    """Each value's place among its equals."""
    return np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
