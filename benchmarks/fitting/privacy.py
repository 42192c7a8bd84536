"""Fit the privacy tagger, and write recipes/privacy/tagger.safetensors. It takes about three minutes of one core.

    python -m benchmarks.fitting.privacy [--seed 0] [--out FILE]

It needs the public data, the `jieba` package for its dictionary, and two BERT models for their word vectors.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from safetensors.numpy import save_file
from torch import nn
from torch.nn import functional

from benchmarks.privacy_data.examples import (
    OUTSIDE,
    general_sentences,
    medical_sentences,
    named_examples,
    tokens_and_labels,
)
from benchmarks.privacy_data.vocabulary import build_lexicon
from medcurate.curate.privacy.tagger.features import FLAGS, GAP, GATE_SIZE, SPELLINGS, LookedUpTokens
from medcurate.curate.privacy.tagger.lexicon import TaggerLexicon
from medcurate.curate.privacy.tagger.network import DILATIONS, GATE_OFFSETS, LABELS, Network, gate_beyond
from medcurate.curate.privacy.tagger.tagging import GLANCE, WEIGHTS
from medcurate.curate.privacy.tagger.tokens import EDGE, IDEOGRAPH, LOWER, TITLE, Array

WIDTH, BATCH, COPIES, EPOCHS = 64, 4096, 8, 2
GATE_BIAS = 4.0
"""Added to the gate's log odds: it is there to miss little."""
Stream = list[Array]


def _gate_columns(reading: LookedUpTokens, places: Array) -> Array:
    """For each of these tokens, its cell in each of the gate's tables. One spare cell stands for another text."""
    is_edge, columns = reading.tokens.shapes == EDGE, list[Array]()
    for number, (feature, offsets) in enumerate(zip(reading.gate_features(), GATE_OFFSETS, strict=True)):
        for offset in offsets:
            cells = feature.take(places + offset, mode="wrap").astype(np.int32) + 1 + len(columns) * GATE_SIZE
            if (beyond := gate_beyond(number, offset)) is not None:
                cells[is_edge.take(places + offset - beyond, mode="wrap")] = 0
            columns.append(cells)
    return np.stack(columns, axis=1)


