"""Which thresholds a sample certifies, and which records to sample next.

The records stand in one fixed random order. Those beyond any threshold are then in random order too, and the first so
many of them are a simple random sample of that set, whatever made us ask about them. Sampling further beyond one
threshold than another gives strata whose weights are known, and every answer counts for each threshold it lies beyond.
The risk is shared equally among the candidate thresholds, so the choice among them may depend on the answers.
"""

import math
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from functools import partial

import numpy as np
from numpy.typing import NDArray

from medcurate.store.review.samples import wilson_interval

from .bounds import ErrorTest, first

UNDRAWN, WAITING, RIGHT, WRONG = range(4)
SHARES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)
GAPS_TRIED = 30
# For planning only: the first guess at the errors is this share of the tolerance, and weighs as many answers.
GUESS_SHARE, GUESS_WEIGHT = 0.2, 3
HOPEFUL_Z = 1.645
MODEST_NEED, MOST_REVIEWED = 300, 0.8
# A threshold is out of reach if it needs more answers than both this, and this many errors at the tolerance.
HOPELESS_NEED, HOPELESS_ERRORS = 2000, 100
NEED_STEP = 1.15


@dataclass(frozen=True)
class CandidateThreshold:
    """The `size` records that score `threshold` or more. `errors` of the `answered` in their sample were wrong.

    `error_at_most` bounds the share that is wrong, both among them all and among those that no one has judged.
    """

    threshold: float
    size: int
    answered: int
    errors: int
    error_at_most: float
    certified: bool


@dataclass(frozen=True)
class Goal:
    """The candidate to work towards, and the answers that it is expected to take. `likely` is false for a long shot."""

    candidate: CandidateThreshold
    need: int
    likely: bool

    @property
    def saves_time(self) -> bool:
        return self.need <= MOST_REVIEWED * (self.candidate.size - self.candidate.answered)


class Side:
    """One promise: that few of the records from some score up are wrong. For drops, negate the scores.

    `scores` and `marks` are in the random order.
    """

    def __init__(self, scores: NDArray[np.float64], marks: NDArray[np.int8], target: float, confidence: float) -> None:
        self.scores, self.marks = scores, marks
        thresholds = _thresholds(scores)
        self.test = ErrorTest(1 - target, (1 - confidence) / len(thresholds))
        self.candidates = [self._candidate(threshold) for threshold in thresholds]

    def _candidate(self, threshold: float) -> CandidateThreshold:
        marks = self.marks[self.scores >= threshold]
        size, undrawn = len(marks), marks == UNDRAWN
        sample = marks[: undrawn.argmax()] if undrawn.any() else marks
        # Reviewers may skip just the doubtful records, so a gap counts as wrong. The sample may end before any gap.
        ends = [*np.flatnonzero(sample == WAITING)[:GAPS_TRIED].tolist(), len(sample)]
        faults = np.append(0, np.cumsum(sample != RIGHT))[ends].tolist()
        most = min(map(partial(self.test.most_errors, size), ends, faults))
        answered, errors = _count(sample != WAITING), _count(sample == WRONG)
        judged, found = _count(marks >= RIGHT), _count(marks == WRONG)
        share = max(max(most, found) / size, (most - found) / max(1, size - judged))
        certified = found <= most <= self.test.allowed_in_all(size, judged, found)
        return CandidateThreshold(threshold, size, answered, errors, min(1.0, share), certified)

    def widest_certified(self, above: float = -math.inf) -> CandidateThreshold | None:
        return next((each for each in reversed(self.candidates) if each.certified and each.threshold > above), None)

    def goal(self, above: float = -math.inf) -> Goal | None:
        """The widest threshold beyond those certified that is within modest reach, or None if none seems reachable."""
        reached = self.widest_certified(above)
        wider = [
            each for each in self.candidates if each.threshold > above and each.size > (reached.size if reached else 0)
        ]
        for likely, rates in ((True, self._likely_rates()), (False, self._hopeful_rates())):
            needs = {each: self._need(each, rates[each]) for each in wider}
            goals = [Goal(each, need, likely) for each, need in needs.items() if need is not None]
            # To certify a set by reviewing nearly all of it saves no one's time, so that is a last resort.
            if goals := [goal for goal in goals if goal.saves_time] or goals:
                least = min(goal.need for goal in goals)
                return [goal for goal in goals if goal.need <= (max(2 * least, MODEST_NEED) if likely else least)][-1]
        return None

    def _likely_rates(self) -> dict[CandidateThreshold, float]:
        """Each candidate's share of errors, stratum by stratum. One with few answers is like the stratum above it."""
        rates, errors, upper = {}, 0.0, math.inf
        rate = least = GUESS_SHARE * self.test.tolerance
        for each in self.candidates:
            marks = self.marks[(self.scores >= each.threshold) & (self.scores < upper)]
            judged, wrong = _count(marks >= RIGHT), _count(marks == WRONG)
            rate = (wrong + GUESS_WEIGHT * max(rate, least)) / (judged + GUESS_WEIGHT)
            errors += wrong + rate * (len(marks) - judged)
            rates[each], upper = errors / each.size, each.threshold
        return rates

    def _hopeful_rates(self) -> dict[CandidateThreshold, float]:
        """Each candidate's lowest credible share of errors. It has at least the errors of those within it."""
        rates, errors = {}, 0.0
        for each in self.candidates:
            if each.answered:
                errors = max(errors, each.size * wilson_interval(each.errors, each.answered, HOPEFUL_Z)[0])
            rates[each] = errors / each.size
        return rates

    def _need(self, candidate: CandidateThreshold, rate: float) -> int | None:
        """The answers that would certify it, if errors go on at this rate."""
        size, seen, errors = candidate.size, candidate.answered, candidate.errors
        if rate > self.test.tolerance or errors > self.test.allowed(size):
            return None
        limit = min(size - seen, max(HOPELESS_NEED, round(HOPELESS_ERRORS / self.test.tolerance)))

        def suffice(more: int) -> bool:
            return self.test.would_pass(size, seen + more, errors + round(rate * more))

        # Not one bisection: a small set can pass half seen, fail when few are left, and pass again when none is.
        too_few = 0
        while too_few < limit:
            more = min(limit, math.ceil(NEED_STEP * too_few) + 10)
            if suffice(more):
                return first(too_few + 1, more, suffice)
            too_few = more
        return None

    def next_records(self, goal: Goal, most: int) -> NDArray[np.intp]:
        """The places of the records to draw, so that up to `most` of the goal's wait for an answer."""
        beyond = self.scores >= goal.candidate.threshold
        waiting = _count(self.marks[beyond] == WAITING)
        return np.flatnonzero(beyond & (self.marks == UNDRAWN))[: max(0, most - waiting)]


def _count(flags: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(flags))


def _thresholds(scores: NDArray[np.float64]) -> list[float]:
    """Scores that keep about each of SHARES, highest first. They are rounded, unless that would merge them."""
    exact = np.unique(np.quantile(scores, [1 - share for share in SHARES], method="higher")).tolist()
    for digits in range(3, 18):
        rounded = [float(Context(digits, ROUND_FLOOR).plus(Decimal(repr(score)))) for score in exact]
        if all(each > lower for each, lower in zip(rounded[1:], exact, strict=False)):
            break
    return rounded[::-1]
