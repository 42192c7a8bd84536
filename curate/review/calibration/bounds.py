"""An upper bound on the errors in a finite set, which holds however often one looks at a growing random sample.

It is a confidence sequence for sampling without replacement (Waudby-Smith and Ramdas, 2020). If the set has K errors,
the ratio of any fixed model's likelihood of the answers to their likelihood under K is a martingale with mean 1, and
by Ville's inequality it ever reaches 1/risk with probability at most `risk`. Every K at which it does is ruled out.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

# The model is a mixture of error rates, as (share of the tolerance, weight), with the rest spread evenly from 0 to 1.
# Its choice affects only how soon a bound is reached.
RATES = ((0.05, 0.35), (0.3, 0.35), (0.6, 0.2))
SPREAD = 1 - sum(weight for _, weight in RATES)


@dataclass(frozen=True)
class ErrorTest:
    """Asks whether at most the share `tolerance` of a set are errors, and is wrong with probability `risk` at most."""

    tolerance: float
    risk: float

    def allowed(self, size: int) -> int:
        return math.floor(self.tolerance * size + 1e-9)

    def most_errors(self, size: int, seen: int, errors: int) -> int:
        """The largest number of errors among `size` records that `errors` among `seen` of them does not rule out."""
        if not seen:
            return size
        most = errors + size - seen
        likeliest = min(most, max(errors, errors * (size + 1) // seen))
        # The likelihood falls steadily beyond its peak, so what is ruled out there is an interval.
        return first(likeliest + 1, most + 1, lambda total: self._rules_out(total, size, seen, errors)) - 1

    def allowed_in_all(self, size: int, seen: int, errors: int) -> int:
        """The most errors that a set may have, for it and also its unseen rest to be within the tolerance."""
        return min(self.allowed(size), errors + self.allowed(size - seen))

    def would_pass(self, size: int, seen: int, errors: int) -> bool:
        too_many = self.allowed_in_all(size, seen, errors) + 1
        return errors <= self.tolerance * seen and self._rules_out(too_many, size, seen, errors)

    def _rules_out(self, total: int, size: int, seen: int, errors: int) -> bool:
        right = seen - errors
        if right > size - total:
            return True
        under_total = _log_falling(total, errors) + _log_falling(size - total, right) - _log_falling(size, seen)
        return _log_model(self.tolerance, seen, errors) - under_total >= -math.log(self.risk)


@lru_cache(maxsize=65_536)
def _log_model(tolerance: float, seen: int, errors: int) -> float:
    right = seen - errors
    terms = [
        math.log(weight) + errors * math.log(share * tolerance) + right * math.log1p(-share * tolerance)
        for share, weight in RATES
    ]
    terms.append(math.log(SPREAD) + math.lgamma(errors + 1) + math.lgamma(right + 1) - math.lgamma(seen + 2))
    top = max(terms)
    return top + math.log(sum(math.exp(term - top) for term in terms))


def _log_falling(start: int, factors: int) -> float:
    return math.lgamma(start + 1) - math.lgamma(start - factors + 1)


def first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The first number from `low` at which a condition starts to hold, or `high` if none before it does."""
    return low + bisect_left(range(low, high), True, key=holds)
