"""Counting the clauses and templates that recur across a source's questions, and saying what each is."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from medcurate.store.text.chinese import HAN

from .clauses import SLOT, TOKEN, clauses_of, folded, readable
from .kinds import by_meaning, by_wording, was_fitted_on

OPENING, CLOSING = 2, 3
"""The clauses at each end of an answer that count as its edges."""
SURE_AT_EDGE, SURE_ELSEWHERE, SURE_OF_SALES = 0.5, 0.85, 0.35
FIXTURE_SHARE, FIXTURE_RECORDS, FIXTURE_SURE = 0.1, 10, 0.3
"""What stands at the edge of this many answers needs less certainty."""
SETTLED, DOUBTED_SHARE, MOST_DOUBTED = 0.97, 0.01, 200
"""The encoder takes seconds to load, so it reads only common, new lines whose wording leaves a doubt."""
GLUED_HEADING = 4
FEWEST_FIXED, FEWEST_FILLINGS = 5, 5
_AMOUNT = re.compile(
    r"\d ?(?:mg|mcg|g|ml|iu|units?|mmol|mmhg|times|hours?|days?|weeks?|毫|微|克|片|粒|次|度|天|小)(?![a-z])"
)


@dataclass
class RecurringClause:
    """A recurring clause, or with `is_template` the fixed words around a slot."""

    key: str
    written: str
    """As one answer has it. It may hold an identifier."""
    is_template: bool = False
    kind: str = "content"
    selling: float = 0
    """The chance that it is sales talk."""
    askers: set[int] = field(default_factory=set)
    uses: int = 0
    at_edge: int = 0
    heads: int = 0
    opens: int = 0
    """How often it stood at the start of an answer, or just after a heading."""

    @property
    def is_greeting(self) -> bool:
        return 2 * self.opens >= self.uses


def states_an_amount(key: str) -> bool:
    return bool(_AMOUNT.search(key))


def fills_a_slot(filling: Sequence[str], question: str, *, enclosed: bool) -> bool:
    """A slot holds a name or two, or the question's own words. Anything more may be advice."""
    if states_an_amount(" ".join(filling)):
        return False
    if enclosed and len(filling) <= 5:
        return True
    asked = set(TOKEN.findall(folded(question)))
    return sum(token in asked for token in filling) >= 0.7 * len(filling)


def recurring_lines(exchanges: Iterable[tuple[str, Sequence[str]]], fewest: int) -> tuple[list[RecurringClause], int]:
    """The lines that answers to `fewest` different questions share, commonest first; and the number of questions."""
    askers: dict[str, int] = {}
    first_askers: dict[str, int] = {}
    lines: dict[str, RecurringClause] = {}
    edges: dict[str, int] = {}
    for question, answers in exchanges:
        asker = askers.setdefault(question, len(askers))
        for answer in answers:
            for key, written, opens, at_edge, heads in _placed(answer):
                if at_edge:
                    edges.setdefault(key, asker)
                # Most clauses occur once, and get no entry.
                if (line := lines.get(key)) is None:
                    if first_askers.setdefault(key, asker) == asker:
                        continue
                    line = lines[key] = RecurringClause(
                        key,
                        readable(key) if SLOT in key else written.strip() or readable(key),
                        askers={first_askers[key]},
                    )
                line.askers.add(asker)
                line.uses, line.opens = line.uses + 1, line.opens + opens
                line.at_edge, line.heads = line.at_edge + at_edge, line.heads + heads
    found = [line for line in lines.values() if len(line.askers) >= fewest]
    found += _templates(edges, list(askers), max(fewest, FEWEST_FILLINGS))
    found.sort(key=lambda line: (-len(line.askers), line.key))
    _classify(found, len(askers))
    return found, len(askers)


def _placed(answer: str) -> Iterator[tuple[str, str, bool, bool, bool]]:
    """Each clause's key and words, and whether it opens, is at an edge, and heads what follows."""
    clauses, after_heading = clauses_of(answer), False
    for place, clause in enumerate(clauses):
        if key := clause.key:
            opens, heads = place < OPENING or after_heading, clause.heads
            yield key, clause.words, opens, not OPENING <= place < len(clauses) - CLOSING, heads
            # Chinese sites run a heading on from the sentence before it.
            if heads and len(key) > 2 * GLUED_HEADING and HAN.match(key[-1]):
                yield " ".join(key.split()[-GLUED_HEADING:]), "", False, False, True
            after_heading = heads


def _templates(edges: dict[str, int], questions: Sequence[str], fewest: int) -> list[RecurringClause]:
    """Different clauses that open and close alike, or open alike and go on with the question's words."""
    groups: dict[tuple[str, ...], list[tuple[list[str], int]]] = defaultdict(list)
    for key, asker in edges.items():
        if len(tokens := key.split()) > FEWEST_FIXED and SLOT not in tokens:
            groups[(*tokens[:2], SLOT, *tokens[-2:])].append((tokens, asker))
            groups[(*tokens[:4], SLOT, tokens[-1])].append((tokens, asker))
            groups[tuple(tokens[:4])].append((tokens, asker))
    found: dict[str, RecurringClause] = {}
    for outline, members in groups.items():
        if len(members) < fewest:
            continue
        enclosed, clauses = SLOT in outline, [tokens for tokens, _ in members]
        head = _shared_start(clauses)
        tail = _shared_start([tokens[: len(head) - 1 : -1] for tokens in clauses])[::-1] if enclosed else []
        fitting = {
            asker
            for tokens, asker in members
            if fills_a_slot(tokens[len(head) : len(tokens) - len(tail)], questions[asker], enclosed=enclosed)
        }
        if len(head) + len(tail) >= FEWEST_FIXED - (not enclosed) and len(fitting) >= max(fewest, len(members) / 2):
            key = " ".join([*head, SLOT, *tail])
            opens = len(fitting) * (not enclosed)
            found[key] = RecurringClause(
                key, readable(key), True, askers=fitting, uses=len(fitting), at_edge=len(fitting), opens=opens
            )
    return list(found.values())


def _shared_start(clauses: Sequence[Sequence[str]]) -> list[str]:
    return [same[0] for same in takewhile(lambda column: len(set(column)) == 1, zip(*clauses, strict=False))]


def _classify(lines: Sequence[RecurringClause], questions: int) -> None:
    chances = by_wording([line.key for line in lines])
    common = range(sum(len(line.askers) >= DOUBTED_SHARE * questions for line in lines))
    unsure = (place for place in common if chances[place].max() < SETTLED)
    if doubted := [place for place in unsure if not was_fitted_on(lines[place].key)][:MOST_DOUBTED]:
        chances[doubted] = by_meaning([lines[place].key for place in doubted])
    for line, (_, frame, sales) in zip(lines, chances, strict=True):
        if len(line.askers) >= max(FIXTURE_RECORDS, FIXTURE_SHARE * questions):
            needed = FIXTURE_SURE if max(line.at_edge, line.heads) >= 0.8 * line.uses else SURE_AT_EDGE
        else:
            needed = SURE_AT_EDGE if 2 * line.at_edge >= line.uses and not line.is_template else SURE_ELSEWHERE
        if sales >= max(SURE_OF_SALES, frame):
            line.kind, line.selling = "sales", float(sales)
        elif frame >= needed and not states_an_amount(line.key):
            line.kind = "frame"
