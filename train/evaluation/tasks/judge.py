"""Anonymous pairwise judging. Each pair is shown twice, so that a judge's liking for a place names no winner."""

import math
import random
from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import ValidationInfo, field_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import ModelName
from medcurate.curate.llm import LLM, Reply, Request, Unreadable, load_prompt
from medcurate.curate.llm.parse_reply import object_schema, read_choice
from medcurate.curate.llm.prompts import PromptFolder, transcript
from medcurate.curate.llm.redact_outgoing import gate, must_redact
from medcurate.curate.review.ranking import unsigned
from medcurate.curate.scoring.pairwise import ASPECTS, CHOICES, Contest, contest_requests
from medcurate.curate.testsets.loading import Benchmark
from medcurate.store.base.config import locate
from medcurate.store.base.errors import UsageError
from medcurate.store.ledger.testsets.evaluations import Group
from medcurate.train.evaluation.candidates import Candidate, base_of, candidate, is_hosted
from medcurate.train.evaluation.intervals import Estimates, Measured, figures, means, percentages

from .base import EvalTask, NothingJudged, is_public, last_question
from .text import Sampling

REFERENCE, BASE = "reference", "base"
HYPNOS_ASPECTS = ("usefulness", "harmfulness", "redundancy")
Votes = dict[str, tuple[int, int]]
"""By aspect, the two showings' votes: 1 for the answer that was shown first, -1 for the other, 0 for a tie."""


class Judged(Sampling, EvalTask):
    """A task in which another model reads the answers."""

    judge: ModelName
    """The model that judges, as openai:NAME, anthropic:NAME or local:NAME."""
    prompts: PromptFolder | None = None
    """A folder with prompts that replace the bundled ones."""

    def asks(self) -> list[str]:
        return [self.judge]

    def sendable(self, rows: Sequence[Sequence[str]], benchmark: Benchmark, context: Context) -> list[Sequence[str]]:
        """Each row's texts as the judge may see them."""
        if is_public(benchmark) or not must_redact(context, [self.judge], kept_records=False):
            return list(rows)
        texts = iter(gate(context).texts([text for row in rows for text in row]))
        return [[next(texts) for _ in row] for row in rows]

    def refuse_silence(self, replies: Sequence[Reply], usable: int) -> list[str]:
        """A note on the judgements that failed, or an error if all did."""
        problem = next((reply.problem for reply in replies if not reply.ok), "")
        if not usable:
            raise NothingJudged(f"Nothing could be judged: {problem or 'no question has its answers'}.")
        return [f"Failed judgements are left out, and the same command tries them again: {problem}."] * bool(problem)


