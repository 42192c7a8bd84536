"""Whether a model's rewording of an answer may stand in its place."""

import re
from typing import Any

from medcurate.curate.dedup import changed_facts
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.privacy.placeholders import PLACEHOLDER

from .references import terms

SHARED_TERMS = 0.3
"""The least share of either text's terms that the other must have. Less, and it is another answer."""


def objection(draft: str, edited: str) -> dict[str, Any] | None:
    """A reason's `code` and its values, or None."""
    if changes := changed_facts(*(re.sub(PLACEHOLDER, " ", text) for text in (draft, edited))):
        return {"code": f"fact_{changes[0].change}", "fact": changes[0].kind, "words": changes[0].words}
    before, after = (set(re.findall(PLACEHOLDER, text)) for text in Gate().texts([draft, edited]))
    if after - before:
        return {"code": "identifier_added"}
    said, says = set(terms(draft)), set(terms(edited))
    if len(said & says) < SHARED_TERMS * max(len(said), len(says)):
        return {"code": "another_answer"}
    return None
