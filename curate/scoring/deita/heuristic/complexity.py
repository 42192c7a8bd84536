"""How much a question demands: the concepts that it joins, the facts of a case, and the reasoning asked for."""

import heapq
import math

from medcurate.curate.scoring.rating import HIGHEST

from .cues import cues
from .words import distinct_terms, normalise, words

# The simplest question sits well above 1, so that the product still tells its good answers from its bad ones.
SIMPLEST = 2.0
CONCEPTS, CASE_FACT, REASONING = 0.16, 0.18, 0.14
# Nearly every patient's post has these, however simple what it asks.
EVERYDAY_FACTS = {"complaints": 0.07, "a time course": 0.07}
# Only the rarest terms count, so that chatter adds nothing.
MOST_CONCEPTS = 4
MOST_CHARACTERS = 6000


def complexity(question: str) -> tuple[float, str]:
    """The score, and the kind of question in words."""
    text = normalise(question[:MOST_CHARACTERS])
    concepts = sum(heapq.nlargest(MOST_CONCEPTS, (term.weight for term in distinct_terms(words(text)))))
    facts = [name for name, cue in cues().case.items() if cue.found_in(text)]
    demands = [name for name, cue in cues().reasoning.items() if cue.found_in(text)]
    load = CONCEPTS * math.log1p(concepts / 2) + REASONING * len(demands)
    load += sum(EVERYDAY_FACTS.get(name, CASE_FACT) for name in facts)
    kind = f"a case with {_listed(facts)}" if len(facts) > 1 else "a question" if demands else "a simple question"
    if demands:
        kind += f"{',' if len(facts) > 1 else ''} asking for {_listed(demands)}"
    return SIMPLEST + (HIGHEST - SIMPLEST) * math.tanh(load * 0.8), kind


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
