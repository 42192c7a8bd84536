"""Taking a site's frame off one answer, without cutting into a sentence that stays."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from medcurate.store.text.chinese import HAN, HAN_RANGE

from .clauses import SLOT, Clause, key_of, text_of_clauses
from .lines import GLUED_HEADING, fills_a_slot

_CONDITION = re.compile(r"如|若|假如|一旦|万一|要是|时$|的话$")
_MAY_START = re.compile(rf"[{HAN_RANGE}]|(?<![A-Z])[A-Z]")
SHORTEST_REST = 3
"""Characters that must be left of a clause when a glued greeting or footer is cut off."""


@dataclass(frozen=True)
class Frames:
    """Keys of what is to go. Only `greetings` may be taken off the start of a sentence that goes on."""

    lines: frozenset[str]
    greetings: frozenset[str]
    glued_greetings: tuple[str, ...]
    glued_headings: tuple[str, ...]
    templates: tuple[str, ...]
    spared: frozenset[str] = frozenset()

    @cached_property
    def _glued_endings(self) -> tuple[str, ...]:
        long_enough = (key for key in self.lines if len(key.split()) >= GLUED_HEADING)
        return tuple(sorted(long_enough, key=lambda key: (-len(key), key)))

    @cached_property
    def _glued_heading(self) -> re.Pattern[str]:
        """Not in 医生的指导意见很重要, nor where the clause ends on it."""
        return re.compile(f"(?<!生的)({'|'.join(map(re.escape, self.glued_headings))})(?=.)")

    @cached_property
    def _template_heads(self) -> tuple[str, ...]:
        return tuple(key.partition(SLOT)[0] for key in self.templates)

    def strip(self, clauses: list[Clause], question: str) -> tuple[str, list[str]]:
        """The text that is left, and the key of each clause that went."""
        clauses = list(self._unglued(clauses))
        keys = [clause.key for clause in clauses]
        framing = [
            key in self.lines or (key.startswith(self._template_heads) and self._fits(key, question)) for key in keys
        ]
        if not any(framing):
            return text_of_clauses(clauses), []
        gone, at_start = [False] * len(clauses), True
        for place, (clause, key) in enumerate(zip(clauses, keys, strict=True)):
            gone[place] = framing[place] and at_start and (clause.heads or key in self.greetings)
            gone[place] |= framing[place] and clause.heads and bool(HAN.match(key))
            at_start = gone[place] or clause.ends_sentence or clause.heads
        for run in _closing_runs(clauses, framing, gone):
            gone[run] = [True] * (run.stop - run.start)
        return _joined(clauses, gone), [key for key, went in zip(keys, gone, strict=True) if went]

    def _fits(self, key: str, question: str) -> bool:
        return key not in self.spared and any(
            key.startswith(head)
            and key.endswith(tail)
            and fills_a_slot(key[len(head) : len(key) - len(tail)].split(), question, enclosed=bool(tail))
            for head, _, tail in (template.partition(SLOT) for template in self.templates)
        )

    def _unglued(self, clauses: list[Clause]) -> Iterator[Clause]:
        """There is often no mark between a greeting, heading or footer and the answer."""
        opens = True
        for place, clause in enumerate(clauses):
            while self.glued_headings and (found := self._glued_heading.search(clause.words)):
                if found.start():
                    yield Clause(clause.words[: found.start()], "")
                yield Clause(found[1], "：")
                clause, opens = Clause(clause.words[found.end() :], clause.end), True
            while opens and (cut := self._greeting_length(clause)):
                yield Clause(clause.words[:cut], "")
                clause = Clause(clause.words[cut:], clause.end)
            heads = clause.heads
            closes = heads or place == len(clauses) - 1 or clauses[place + 1].key in self.lines
            if closes and (cut := self._ending_start(clause)):
                yield Clause(clause.words[:cut], "")
                clause = Clause(clause.words[cut:], clause.end)
            yield clause
            opens = heads or clause.key in self.greetings

    def _greeting_length(self, clause: Clause) -> int:
        if not (key := clause.key).startswith(self.glued_greetings) or key in self.lines:
            return 0
        import rjieba

        # 你好 opens 你好这种情况, and not 你好像.
        ends = (end for _, _, end in rjieba.tokenize(clause.words[:12]) if len(clause.words) - end >= SHORTEST_REST)
        return next((end for end in ends if key_of(clause.words[:end]) in self.glued_greetings), 0)

    def _ending_start(self, clause: Clause) -> int:
        if not (key := clause.key).endswith(self._glued_endings) or key in self.lines:
            return 0
        ending = next(each for each in self._glued_endings if key.endswith(each))
        # In English only a capital shows that a new sentence starts.
        starts = (
            found.start() for found in _MAY_START.finditer(clause.words, SHORTEST_REST) if key_of(found[0]) == ending[0]
        )
        return next((start for start in starts if key_of(clause.words[start:]) == ending), 0)


def _closing_runs(clauses: list[Clause], framing: list[bool], gone: list[bool]) -> Iterable[slice]:
    """Runs of framing clauses that end a sentence, and that the words before them can do without."""
    runs, stop = [], None
    for place in reversed(range(len(clauses))):
        clause = clauses[place]
        closes = clause.ends_sentence or place == len(clauses) - 1 or (gone[place + 1] and clauses[place + 1].heads)
        if framing[place]:
            stop = stop or (place + 1 if closes else None)
            if stop and (place == 0 or clauses[place - 1].ends_sentence or gone[place - 1]):
                runs.append(slice(place, stop))
                stop = None
        elif stop:
            # Chinese strings whole sentences together with commas; but "if it gets worse," needs what follows.
            if (HAN.search(clause.words) or not clause.end) and not _CONDITION.search(
                clause.words[:4] + clause.words[-2:]
            ):
                runs.append(slice(place + 1, stop))
            stop = None
    return runs


def _joined(clauses: list[Clause], gone: list[bool]) -> str:
    kept: list[Clause] = []
    for place, clause in enumerate(clauses):
        follows_a_cut = place > 0 and gone[place - 1]
        if gone[place] or (follows_a_cut and not clause.key):
            if kept:
                kept[-1] = _closed(kept[-1], clause)
        elif follows_a_cut and clauses[place - 1].words[:1].isupper() and clause.words.partition(" ")[0].isalpha():
            # Not pH or mRNA.
            is_plain = clause.words.partition(" ")[0].islower()
            kept.append(Clause(clause.words[0].upper() + clause.words[1:], clause.end) if is_plain else clause)
        else:
            kept.append(clause)
    return text_of_clauses(kept).strip()


def _closed(last: Clause, cut: Clause) -> Clause:
    """The clause before a cut takes over its full stop and its line break."""
    end = last.end if last.ends_sentence or last.heads or not HAN.search(last.words) else "。"
    return Clause(last.words, end.rstrip(" ") + "\n" if "\n" in cut.end and "\n" not in end else end)
