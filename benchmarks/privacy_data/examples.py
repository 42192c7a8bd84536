"""The sentences to fit on, and for each of their tokens the labels that would be right."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from medcurate.curate.privacy.engine.folding import fold
from medcurate.curate.privacy.tagger.tokens import Array, Tokens

from . import marked
from .invented import Inventor
from .marked import Marked

# A bit for each of network.LABELS. News does not say whether a place is a hospital or a home, only that it is no one.
OUTSIDE = 0b0001
ALLOWED = {
    "name": 0b0010,
    "hospital": 0b0100,
    "address": 0b1000,
    "place": 0b1100,
    "no name": 0b1101,
    "unsure": 0b1111,
    "handle": 0b1111,
    "email": 0b1111,
}
_SENTENCE = re.compile(r"(?s).{40,}?(?:[。！？\n]|(?<![A-Z][a-z])(?<![A-Z])[.?!] )|.+")
_TITLE = re.compile(r"(?:Dr|Mrs?|Ms)\.? ")


def sentences(whole: Marked) -> Iterator[Marked]:
    for found in _SENTENCE.finditer(whole.text):
        first, last = found.span()
        spans = [
            (max(start, first) - first, min(end, last) - first, label)
            for start, end, label in whole.spans
            if start < last and end > first
        ]
        yield Marked(found[0], spans)


def _in_small_letters(each: Marked) -> Marked:
    return each._replace(text=each.text.lower())


def general_sentences() -> list[Marked]:
    return [each for name in marked.NAME_SETS for each in marked.names(name, "fit")]


def named_examples(seed: int, medical: Sequence[tuple[str, Marked]], copies: int) -> list[Marked]:
    """All that is not plain medical text. Each of the `copies` has other invented names."""
    public = [each for each in general_sentences() if each.values("name") or marked.tenth(each.text[::-1]) < 6]
    labelled = [each for _, each in medical if each.spans]
    clinical = [*marked.written(marked.CASES), *marked.asq_phi("fit")]
    inventor = Inventor(seed, [*public, *labelled, *clinical])
    chance = inventor.random.random
    hosts = [
        each.text for source, each in medical if not each.spans and "medquad" not in source and "mcq" not in source
    ]
    chinese = [text for text in hosts if not text.isascii()]
    templates, examples = marked.presidio_templates(), []
    for _ in range(copies):
        made = [
            inventor.renamed(each) if chance() < 0.6 else each for each in [*public, *templates[::3], *labelled * 2]
        ]
        made += [*clinical * 2, *map(inventor.renamed, clinical * 2)]
        made += filter(None, map(inventor.with_a_name, inventor.random.choices(hosts, k=30_000)))
        made += [inventor.spliced(chinese) for _ in range(8_000)]
        made += map(inventor.garbled, inventor.random.choices(hosts, k=14_000))
        made += map(inventor.half_redacted, [*clinical, *clinical, *labelled, *public[::12]])
        made += [inventor.framed() for _ in range(12_000)]
        examples += [_in_small_letters(each) if each.text.isascii() and chance() < 0.04 else each for each in made]
    return examples


def medical_sentences() -> list[tuple[str, Marked]]:
    found = [(source, each) for source, whole in marked.model_labelled() for each in sentences(whole)]
    for name in ("BC5CDR_train.tsv", "NCBI-disease_train.tsv"):
        found += [(name, each._replace(spans=[])) for each in marked.english_terms(name)]
    return list({each.text: (source, each) for source, each in found}.values())


def tokens_and_labels(examples: Sequence[Marked]) -> tuple[Tokens, Array]:
    folded = [(text, each.spans) for each in examples if len(text := fold(each.text)) == len(each.text)]
    tokens = Tokens.of([text for text, _ in folded])
    allowed = np.full(len(tokens.letters), OUTSIDE, np.uint8)
    for offset, (text, spans) in zip(tokens.text_starts.tolist(), folded, strict=True):
        for start, end, label in spans:
            title = _TITLE.match(text, start) if label == "name" else None
            allowed[offset + (title.end() if title else start) : offset + end] = ALLOWED.get(label, OUTSIDE)
    return tokens, allowed[tokens.starts]
