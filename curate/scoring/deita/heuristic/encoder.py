"""The multilingual sentence encoder, read straight from its files.

The estimate needs its vocabulary for every record and its layers for a few. Importing torch and transformers would
take longer than scoring thousands of records, so the layers run in NumPy. They run in fp32 and without padding, so
that a text's vector does not depend on its batch.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.store import MedcurateError

DIMENSIONS, LAYERS, HEADS = 384, 12, 12
START, END, UNKNOWN = 0, 2, 3
TEXTS_PER_PASS = 16

Vectors = NDArray[np.float32]


class Encoder:
    def __init__(self) -> None:
        from safetensors import safe_open
        from sentencepiece import SentencePieceProcessor

        self._tokenizer = SentencePieceProcessor(model_file=_file("sentencepiece.bpe.model"))
        self._space = self._tokenizer.piece_to_id("▁")
        self._tensors = safe_open(_file("model.safetensors"), "numpy")
        self._table = _mapped(_file("model.safetensors"), "embeddings.word_embeddings.weight")
        self.centre: Vectors = self._table[:20_000].mean(0)

    def pieces(self, text: str) -> list[int]:
        """SentencePiece's numbers for a text, without the bare spaces."""
        return [piece for piece in self._tokenizer.encode(text) if piece != self._space]

    def piece(self, character: str) -> int:
        return int(self._tokenizer.piece_to_id(character))

    def surprisal(self, pieces: Sequence[int]) -> list[float]:
        """In nats, under the tokenizer's unigram model."""
        return [-self._tokenizer.get_score(piece) for piece in pieces]

    def rows(self, pieces: Sequence[int]) -> Vectors:
        """The pieces' input embeddings."""
        return self._rows([_token(piece) for piece in pieces])

    def meanings(self, texts: Sequence[str], most_pieces: int) -> Vectors:
        """A unit vector for the start of each text."""
        rows = [[START, *map(_token, self._tokenizer.encode(text)[:most_pieces]), END] for text in texts]
        groups = (rows[start : start + TEXTS_PER_PASS] for start in range(0, len(rows), TEXTS_PER_PASS))
        return unit(np.array([vector for group in groups for vector in self._forward(group)]).reshape(-1, DIMENSIONS))

    def _rows(self, tokens: Sequence[int]) -> Vectors:
        return self._table[list(tokens)]

    @cached_property
    def _weights(self) -> dict[str, Vectors]:
        names = self._tensors.keys()
        return {name: self._tensors.get_tensor(name) for name in names if "word_embeddings" not in name}

    def _forward(self, rows: list[list[int]]) -> list[Vectors]:
        """BERT over the texts laid end to end, and the mean of each text's states."""
        texts = [slice(*ends) for ends in pairwise(accumulate(map(len, rows), initial=0))]
        positions = [position for row in rows for position in range(len(row))]
        states = self._rows([token for row in rows for token in row])
        states += self._weights["embeddings.position_embeddings.weight"][positions]
        states = self._norm("embeddings", states + self._weights["embeddings.token_type_embeddings.weight"][0])
        for layer in (f"encoder.layer.{number}" for number in range(LAYERS)):
            views = [self._dense(f"{layer}.attention.self.{view}", states) for view in ("query", "key", "value")]
            attended = np.concatenate([_attend(*(view[text] for view in views)) for text in texts])
            states += self._dense(f"{layer}.attention.output.dense", attended)
            states = self._norm(f"{layer}.attention.output", states)
            states += self._dense(f"{layer}.output.dense", _gelu(self._dense(f"{layer}.intermediate.dense", states)))
            states = self._norm(f"{layer}.output", states)
        return [states[text].mean(0) for text in texts]

    def _dense(self, name: str, states: Vectors) -> Vectors:
        result = states @ self._weights[f"{name}.weight"].T
        result += self._weights[f"{name}.bias"]
        return result

    def _norm(self, name: str, states: Vectors) -> Vectors:
        scale = self._weights[f"{name}.LayerNorm.weight"] * np.float32(DIMENSIONS**0.5)
        return unit(states - states.mean(1, keepdims=True)) * scale + self._weights[f"{name}.LayerNorm.bias"]


def _token(piece: int) -> int:
    """The model numbers its tokens one above SentencePiece."""
    return piece + 1 if piece else UNKNOWN


def _attend(*views: Vectors) -> Vectors:
    query, key, value = (view.reshape(len(view), HEADS, -1).swapaxes(0, 1) for view in views)
    logits = query @ key.swapaxes(1, 2) * query.shape[2] ** -0.5
    shares = np.exp(logits - logits.max(2, keepdims=True))
    attended: Vectors = shares @ value / shares.sum(2, keepdims=True)
    return attended.swapaxes(0, 1).reshape(-1, DIMENSIONS)


def _gelu(x: Vectors) -> Vectors:
    """The usual tanh approximation, written as a sigmoid, which NumPy computes faster."""
    inner = (x * x * -0.0713548 - 1.5957691) * x
    result: Vectors = x / (1 + np.exp(np.minimum(inner, 50, out=inner), out=inner))
    return result


def unit(vectors: Vectors) -> Vectors:
    scaled: Vectors = vectors / np.sqrt(np.vecdot(vectors, vectors))[..., None]
    return scaled


def _mapped(path: str, name: str) -> Vectors:
    """An fp32 tensor left on disk. The library would read it whole, or a row at a time and slowly."""
    with Path(path).open("rb") as file:
        length = int.from_bytes(file.read(8), "little")
        entry = json.loads(file.read(length))[name]
    return np.asarray(np.memmap(path, np.float32, "r", 8 + length + entry["data_offsets"][0], tuple(entry["shape"])))


def _file(name: str) -> str:
    from huggingface_hub import hf_hub_download

    with suppress(OSError):
        return str(hf_hub_download(MULTILINGUAL_ENCODER, name, local_files_only=True))
    try:
        return str(hf_hub_download(MULTILINGUAL_ENCODER, name))
    except Exception as error:  # The Hub's client reports a network fault with many different errors.
        raise MedcurateError(
            f"The deita estimate needs the model '{MULTILINGUAL_ENCODER}' (480 MB) once, and cannot download it. "
            "Check that huggingface.co can be reached, or point HF_HOME at a cache that holds the model."
        ) from error


@cache
def encoder() -> Encoder:
    return Encoder()
