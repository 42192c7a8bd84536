"""The shipped scorer's statistics of words, from unlabelled pairs and a sentence encoder's input embeddings."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.extmath import randomized_svd

from benchmarks.helpers.labelled import SPUN, Pair
from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.curate.scoring.estimate.features import ScorerLexicon, terms_of
from medcurate.curate.scoring.estimate.units import BUCKETS, Floats, Units, present, weighted
from medcurate.store.text.chinese import HAN_RANGE

TERMS, DIMENSIONS = 20_000, 64
USUAL_ECHO, PRIOR_PAIRS = 0.12, 3


class Texts:
    """Unlabelled pairs, counted once. A lexicon can then be made from any part of them."""

    def __init__(self, sets: dict[str, list[Pair]]) -> None:
        self.pairs = [pair for pairs in sets.values() for pair in pairs]
        self._sound = np.array([name != SPUN for name, pairs in sets.items() for _ in pairs])
        question, answer = (Units.of(texts) for texts in zip(*self.pairs, strict=True))
        self._asked, self._said = terms_of(question), terms_of(answer)
        self._echoed = present(self._asked.multiply(self._said))
        self._grams = present(question.bag(1, 2, 3, words_only=True) + answer.bag(1, 2, 3, words_only=True))
        self._any = present(question.bag(1, 2, 3) + answer.bag(1, 2, 3))
        counts = present(self._asked + self._said).sum(axis=0)
        meant = _meanings([text[:2000] for pair in self.pairs for text in pair])
        # Half of the room goes first to terms that the encoder knows, and the rest to the commonest.
        known = np.argsort(-counts * meant.any(axis=1), kind="stable")[: TERMS // 2]
        counts[known] = np.inf
        self._buckets = np.sort(np.argsort(-counts, kind="stable")[:TERMS]).astype(np.int32)
        self._meant = meant[self._buckets]

    def lexicon(self, chosen: NDArray[np.bool_]) -> ScorerLexicon:
        counted, rows = chosen.astype(np.float32), np.flatnonzero(chosen)
        rarity = np.log((len(rows) + 3) / (counted @ self._any + 3))
        echo, prompted = (
            (counted @ self._echoed + PRIOR_PAIRS * USUAL_ECHO) / (counted @ present(side) + PRIOR_PAIRS)
            for side in (self._asked, self._said)
        )
        usage = np.log1p((counted * self._sound) @ self._grams)
        weight = rarity * np.sqrt(echo)
        both = weighted(self._asked[rows], weight) + weighted(self._said[rows], weight)
        _, _, together = randomized_svd(both[:, self._buckets], DIMENSIONS, n_iter=3, random_state=0)
        return ScorerLexicon(rarity, echo, prompted, usage, self._buckets, np.hstack([together.T, self._meant]))


@cache
def _encoder() -> tuple[object, Floats]:
    from huggingface_hub import hf_hub_download
    from safetensors import safe_open
    from sentencepiece import SentencePieceProcessor

    tokenizer = SentencePieceProcessor(model_file=hf_hub_download(MULTILINGUAL_ENCODER, "sentencepiece.bpe.model"))
    tensors = safe_open(hf_hub_download(MULTILINGUAL_ENCODER, "model.safetensors"), "numpy")
    return tokenizer, tensors.get_tensor("embeddings.word_embeddings.weight")[1:]  # Its ids are one past the pieces'.


def _meanings(texts: list[str]) -> Floats:
    """By bucket: a vector for each word, Han character, and pair of them that the encoder has as one piece."""
    tokenizer, table = _encoder()
    whole = "\n".join(texts).lower()
    counts = Counter(re.findall(rf"[a-z]{{2,}}|[{HAN_RANGE}]", whole))
    counts.update(one + other for run in re.findall(f"[{HAN_RANGE}]{{2,}}", whole) for one, other in pairwise(run))
    terms = [term for term, count in reversed(counts.most_common()) if count >= 3]
    pieces = {term: tokenizer.encode(term) if term.isascii() else [tokenizer.piece_to_id(term)] for term in terms}
    terms = [term for term in terms if tokenizer.unk_id() not in pieces[term]]
    vectors = np.array([table[pieces[term]].sum(axis=0) for term in terms])
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    vectors -= vectors.mean(axis=0)
    vectors = vectors @ randomized_svd(vectors, DIMENSIONS, random_state=0)[2].T
    units, meant = Units.of(terms), np.zeros((BUCKETS, DIMENSIONS), np.float32)
    for size in (2, 1):
        rows, buckets = units.grams(size)
        entire = units.lengths[rows] == size
        meant[buckets[entire]] = vectors[rows[entire]]
    return meant
