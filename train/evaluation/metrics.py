"""BLEU, GLEU, ROUGE and Distinct, from 0 to 100. docs/evaluation.md defines each variant."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from medcurate.store.text.chinese import HAN_RANGE

from .intervals import DRAWS, Estimates, Numbers, Resampled, bootstrap, means

Tokenizer = Literal["auto", "char", "word", "13a"]
Average = Literal["corpus", "answer"]
ORDERS = (1, 2, 3, 4)
NAMES = (*(f"bleu_{n}" for n in ORDERS), "gleu", "rouge_1", "rouge_2", "rouge_l", "distinct_1", "distinct_2")


# rouge-score's tokens, and beside them the scripts that it would discard.
_ROUGE_TOKEN = rf"[a-z0-9]+|[{HAN_RANGE}]{{}}|[^\W\x00-\u03ff{HAN_RANGE}]+"

Tokens = list[str]


@dataclass(frozen=True)
class WordSplitter:
    """`words` serves BLEU, GLEU and Distinct; `terms`, in lower case and without punctuation, serves ROUGE."""

    words: Callable[[str], Tokens]
    terms: Callable[[str], Tokens]


def chosen_tokenizer(tokenizer: Tokenizer, references: Sequence[str]) -> Tokenizer:
    """By the references alone, so that every model on one benchmark is scored alike."""
    if tokenizer != "auto":
        return tokenizer
    return "char" if any(re.search(f"[{HAN_RANGE}]", text) for text in references) else "13a"


def splitter(tokenizer: Tokenizer) -> WordSplitter:
    from sacrebleu.tokenizers.tokenizer_13a import Tokenizer13a
    from sacrebleu.tokenizers.tokenizer_zh import TokenizerZh

    spaced = TokenizerZh() if tokenizer == "char" else Tokenizer13a()
    term = re.compile(_ROUGE_TOKEN.replace("{}", "+" if tokenizer == "word" else ""))
    cut = _jieba_words if tokenizer == "word" else str
    return WordSplitter(lambda text: spaced(cut(text).rstrip()).split(), lambda text: term.findall(cut(text).lower()))


def _jieba_words(text: str) -> str:
    import rjieba

    return re.sub(f"[{HAN_RANGE}]+|[\u3000-\u303f\uff00-\uffef]", lambda run: f" {' '.join(rjieba.cut(run[0]))} ", text)


def text_metrics(
    predictions: Sequence[str], references: Sequence[str], split: WordSplitter, average: Average
) -> Estimates:
    said = [split.words(text) for text in predictions]
    counts = np.array([_counts(own, split.words(other)) for own, other in zip(said, references, strict=True)])
    rouges = [_rouge(split.terms(own), split.terms(other)) for own, other in zip(predictions, references, strict=True)]
    if average == "corpus":
        overlap = bootstrap(counts, _bleu_and_gleu)
        distinct = {f"distinct_{n}": _distinct(said, n) for n in (1, 2)}
    else:
        overlap = _mean_of([_bleu_and_gleu(row, short=True) for row in counts])
        grams = [{f"distinct_{n}": _grams(tokens, n) for n in (1, 2)} for tokens in said]
        distinct = _mean_of([{name: _percent(len(own), own.total()) for name, own in row.items()} for row in grams])
    return {**overlap, **_mean_of(rouges), **distinct}


def _mean_of(rows: Sequence[dict[str, float]]) -> Estimates:
    return means({name: [row[name] for row in rows] for name in rows[0]})


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def _grams(tokens: Tokens, order: int) -> Counter[tuple[str, ...]]:
    return Counter(zip(*(tokens[shift:] for shift in range(order)), strict=False))


def _counts(said: Tokens, reference: Tokens) -> list[int]:
    """The matched and the said n-grams of each order, the reference's length, and GLEU's denominator."""
    grams = [(_grams(said, order), _grams(reference, order)) for order in ORDERS]
    totals = [own.total() for own, _ in grams]
    most = max(sum(totals), sum(other.total() for _, other in grams))
    return [*((own & other).total() for own, other in grams), *totals, len(reference), most]


def _bleu_and_gleu(counts: Numbers, *, short: bool = False) -> dict[str, float]:
    """`short` leaves out the orders that one answer is too short to have, as sacrebleu's sentence_bleu does."""
    from sacrebleu.metrics.bleu import BLEU

    *grams, length, most = (int(count) for count in counts)
    matched, totals = grams[:4], grams[4:]
    scores = {
        f"bleu_{n}": min(
            BLEU.compute_bleu(matched[:n], totals[:n], totals[0], length, "exp", None, short, n).score, 100
        )
        for n in ORDERS
    }
    return {**scores, "gleu": _percent(sum(matched), most)}


def _rouge(said: Tokens, reference: Tokens) -> dict[str, float]:
    from rapidfuzz.distance import LCSseq

    scores = {}
    for order in (1, 2):
        own, other = _grams(said, order), _grams(reference, order)
        scores[f"rouge_{order}"] = _percent(2 * (own & other).total(), own.total() + other.total())
    numbers = {token: number for number, token in enumerate({*said, *reference})}
    common = LCSseq.similarity([numbers[token] for token in said], [numbers[token] for token in reference])
    return {**scores, "rouge_l": _percent(2 * common, len(said) + len(reference))}


def _distinct(answers: Sequence[Tokens], order: int) -> Resampled:
    """A resample repeats answers, which would lower the figure, so the spread is that of random halves."""
    numbers: dict[tuple[str, ...], int] = {}
    grams = [_grams(tokens, order) for tokens in answers]
    ids = np.array([numbers.setdefault(gram, len(numbers)) for own in grams for gram in own], np.int64)
    kinds, totals = np.array([len(own) for own in grams]), np.array([own.total() for own in grams])
    value, draw, halves = _percent(len(numbers), int(totals.sum())), np.random.default_rng(0), []
    for _ in range(DRAWS // 5 if len(answers) > 1 else 0):
        half = draw.permutation(len(answers)) < len(answers) // 2
        seen = np.zeros(len(numbers), bool)
        seen[ids[np.repeat(half, kinds)]] = True
        halves.append(_percent(int(seen.sum()), int(totals[half].sum())))
    spread = np.array(halves) - (np.mean(halves) if halves else 0)
    return Resampled(value, np.clip(value + spread, 0, 100))
