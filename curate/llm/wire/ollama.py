"""Ollama cuts the start off a prompt that is longer than its context, and says so only in its own log."""

from collections.abc import Mapping
from typing import Any

from medcurate.curate.llm.requests import count_tokens

PORT, FINGERPRINT = 11434, "fp_ollama"
CONTEXTS, SLACK = [2**power for power in range(10, 19)], 3
# Tokenizers made for Chinese need about 0.6 tokens a character, where the estimate has 1.
LEAST_SHARE = 0.45


def is_ollama(answer: Any) -> bool:
    return isinstance(answer, dict) and answer.get("system_fingerprint") == FINGERPRINT


def cut_prompt(body: Mapping[str, Any], tokens_read: int) -> bool:
    """A cut prompt fills the context, or in later versions half of it, and contexts are sized in powers of two."""
    expected = sum(count_tokens(message["content"]) for message in body["messages"])
    fills_context = any(abs(tokens_read - size) <= SLACK for size in CONTEXTS)
    return fills_context or (expected > CONTEXTS[0] and 0 < tokens_read < LEAST_SHARE * expected)
