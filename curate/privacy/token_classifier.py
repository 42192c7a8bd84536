"""More names and places from a Hugging Face token classifier."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from medcurate.curate.models.loading import load_for_inference
from medcurate.store import MedcurateError

from .engine.rule import HAN, IdentifierType, Span, followed, preceded
from .terms import REGIONS, is_a_term, is_a_word, is_eponym, names_a_place

# The labels of CoNLL, OntoNotes, CLUENER, i2b2 and the common PII models.
LABELS: dict[IdentifierType, str] = {
    "email": "EMAIL",
    "handle": "USER",
    "phone": "PHONE|FAX|^TEL",
    "hospital": "^ORG|HOSP|^FAC|COMPANY",
    "address": "LOC|GPE|ADDRESS|STREET|CITY|ZIP",
    "name": "^PER|NAME|PATIENT|DOCTOR|STAFF",
    "id": "^ID|_ID|SSN|SOCIAL|ACCOUNT|MEDICALRECORD|LICENSE",
    "date": "DATE|DOB",
}
WINDOW, OVERLAP, BATCH = 256, 32, 32
LEAST_CONFIDENCE = 0.8

_CHINESE_PROBE = "患者昨晚咳嗽头晕，医生建议住院检查"
_ENGLISH_PROBE = "the patient was admitted yesterday with worsening breathlessness and swelling"
_WHERE_SOMEONE_IS = (
    r"\b(?:at|@|from|visited|(?:admitted|presented|transferred|went|moved) to"
    r"|(?:lives?|living|resides?|seen|treated) in) (?:the |our )?"
)


def _type_of(label: str) -> IdentifierType | None:
    bare = re.sub("^[BIESLU]-", "", label.upper())
    return next((kind for kind, pattern in LABELS.items() if re.search(pattern, bare)), None)


@dataclass(frozen=True)
class ModelTagger:
    """Reads long texts in overlapping windows, and only in the languages that its vocabulary covers."""

    name: str

    @cached_property
    def _loaded(self) -> tuple[Any, Any, list[IdentifierType | None]]:
        model, tokenizer = load_for_inference(self.name, "AutoModelForTokenClassification")
        labels = [model.config.id2label[number] for number in range(model.config.num_labels)]
        types = [_type_of(label) for label in labels]
        if not any(types) or not tokenizer.is_fast:
            raise MedcurateError(
                f"privacy: '{self.name}' does not tag names or places (its labels: {', '.join(labels[:8])}). "
                "Choose a token classifier with a fast tokenizer, such as dslim/bert-base-NER."
            )
        return model, tokenizer, types

    @cached_property
    def languages(self) -> frozenset[str]:
        """A model that spells a language in unknown tokens, bytes or fragments was not trained on it."""
        tokenizer = self._loaded[1]

        def reads(probe: str, most_tokens: int) -> bool:
            tokens = tokenizer(probe, add_special_tokens=False)["input_ids"]
            return len(tokens) <= most_tokens and tokenizer.unk_token_id not in tokens

        probes = {
            "zh": (_CHINESE_PROBE, len(_CHINESE_PROBE) + 1),
            "en": (_ENGLISH_PROBE, 2 * len(_ENGLISH_PROBE.split())),
        }
        return frozenset(language for language, probe in probes.items() if reads(*probe))

    def __call__(self, texts: Sequence[str]) -> list[list[Span]]:
        readable = [text for text in dict.fromkeys(texts) if self._reads(text)]
        found: dict[str, list[Span]] = {text: [] for text in readable}
        for text, span in self._entities(readable):
            if _identifies(text, span):
                found[text].append(span)
        return [list(found.get(text, ())) for text in texts]

    def _reads(self, text: str) -> bool:
        han, latin_words = len(re.findall(HAN, text)), len(re.findall("[A-Za-z]{2,}", text))
        return han + latin_words > 1 and ("zh" if han > 2 * latin_words else "en") in self.languages

    def _entities(self, texts: list[str]) -> Iterator[tuple[str, Span]]:
        import torch

        if not texts:
            return
        model, tokenizer, types = self._loaded
        windows = tokenizer(
            texts,
            truncation=True,
            max_length=WINDOW,
            stride=OVERLAP,
            return_overflowing_tokens=True,
            return_offsets_mapping=True,
        )
        by_length = sorted(range(len(windows["input_ids"])), key=lambda window: len(windows["input_ids"][window]))
        for first in range(0, len(by_length), BATCH):
            chosen = by_length[first : first + BATCH]
            inputs = tokenizer.pad(
                {"input_ids": [windows["input_ids"][window] for window in chosen]},
                padding_side="right",
                return_tensors="pt",
            )
            with torch.inference_mode():
                best = model(**inputs.to(model.device)).logits.float().softmax(-1).max(-1)
            for window, chances, labels in zip(chosen, best.values.tolist(), best.indices.tolist(), strict=True):
                text = texts[windows["overflow_to_sample_mapping"][window]]
                tokens = zip(windows["offset_mapping"][window], chances, labels, strict=False)
                sure = [
                    (start, end, types[label]) for (start, end), chance, label in tokens if chance >= LEAST_CONFIDENCE
                ]
                for span in _joined(
                    text, [Span(start, end, kind) for start, end, kind in sure if kind and end > start]
                ):
                    yield text, span


def _joined(text: str, tokens: list[Span]) -> list[Span]:
    """Tokens widened to whole words, with neighbours of one type as one span."""
    spans: list[Span] = []
    for start, end, kind, _ in tokens:
        start += text[start] == " "
        if not re.match(HAN, text[start:end]):
            head, tail = preceded("[A-Za-z]+", text, start), followed("[A-Za-z]+", text, end)
            start, end = head.start() if head else start, tail.end() if tail else end
        if spans and (
            start < spans[-1].end or (spans[-1].type == kind and text[spans[-1].end : start] in ("", " ", "-", ". "))
        ):
            spans[-1] = spans[-1]._replace(end=max(end, spans[-1].end))
        else:
            spans.append(Span(start, end, kind, "model"))
    return spans


def _identifies(text: str, span: Span) -> bool:
    """A model trained on news takes every eponym for a person, and every society for a place of care."""
    value = text[span.start : span.end]
    if len(value) < 2 or is_eponym(text, span.start, span.end):
        return False
    if span.type == "date":
        return len(re.findall(r"\d+", value)) > 1
    if re.search(HAN, value):
        return not is_a_word(value)
    if span.type == "name":
        is_plain = value.islower() or all(is_a_word(word) for word in value.split())
        return not (is_plain or is_a_term(text, span))
    if span.type in ("hospital", "address"):
        return value not in REGIONS and names_a_place(value) and bool(preceded(_WHERE_SOMEONE_IS, text, span.start))
    return True
