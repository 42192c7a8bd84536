"""The arithmetic of a mix, for exports and for training."""

from collections.abc import Iterator, Mapping

Shares = dict[str, dict[str, float]]
"""For each axis, such as language, each value's share."""


def normalised(ratios: Mapping[str, Mapping[str, float]]) -> Shares:
    return {
        axis: {value: weight / sum(weights.values()) for value, weight in weights.items()}
        for axis, weights in ratios.items()
        if weights
    }


def shortfalls(targets: Shares, reached: Shares, tolerance: float) -> Iterator[tuple[str, float, float]]:
    """Each value that is absent, or further than the tolerance below its target: with its share, and that target."""
    for axis, shares in targets.items():
        for value, share in shares.items():
            if share - (got := reached.get(axis, {}).get(value, 0)) > tolerance or (share and not got):
                yield value, got, share