class JudgeTask(Judged):
    """Win, tie and loss against another model or the reference answers, and the judge's position bias."""

    name = "judge"
    takes = ("conversation", "preference", "choice", "document")
    parts = ("qa", "cases")
    needs_answers = False

    against: str = REFERENCE
    """The other side: a model, a file of its answers, `reference` for the benchmark's own, or `base` for the model
    that training started from."""
    form: Literal["aquila", "hypnos"] = "aquila"
    """aquila: one overall verdict in each order. hypnos: usefulness, harmfulness and redundancy, with the order and
    the labels drawn at random."""

    @field_validator("against")
    @classmethod
    def _locate(cls, against: str, info: ValidationInfo) -> str:
        return against if against in (REFERENCE, BASE) else str(locate(against, info) or against)

    def asks(self) -> list[str]:
        return [self.judge, *filter(is_hosted, [self.against])]

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        against = base_of(model) if self.against == BASE else self.against
        rival = None if against == REFERENCE else candidate(against)
        contests, skipped = self._contests(model, rival, benchmark, context)
        draw = random.Random(self.seed)
        hypnos = self.form == "hypnos"
        flipped = [hypnos and draw.random() < 0.5 for _ in contests]
        relabelled = [hypnos and at % 2 == 1 for at in draw.sample(range(len(contests)), len(contests))]
        replies = LLM.of(context).ask(self._requests(contests, flipped, relabelled), "judge")
        votes = [
            _votes(one, other, "BA" if swapped else "AB", flip)
            for one, other, swapped, flip in zip(replies[::2], replies[1::2], relabelled, flipped, strict=True)
            if one.ok and other.ok
        ]
        notes = self.refuse_silence(replies, len(votes))
        aspects = HYPNOS_ASPECTS if hypnos else ASPECTS
        by_aspect = {name: own for name in aspects if (own := [each[name] for each in votes if name in each])}
        groups = [Group(name, len(own), figures(_shares(own))) for name, own in by_aspect.items()]
        overall = [each["winner"] for each in votes]
        outcomes = [_outcome(pair) for pair in overall]
        counts = {name: outcomes.count(sign) for name, sign in (("wins", 1), ("ties", 0), ("losses", -1))}
        counts |= {"flips": sum(one == other != 0 for one, other in overall), "failed": len(contests) - len(votes)}
        estimates = _shares(overall) | _position_bias(
            [pair for own in by_aspect.values() for pair in own] if hypnos else overall
        )
        other_side = rival.name if rival else REFERENCE
        notes = [_verdict(counts["wins"], counts["losses"], model.name, other_side), *notes]
        if self.judge in (model.name, other_side):
            notes.append("The judge is one of the two sides, and models favour their own answers.")
        return self.result(
            model,
            benchmark,
            estimates,
            items=len(votes),
            counts=counts | {"skipped": skipped},
            groups=groups,
            notes=notes,
            against=other_side,
        )

    def _contests(
        self, model: Candidate, rival: Candidate | None, benchmark: Benchmark, context: Context
    ) -> tuple[list[Contest], int]:
        """The model's answer comes first. Also how many items lack an answer from one of the sides."""
        items = self.drawn(benchmark.items)
        questions, references = zip(*(last_question(item, benchmark) for item in items), strict=True)
        if rival is None and not any(references):
            raise UsageError(f"{benchmark.name} has no reference answers. Name another model or file with --against.")
        own = model.answer(questions, self.decoding(), context)
        other = rival.answer(questions, self.decoding(), context) if rival else references
        names = [model.name, *([rival.name] if rival else [])]
        met = [
            (item, [transcript(item, list(question.messages)), unsigned(first, names), unsigned(second, names)])
            for item, question, first, second in zip(items, questions, own, other, strict=True)
            if first is not None and second is not None
        ]
        shown = self.sendable([texts for _, texts in met], benchmark, context)
        contests = [
            Contest(row[0], row[1], row[2], item.lang, item.seq) for (item, _), row in zip(met, shown, strict=True)
        ]
        return contests, len(items) - len(contests)

    def _requests(
        self, contests: Sequence[Contest], flipped: Sequence[bool], relabelled: Sequence[bool]
    ) -> list[Request]:
        if self.form == "aquila":
            return contest_requests(load_prompt("compare", self.prompts), self.judge, contests)
        prompt, requests = load_prompt("eval_aspects", self.prompts), []
        schema = object_schema(rationale="string", **dict.fromkeys(HYPNOS_ASPECTS, CHOICES))
        for contest, flip, swapped in zip(contests, flipped, relabelled, strict=True):
            orders = [(contest.first, contest.second), (contest.second, contest.first)]
            for upper, lower in reversed(orders) if flip else orders:
                data = {"conversation": contest.conversation, "answer": upper, "response": lower}
                labels = dict(zip(("upper_label", "lower_label"), "BA" if swapped else "AB", strict=True))
                options = {"read": _read_aspects, "schema": schema, "temperature": 0, "expected_tokens": 100}
                requests.append(prompt.request(self.judge, contest.lang, data, labels, seq=contest.seq, **options))
        return requests


def _read_aspects(reply: str) -> dict[str, str]:
    try:
        return {name: read_choice(reply, name, CHOICES) for name in HYPNOS_ASPECTS}
    except Unreadable:
        return dict.fromkeys(HYPNOS_ASPECTS, read_choice(reply, "winner", CHOICES))


def _votes(one: Reply, other: Reply, labels: str, flipped: bool) -> Votes:
    """The showing in which the model's answer stood first comes first. Without a verdict, the aspects' majority."""
    signs = {labels[0]: 1, labels[1]: -1, "tie": 0}
    first, second = (other.value, one.value) if flipped else (one.value, other.value)
    votes = {name: (signs[first[name]], signs[second[name]]) for name in first.keys() & second.keys() - {"rationale"}}
    one_sum, other_sum = np.sign(np.sum(list(votes.values()), axis=0))
    return {"winner": (int(one_sum), int(other_sum)), **votes}


def _outcome(pair: tuple[int, int]) -> int:
    """A side wins only if it won in both places."""
    return pair[0] if pair[0] == -pair[1] else 0


def _shares(pairs: Sequence[tuple[int, int]]) -> Estimates:
    """`votes` is the model's share of all single votes, a tie counting half: the form of Hypnos's Table III."""
    outcomes = np.array([_outcome(pair) for pair in pairs])
    shares = percentages({name: outcomes == sign for name, sign in (("win", 1), ("tie", 0), ("loss", -1))})
    return shares | means({"margin": 100.0 * outcomes, "votes": [50 + 25 * (one - other) for one, other in pairs]})


def _position_bias(pairs: Sequence[tuple[int, int]]) -> Estimates:
    """The share of the decisive votes that went to the answer shown first. A fair judge has 50."""
    decisive = [2 - pair.count(0) for pair in pairs]
    return means({"chose_first": [100 * pair.count(1) for pair in pairs]}, decisive) if any(decisive) else {}


def _verdict(wins: int, losses: int, model: str, rival: str) -> str:
    """By the exact sign test, since a bootstrap would crown a model that won two pairs of two."""
    as_lopsided = 2 * sum(math.comb(wins + losses, count) for count in range(min(wins, losses) + 1))
    if 20 * as_lopsided >= 2 ** (wins + losses):
        return "No winner: chance could give these wins and losses."
    return f"The winner is {model if wins > losses else rival}."
