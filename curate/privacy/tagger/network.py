"""The fitted models, in NumPy: a linear gate reads every token, and a small convolutional network its candidates."""

from collections.abc import Mapping

import numpy as np

from .features import LookedUpTokens
from .lexicon import TaggerLexicon
from .tokens import EDGE, Array

LABELS = (None, "name", "hospital", "address")
DILATIONS = (1, 2, 4, 1)
GATE_OFFSETS = ((-1, 0, 1, 2), (-1, 0, 1), (-2, -1, 0, 1))
"""For each of the gate's features, the neighbours whose value counts."""
_AT_ONCE = 2048
_ROWS = 48
"""A product of so few rows stays on one thread, where BLAS would else keep every core spinning."""


class Network:
    def __init__(self, weights: Mapping[str, Array]) -> None:
        self.lexicon = TaggerLexicon(*(weights[f"lexicon.{part}"] for part in ("keys", "flags", "rows")))
        self._weights = {
            name: np.ascontiguousarray(value, np.float32) for name, value in weights.items() if "lexicon" not in name
        }
        # A feature's weights for all offsets lie side by side, in rows of one size, so that one look-up gets them.
        tables = np.split(self._weights.pop("gate"), np.cumsum([len(offsets) for offsets in GATE_OFFSETS[:-1]]))
        self._gate = [np.ascontiguousarray(np.pad(each, ((0, 4 - len(each)), (0, 0))).T) for each in tables]

    def gate(self, reading: LookedUpTokens) -> Array:
        """The log odds, against an arbitrary prior, that each token marks an identifier."""
        count = len(reading.tokens)
        total, tables = np.zeros(count + 4, np.float32), self._gate
        # A neighbour counts only within the text, and one edge stands between two texts.
        edges = np.flatnonzero(reading.tokens.shapes == EDGE)
        for number, (feature, offsets) in enumerate(zip(reading.gate_features(), GATE_OFFSETS, strict=True)):
            for offset, values in zip(offsets, tables[number].take(feature, axis=0).T, strict=False):
                if (beyond := gate_beyond(number, offset)) is not None:
                    values[(edges + beyond) % count] = 0
                total[2 - offset : 2 - offset + count] += values
        total[edges + 2] = -np.inf
        return total[2:-2]

    def medical_shares(self, reading: LookedUpTokens, starts: Array, stops: Array) -> list[float]:
        """For each stretch of tokens: from 0, where it reads like news or chat, to 1, where it reads like medicine."""
        odds = self._weights["topic"].take(self.lexicon.rows.take(reading.entries))
        totals = np.concatenate([[0], np.cumsum(odds, dtype=np.float64)])
        shares: list[float] = (
            (1 + np.tanh((totals[stops] - totals[starts]) / np.sqrt(stops - starts) - 0.5)) / 2
        ).tolist()
        return shares

    def chances(self, reading: LookedUpTokens, places: Array) -> Array:
        """For each of these tokens, the chance of each label."""
        real = np.flatnonzero(places >= 0)
        rows, spelling, flags = (each[real] for each in reading.features(places))
        stretches, reach, parts = np.cumsum(places < 0)[real], sum(DILATIONS), []
        for start in range(0, len(real), _AT_ONCE):
            part = slice(max(0, start - reach), start + _AT_ONCE + reach)
            logits = self._logits(rows[part], spelling[part], flags[part], stretches[part])
            parts.append(logits[start - part.start :][:_AT_ONCE])
        odds = np.exp(np.concatenate(parts).astype(np.float64))
        chances = np.empty((len(places), len(LABELS)))
        chances[real] = odds / odds.sum(axis=1, keepdims=True)
        chances[(places < 0) | (reading.tokens.shapes[places] == EDGE)] = np.eye(len(LABELS))[0]
        return chances

    def _logits(self, rows: Array, spelling: Array, flags: Array, stretches: Array) -> Array:
        """The blanks are left out, being a third of all places: a token hears only those of its own stretch."""
        weights, count = self._weights, len(rows)
        bits = np.zeros((count + -count % _ROWS, len(weights["flags"])), np.float32)
        bits[:count] = np.unpackbits(flags, axis=1)
        padded = _product(bits, weights["flags"])
        state = padded[:count]
        state += weights["vectors"].take(rows, axis=0)
        for column in spelling.T:
            state += weights["spelling"].take(column, axis=0)
        for step, kernels, bias in zip(DILATIONS, weights["kernels"], weights["biases"], strict=True):
            onwards, change, backwards = (_product(padded, kernel)[:count] for kernel in kernels)
            parted = np.flatnonzero(stretches[step:] != stretches[:-step])
            onwards[parted], backwards[parted + step] = 0, 0
            change[step:] += onwards[:-step]
            change[:-step] += backwards[step:]
            change += bias
            state += np.maximum(change, 0, out=change)
        logits: Array = _product(padded, weights["output"])[:count] + weights["output_bias"]
        return logits


def gate_beyond(feature: int, offset: int) -> int | None:
    """Where, from an edge, this feature would be read from another text. The pairs are feature 2."""
    if offset == (1 if feature == 2 else 2):
        return offset - 1
    return -1 if offset == -2 else None


def _product(rows: Array, matrix: Array) -> Array:
    product: Array = rows.reshape(-1, _ROWS, rows.shape[1]) @ matrix
    return product.reshape(len(rows), -1)
