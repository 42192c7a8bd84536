"""Sentence embeddings of whole texts, cached in the store."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.store import Corpus
from medcurate.store.base.engine import engine
from medcurate.store.db.cache import Cache

from .loading import MULTILINGUAL_ENCODER, load_encoder

TEXTS_TO_A_WORKER = 256


def encode(texts: Sequence[str], model: str = MULTILINGUAL_ENCODER) -> NDArray[np.float32]:
    """A unit vector for each text: the mean over windows of the encoder's length, so that all of it counts."""
    encoder = load_encoder(model)
    room = (encoder.max_seq_length or 512) - 2
    spans = encoder.tokenizer(list(texts), add_special_tokens=False, return_offsets_mapping=True, verbose=False)
    windows, owners, weights = [], [], []
    for owner, (text, offsets) in enumerate(zip(texts, spans["offset_mapping"], strict=True)):
        for start in range(0, max(len(offsets), 1), room):
            window = offsets[start : start + room] or [(0, 0)]
            windows.append(text[window[0][0] : window[-1][1]])
            owners.append(owner)
            weights.append(len(window))
    parts = np.asarray(encoder.encode(windows, normalize_embeddings=True, show_progress_bar=False), np.float32)
    sums = np.zeros((len(texts), parts.shape[1]), np.float32)
    np.add.at(sums, owners, parts * np.array(weights, np.float32)[:, None])
    unit: NDArray[np.float32] = sums / np.linalg.norm(sums, axis=1, keepdims=True)
    return unit


def embed(
    corpus: Corpus, texts: Sequence[str] | pl.Series, seqs: pl.Series | None = None, model: str = MULTILINGUAL_ENCODER
) -> NDArray[np.float32]:
    """`encode`, paid for once. `seqs` names each text's record."""

    def encode_in_parts(new: list[str]) -> NDArray[np.float32]:
        parts = (new[start : start + TEXTS_TO_A_WORKER] for start in range(0, len(new), TEXTS_TO_A_WORKER))
        return np.concatenate([vectors for _, vectors in engine().map(partial(encode, model=model), parts)])

    return Cache(corpus, f"embedding:{model}").vectors(texts, encode_in_parts, seqs, np.float16)
