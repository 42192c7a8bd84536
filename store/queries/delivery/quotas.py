"""The largest and best set of records that meets some shares and caps.

Shares on several axes pull against each other, so the records are sorted into cells, and a linear program says how
many to take from each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor

import numpy as np
from numpy.typing import NDArray

GRADES = 1000
"""When cells compete, records count as equally good within a thousandth of the ranking."""
Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Quota:
    """The records in `cells` are to make up `share` of the set, or at most that share, or at most `most` records."""

    cells: NDArray[np.bool_]
    share: float | None = None
    is_cap: bool = False
    most: int | None = None


def take(cells: Counts, quotas: Sequence[Quota], count: int | None) -> Counts:
    """How many to take from each cell. `cells` has each record's cell, best record first."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    sizes = np.bincount(cells)
    members = np.array([np.ones(len(sizes)), *(quota.cells for quota in quotas)], float)
    total = min(_largest(sizes, quotas), len(cells) if count is None else count)
    if not total:
        return np.zeros_like(sizes)
    grades = np.arange(len(cells)) * min(GRADES, len(cells)) // len(cells)
    lots, lot_sizes = np.unique(cells * GRADES + grades, return_counts=True)
    in_cell = sparse.csr_array((np.ones(len(lots)), (lots // GRADES, np.arange(len(lots)))), (len(sizes), len(lots)))
    # The variables are what is taken from each lot, and then each cell's sum, which must be whole.
    sums = LinearConstraint(sparse.hstack([in_cell, -sparse.eye_array(len(sizes))]), 0, 0)
    rows = np.hstack([np.zeros((len(members), len(lots))), members])
    for size in range(total, 0, -1):  # A cap is never rounded up, which can cost a record or two.
        for slack in (0.5, 0.999):
            low, high = zip((size, size), *(_range(quota, size, slack) for quota in quotas), strict=True)
            found = milp(
                np.concatenate([lots % GRADES, np.zeros(len(sizes))]),
                constraints=[sums, LinearConstraint(rows, low, high)],
                integrality=np.repeat([0, 1], [len(lots), len(sizes)]),
                bounds=Bounds(0, np.concatenate([lot_sizes, sizes])),
            )
            if found.success:
                return np.asarray(np.round(found.x[len(lots) :]), np.int64)
    return np.zeros_like(sizes)


def _range(quota: Quota, total: int, slack: float) -> tuple[float, float]:
    if quota.share is None:
        return 0, quota.most or 0
    wanted = quota.share * total
    return (0, floor(wanted + 1e-6)) if quota.is_cap else (np.ceil(wanted - slack), floor(wanted + slack))


def _largest(sizes: Counts, quotas: Sequence[Quota]) -> int:
    from scipy.optimize import Bounds, LinearConstraint, milp

    limits = [
        LinearConstraint(quota.cells.astype(float), 0, quota.most)
        if quota.share is None
        else LinearConstraint(quota.cells - quota.share, -np.inf if quota.is_cap else 0, 0)
        for quota in quotas
    ]
    return int(-milp(-np.ones(len(sizes)), constraints=limits, bounds=Bounds(0, sizes)).fun + 1e-6)
