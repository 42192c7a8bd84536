"""How much a question demands: the concepts that it joins, the facts of a case, and the reasoning asked for."""

import math

from .cues import cues
from .scorer import HIGHEST
from .words import distinct_terms, normalise, words

# The simplest question sits well above 1, so that the product still tells its good answers from its bad ones.
SIMPLEST = 2.0
CONCEPTS, CASE_FACT, REASONING = 0.12, 0.16, 0.14
MOST_CHARACTERS = 6000


def complexity(question: str) -> tuple[float, str]:
    """The score, and the kind of question in words."""
    text = normalise(question[:MOST_CHARACTERS])
    concepts = sum(term.weight for term in distinct_terms(words(text)))
    facts = [name for name, cue in cues().case.items() if cue.found_in(text)]
    demands = [name for name, cue in cues().reasoning.items() if cue.found_in(text)]
    load = CONCEPTS * math.log1p(concepts / 2) + CASE_FACT * len(facts) + REASONING * len(demands)
    kind = f"a case with {_listed(facts)}" if len(facts) > 1 else "a question" if demands else "a simple question"
    if demands:
        kind += f"{',' if len(facts) > 1 else ''} asking for {_listed(demands)}"
    return SIMPLEST + (HIGHEST - SIMPLEST) * math.tanh(load * 0.8), kind


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