def fit_gate(parts: list[tuple[LookedUpTokens, Array]], random: np.random.Generator) -> Array:
    """Logistic regression by Adagrad. One token of each identifier has to pass, so only its best one is taught to."""
    inside, outside, groups = [], [], []
    for reading, allowed in parts:
        places = np.flatnonzero(allowed & OUTSIDE == 0)
        inside.append(_gate_columns(reading, places))
        groups.append(np.diff(places, prepend=-2) > 1)
        plain = np.flatnonzero((allowed == OUTSIDE) & (reading.tokens.shapes != EDGE))
        outside.append(_gate_columns(reading, random.choice(plain, min(len(plain), 2_000_000), replace=False)))
    positives, negatives, group = np.concatenate(inside), np.concatenate(outside), np.concatenate(groups).cumsum()
    weights = np.zeros(positives.shape[1] * GATE_SIZE + 1, np.float32)
    squares = np.full_like(weights, 2.0)
    for epoch in range(3):
        order = np.lexsort((-weights[positives].sum(axis=1), group))
        best = positives[order[np.diff(group[order], prepend=0) > 0]] if epoch else positives
        rows = np.concatenate([best, negatives])
        for batch in np.array_split(random.permutation(len(rows)), len(rows) // 2048):
            # With cells left out at random, the kind of word must do the job for words that were never seen.
            cells = rows[batch] * (random.random((len(batch), rows.shape[1]), np.float32) > 0.15)
            errors = 1 / (1 + np.exp(-weights[cells].sum(axis=1))) - (batch < len(best))
            flat, each = cells.ravel(), np.repeat(errors.astype(np.float32), cells.shape[1])
            np.add.at(squares, flat, each * each)
            np.add.at(weights, flat, np.float32(-0.25) * each / np.sqrt(squares[flat]))
            weights[0] = 0
    tables = weights[1:].reshape(-1, GATE_SIZE)
    tables[GATE_OFFSETS[0].index(0)] += GATE_BIAS
    return tables


def fit_topic(lexicon: TaggerLexicon, medical: LookedUpTokens) -> Array:
    """Naive Bayes: the log odds that each word comes from medical text and not from news or chat."""
    general = LookedUpTokens.of(tokens_and_labels(general_sentences())[0], lexicon)
    odds = np.zeros(int(lexicon.rows.max()) + 1, np.float32)
    for shapes in ([IDEOGRAPH], [LOWER, TITLE]):
        counts = [
            np.bincount(lexicon.rows[each.entries][np.isin(each.tokens.shapes, shapes)], minlength=len(odds))
            for each in (medical, general)
        ]
        odds += np.log((counts[0] / counts[0].sum() + 2e-5) / (counts[1] / counts[1].sum() + 2e-5)).clip(-2, 2)
    odds[0] = 0
    return odds


def _stream(reading: LookedUpTokens, allowed: Array, places: Array) -> Stream:
    rows, spelling, flags = reading.features(places)
    return [rows, spelling.astype(np.int16), flags, np.where(places < 0, 0, allowed[places])]


def prepare(lexicon: TaggerLexicon, seed: int) -> tuple[dict[str, Array], Stream]:
    """The linear models, and the tokens for the network: the stretches around identifiers and the gate's candidates."""
    random, medical = np.random.default_rng(seed), medical_sentences()
    parts = []
    for examples in (named_examples(seed, medical, COPIES), [each for _, each in medical]):
        tokens, allowed = tokens_and_labels(examples)
        parts.append((LookedUpTokens.of(tokens, lexicon), allowed))
    linear = {"gate": fit_gate(parts, random), "topic": fit_topic(lexicon, parts[1][0])}
    network = Network({**linear, **_lexicon_weights(lexicon)})
    streams = []
    for (reading, allowed), is_plain in zip(parts, (False, True), strict=True):
        odds, count = network.gate(reading), len(allowed)
        candidates = np.flatnonzero((odds > (0 if is_plain else 1)) | (allowed & OUTSIDE == 0))
        streams.append(_stream(reading, allowed, reading.stretches(candidates, 8)))
        glanced = candidates[random.random(len(candidates)) < (1 if is_plain else 0.03)]
        streams.append(_stream(reading, allowed, reading.stretches(glanced, GLANCE)))
        if is_plain:
            # Real medicine comes again and again, the more often the more it looks like a name.
            for least in (0.5, 1, 1.5, 2, 2.5, 3):
                doubtful = np.flatnonzero(odds + random.normal(0, 1.5, count) > least)
                streams.append(_stream(reading, allowed, reading.stretches(doubtful, 7)))
    return linear, [np.concatenate(column) for column in zip(*streams, strict=True)]


class Trainable(nn.Module):
    """`Network`, with its word vectors as a projection of pretrained ones, plus a correction for the frequent words."""

    def __init__(self, pretrained: Array, counts: Array) -> None:
        super().__init__()
        self.pretrained = torch.from_numpy(pretrained).float()
        frequent = np.argsort(-counts[1:], kind="stable")[:5000] + 1
        self.slots = torch.zeros(len(pretrained), dtype=torch.long)
        self.slots[frequent] = torch.arange(1, len(frequent) + 1)
        self.projection = nn.Parameter(torch.randn(pretrained.shape[1], WIDTH) * 0.03)
        self.own = nn.Parameter(torch.zeros(len(frequent) + 1, WIDTH))
        self.spelling = nn.Parameter(torch.zeros(SPELLINGS, WIDTH))
        self.flags = nn.Parameter(torch.randn(FLAGS, WIDTH) * 0.1)
        self.kernels = nn.Parameter(torch.randn(len(DILATIONS), 3, WIDTH, WIDTH) * 0.05)
        self.biases = nn.Parameter(torch.zeros(len(DILATIONS), WIDTH))
        self.output = nn.Parameter(torch.zeros(WIDTH, len(LABELS)))
        self.output_bias = nn.Parameter(torch.tensor([2.0, 0, -1, -2]))

    def vectors(self, rows: torch.Tensor) -> torch.Tensor:
        return self.pretrained.index_select(0, rows) @ self.projection + self.own.index_select(0, self.slots[rows])

    def forward(
        self, rows: torch.Tensor, spelling: torch.Tensor, flags: torch.Tensor, real: torch.Tensor, keep: torch.Tensor
    ) -> torch.Tensor:
        spelled = self.spelling.index_select(0, spelling.T.flatten()).view(4, -1, WIDTH).sum(0)
        state = (self.vectors(rows) + spelled + flags @ self.flags) * keep
        for step, kernels, bias in zip(DILATIONS, self.kernels, self.biases, strict=True):
            state = state * real
            change = torch.addmm(bias, state, kernels[1])
            change = change.addmm_(state.roll(step, 0), kernels[0]).addmm_(state.roll(-step, 0), kernels[2])
            state = state + change.relu_()
        return torch.addmm(self.output_bias, state, self.output)


def fit_network(stream: Stream, pretrained: Array, seed: int, epochs: float = EPOCHS) -> dict[str, Array]:
    torch.manual_seed(seed)
    random, (rows, spelling, flags, allowed) = np.random.default_rng(seed), stream
    model = Trainable(pretrained, np.bincount(rows, minlength=len(pretrained)))
    # A batch is many short runs of whole stretches.
    ends = np.flatnonzero((allowed[GAP:] != 0) & (allowed[:-GAP] == 0) & (allowed[GAP - 1 : -1] == 0)) + GAP
    runs = np.split(np.arange(len(rows)), ends[::2])
    count = len(rows) // BATCH
    batches = [
        batch for _ in range(int(np.ceil(epochs))) for batch in np.array_split(random.permutation(len(runs)), count)
    ]
    batches = batches[: int(epochs * count)]
    optimiser = torch.optim.AdamW(model.parameters(), 5e-3, (0.9, 0.98), weight_decay=0.2, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 5e-3, total_steps=len(batches), pct_start=0.06, cycle_momentum=False
    )
    masks, bits = (torch.rand(8 * BATCH, WIDTH) > 0.15) / 0.85, torch.tensor([1, 2, 4, 8])
    for batch in batches:
        at = np.concatenate([runs[run] for run in batch])
        # Now and then a word is unknown, so that its neighbours must tell.
        unknown = random.random(len(at))
        known_flags = flags[at] * (random.random((len(at), flags.shape[1])) > 0.04) * (unknown > 0.02)[:, None]
        labels, first = torch.from_numpy(allowed[at]), random.integers(len(masks) - len(at))
        logits = model(
            torch.from_numpy((rows[at] * (unknown > 0.08)).astype(np.int64)),
            torch.from_numpy(spelling[at]).int(),
            torch.from_numpy(np.unpackbits(known_flags, axis=1)).float(),
            (labels > 0)[:, None].float(),
            masks[first : first + len(at)],
        )
        right = (functional.softmax(logits.T, 0) * (labels & bits[:, None] > 0)).sum(0)
        loss = -(torch.log(right + 1e-7) * (labels > 0)).mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    with torch.no_grad():
        fitted = {name: value for name, value in model.named_parameters() if name not in ("projection", "own")}
        return {
            name: value.numpy()
            for name, value in {**fitted, "vectors": model.vectors(torch.arange(len(pretrained)))}.items()
        }


def _lexicon_weights(lexicon: TaggerLexicon) -> dict[str, Array]:
    return {f"lexicon.{part}": getattr(lexicon, part) for part in ("keys", "flags", "rows")}


def save(path: Path, lexicon: TaggerLexicon, linear: dict[str, Array], network: dict[str, Array]) -> None:
    halved = {name: value.astype(np.float16) for name, value in {**linear, **network}.items()}
    save_file({**halved, **_lexicon_weights(lexicon)}, path)
    path.chmod(0o644)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    lexicon, pretrained = build_lexicon()
    linear, stream = prepare(lexicon, arguments.seed)
    save(arguments.out, lexicon, linear, fit_network(stream, pretrained, arguments.seed))


if __name__ == "__main__":
    main()
