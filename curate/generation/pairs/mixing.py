"""Making both kinds of pair, in the chosen ratio."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.llm import LLM
from medcurate.curate.llm.client import working
from medcurate.curate.llm.dry_run import CostEstimate, run_dry
from medcurate.curate.llm.redact_outgoing import sendable
from medcurate.curate.llm.sampling import shuffled
from medcurate.store import Corpus, MedcurateError
from medcurate.store.db.runs import logged_run
from medcurate.store.ingest.derived import Derived, add_derived, parents_of
from medcurate.store.records import Record

from .config import PairsConfig
from .objective import objective_pair
from .subjective import CALLS_EACH, Contests, up_to_last_answer

SUBJECTIVE, OBJECTIVE = "subjective-pairs", "objective-pairs"
PAIRS_TO_A_COMMIT = 10_000
# A judge that never names a winner must not be paid to go through the whole corpus.
TRIES_FOR_A_PAIR, SPARE_TRIES = 4, 20


@dataclass
class Paired:
    """`subjective` and `objective` count all the workspace's pairs, and `added` this run's."""

    subjective: int = 0
    objective: int = 0
    added: int = 0
    failed: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    """Records that made no pair: tie, flip, same (the two answers), no_answer or no_wrong_option."""
    problem: str = ""
    """The first failure."""

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "skipped": dict(self.skipped)}


def make_pairs(corpus: Corpus, config: PairsConfig, context: Context | None = None) -> Paired:
    """Add the pairs that are still missing, at most one for a record. They enter the passes like any other records."""
    with working(corpus, context) as context, logged_run(corpus, "pairs", config.chosen()) as result:
        context.llm.check(config.asks())
        mixer = _Mixer(config, context)
        try:
            for source, made in mixer.pairs():
                mixer.done.added += add_derived(corpus, source, made)
        finally:
            result.update(mixer.done.as_dict())
        if mixer.stopped:
            raise LLM.of(context).pause(done=f"Added {mixer.done.added:,} pairs." * bool(mixer.done.added))
    return mixer.done


def estimate_pairs(corpus: Corpus, config: PairsConfig, context: Context | None = None) -> CostEstimate:
    """With a count, each tie or flip will cost three calls more."""
    dry = run_dry(context or Context(corpus), lambda quiet: list(_Mixer(config, quiet).pairs()))
    return CostEstimate(dry.charges("pairs"))


class _Mixer:
    """Writes nothing but the replies."""

    def __init__(self, config: PairsConfig, context: Context) -> None:
        self.config, self.context, self.stopped = config, context, False
        contested, examined = (parents_of(context.corpus, source) for source in (SUBJECTIVE, OBJECTIVE))
        self.done = Paired(len(contested), len(examined))
        unused = context.corpus.select().filter(~pl.col("seq").is_in(contested + examined))
        self.conversations = unused.filter(pl.col("kind") == "conversation", pl.lit(bool(config.asks())))
        self.questions = unused.filter(pl.col("kind") == "choice")

    def pairs(self) -> Iterator[tuple[str, list[Derived]]]:
        """The subjective ones come first: how many there will be is known only once they are judged."""
        count, share, done = self.config.count, self.config.subjective_share, self.done
        subjective = done.subjective + len(self.conversations)
        objective = done.objective + sum(objective_pair(record, 0) is not None for record in self.questions)
        self._check(subjective, objective)
        if share is None:
            wanted = round(count * subjective / (subjective + objective)) if count else subjective
            yield from self._subjective(min(wanted, count - done.objective) if count else wanted)
            rest = count - (wanted if self.stopped else done.subjective + done.failed) if count else None
            yield from self._objective(rest)
        else:
            limits = [count, subjective / share if share else None, objective / (1 - share) if share < 1 else None]
            total = int(min(limit for limit in limits if limit is not None) + 1e-9)
            wanted = round(total * share)
            yield from self._subjective(wanted)
            held_back = done.subjective < wanted
            yield from self._objective(round(done.subjective * (1 - share) / share) if held_back else total - wanted)
        if count and done.subjective + done.objective < count and not (self.stopped or done.failed):
            at_share = "" if share is None else " at this share"
            self.context.monitor.say(f"The records give only {done.subjective + done.objective:,} pairs{at_share}.")

    def _check(self, subjective: int, objective: int) -> None:
        share = self.config.subjective_share
        if not subjective + objective:
            what = "conversations or multiple-choice questions" if self.config.asks() else "multiple-choice questions"
            fix = "Ingest some, or finish the last run." + " Conversations need a doctor." * (not self.config.doctor)
            raise MedcurateError(f"There are no kept {what} to make pairs from. {fix}")
        if share is not None and ((share > 0 and not subjective) or (share < 1 and not objective)):
            what = "multiple-choice questions" if subjective else "conversations"
            raise MedcurateError(f"A subjective share of {share:g} needs kept {what}. Ingest some, or give no share.")

    def _subjective(self, wanted: int) -> Iterator[tuple[str, list[Derived]]]:
        done = self.done
        if done.subjective >= wanted:
            return
        contests = Contests(self.config, LLM.of(self.context))
        records = islice(self._contestable(), TRIES_FOR_A_PAIR * wanted + SPARE_TRIES)
        # A failure holds its place, so that the next run tries that record again.
        while (missing := wanted - done.subjective - done.failed) > 0 and not self.stopped:
            if (first := next(records, None)) is None:
                break
            size = min(missing, contests.llm.meter.affordable(contests.request(first), CALLS_EACH))
            attempts = contests.hold(sendable([first, *islice(records, size - 1)], self.context, self.config.asks()))
            outcomes = Counter(attempt.outcome for attempt in attempts)
            done.subjective += outcomes.pop("pair", 0)
            done.failed += outcomes.pop("failed", 0)
            done.problem = done.problem or next((each.problem for each in attempts if each.problem), "")
            self.stopped = bool(outcomes.pop("waiting", 0))
            done.skipped += outcomes
            yield SUBJECTIVE, [attempt.pair for attempt in attempts if attempt.pair]
            self.context.monitor.report("subjective pairs", done.subjective, wanted, contests.llm.meter.note)

    def _contestable(self) -> Iterator[Record]:
        for record in shuffled(self.conversations, self.config.seed):
            if answered := up_to_last_answer(record):
                yield answered
            else:
                self.done.skipped["no_answer"] += 1

    def _objective(self, wanted: int | None) -> Iterator[tuple[str, list[Derived]]]:
        pairs = islice(self._examined(), None if wanted is None else max(0, wanted - self.done.objective))
        while made := list(islice(pairs, PAIRS_TO_A_COMMIT)):
            self.done.objective += len(made)
            yield OBJECTIVE, sorted(made, key=lambda each: each.parent or 0)
            self.context.monitor.report("objective pairs", self.done.objective, wanted)

    def _examined(self) -> Iterator[Derived]:
        for record in shuffled(self.questions, self.config.seed):
            if pair := objective_pair(record, self.config.seed):
                yield pair
            else:
                self.done.skipped["no_wrong_option"] += 1
