"""Whether a model can read a language, as far as its tokenizer shows."""

from typing import Any

LANGUAGE_NAMES = {"zh": "Chinese", "en": "English", "mixed": "mixed Chinese and English", "other": "another language"}

# A sample of each language, and the most tokens that a vocabulary built for it spends on one.
SAMPLES = {
    "zh": ("患者发热咳嗽三天，胸部检查提示肺炎，建议使用抗生素治疗并复查血常规", 42),
    "en": ("the patient has had a fever and a cough for three days and needs treatment", 30),
}


def can_spell(tokenizer: Any, lang: str) -> bool:
    """Whether no word of the language becomes an unknown token. Bytes are enough to compare two losses."""
    return lang != "other" and all(tokenizer.unk_token_id not in tokens for tokens, _ in _samples(tokenizer, lang))


def is_fluent(tokenizer: Any, lang: str) -> bool:
    """Whether the vocabulary was built for the language. One that falls back on bytes has seen too little to judge."""
    return can_spell(tokenizer, lang) and all(len(tokens) <= most for tokens, most in _samples(tokenizer, lang))


def _samples(tokenizer: Any, lang: str) -> list[tuple[list[int], int]]:
    samples = [sample for name, sample in SAMPLES.items() if lang in (name, "mixed")]
    return [(tokenizer.encode(text, add_special_tokens=False), most) for text, most in samples]
