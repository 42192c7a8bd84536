"""Ridge regression on a sparse and a dense block of features, for several targets at once."""

from typing import NamedTuple

import numpy as np

from .units import Bag, Floats

STEPS = 25


class Linear(NamedTuple):
    """A column for each target."""

    sparse: Floats
    dense: Floats


def ridge(sparse: Bag, dense: Floats, targets: Floats, weights: Floats, penalty: float) -> Linear:
    """There is no intercept. `weights` has the shape of `targets`, so that each can learn from its own rows.

    Conjugate gradients on the dual problem, which is as large as the rows are many.
    """
    across, scale = sparse.T.tocsr(), np.sqrt(weights).astype(np.float32)
    residual = (scale * targets).astype(np.float32)
    dual, direction, size = np.zeros_like(residual), residual.copy(), (residual**2).sum(axis=0)
    for _ in range(STEPS):
        scaled = scale * direction
        moved = scale * (sparse @ (across @ scaled) + dense @ (dense.T @ scaled)) + penalty * direction
        step = size / ((direction * moved).sum(axis=0) + 1e-12)
        dual += step * direction
        residual -= step * moved
        size, before = (residual**2).sum(axis=0), size
        direction = residual + size / (before + 1e-12) * direction
    return Linear(across @ (scale * dual), dense.T @ (scale * dual))
