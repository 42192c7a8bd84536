"""Each round of a consultation, scored from 1 to 5 on four aspects, as in Figures 4 and 5 of the Aquila-Med paper."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from medcurate.curate.base.context import Context
from medcurate.curate.llm import LLM, Unreadable, load_prompt
from medcurate.curate.llm.parse_reply import find_object, labelled, object_schema, read_number
from medcurate.curate.llm.prompts import transcript
from medcurate.curate.scoring.pairwise import ASPECTS
from medcurate.curate.testsets.loading import Benchmark
from medcurate.store.ledger.testsets.evaluations import Group
from medcurate.store.records import Message, Record
from medcurate.train.evaluation.candidates import Candidate, Question
from medcurate.train.evaluation.intervals import Estimates, Measured, figures, means

from .base import is_public
from .judge import Judged

SCHEMA = object_schema(rationale="string", **dict.fromkeys(ASPECTS, "integer"))
IN_CHINESE = {
    "fluency": ("流畅性", "流畅度"),
    "relevance": ("相关性",),
    "completeness": ("完整性",),
    "proficiency": ("医学水平", "专业性", "medical_proficiency"),
}


@dataclass(frozen=True)
class DialogueRound:
    item: Record
    number: int
    question: Question
    reference: str
    answer: str | None


class Dialogue(Judged):
    """Fluency, relevance, completeness and proficiency from 1 to 5, for each round and over all rounds."""

    name = "dialogue"
    takes = ("conversation",)

    history: Literal["reference", "own"] = "reference"
    """Whose earlier answers the model sees: the benchmark's, so that all models get the same questions, or its own."""

    def measure(self, model: Candidate, benchmark: Benchmark, context: Context) -> Measured:
        rounds = self.rounds(model, benchmark, context)
        answered = [each for each in rounds if each.answer is not None]
        texts = [[transcript(r.item, list(r.question.messages)), r.reference, r.answer or ""] for r in answered]
        prompt = load_prompt("eval_round", self.prompts)
        requests = [
            prompt.request(
                self.judge,
                each.item.lang,
                dict(zip(("conversation", "reference", "answer"), shown, strict=True)),
                read=read_scores,
                schema=SCHEMA,
                temperature=0,
                expected_tokens=100,
                seq=each.item.seq,
            )
            for each, shown in zip(answered, self.sendable(texts, benchmark, context), strict=True)
        ]
        replies = LLM.of(context).ask(requests, "judge")
        by_round, by_dialogue = defaultdict[int, list[Any]](list), defaultdict[str | None, list[Any]](list)
        for each, reply in zip(answered, replies, strict=True):
            if reply.ok:
                by_round[each.number].append([reply.value])
                by_dialogue[each.item.id].append(reply.value)
        scored = sum(map(len, by_round.values()))
        notes = self.refuse_silence(replies, scored)
        groups = [Group(f"round {n}", len(own), figures(_means(own))) for n, own in sorted(by_round.items())]
        counts = {"rounds": scored, "failed": len(answered) - scored, "unanswered": len(rounds) - len(answered)}
        estimates = _means(list(by_dialogue.values()))
        return self.result(
            model, benchmark, estimates, items=len(by_dialogue), counts=counts, groups=groups, notes=notes
        )

    def rounds(self, model: Candidate, benchmark: Benchmark, context: Context) -> list[DialogueRound]:
        items = self.drawn(benchmark.items)
        chats = [item.messages() for item in items]
        places = [
            (number, owner, at)
            for owner, chat in enumerate(chats)
            for number, at in enumerate((at for at, turn in enumerate(chat) if at and turn["role"] == "assistant"), 1)
        ]
        waves = defaultdict[int, list[tuple[int, int, int]]](list)
        for place in places:  # With its own history, a round has to wait for the one before.
            waves[place[0] if self.history == "own" else 0].append(place)
        rounds = []
        for _, wave in sorted(waves.items()):
            questions = [
                Question(
                    f"{items[o].id}/{n}", chats[o][at - 1]["content"], chats[o][:at], items[o].seq, is_public(benchmark)
                )
                for n, o, at in wave
            ]
            answers = model.answer(questions, self.decoding(), context)
            for (number, owner, at), question, answer in zip(wave, questions, answers, strict=True):
                rounds.append(DialogueRound(items[owner], number, question, chats[owner][at]["content"], answer))
                if answer:
                    chats[owner][at] = Message(role="assistant", content=answer)
        return rounds


def read_scores(reply: str) -> list[float]:
    """The four scores, from JSON or from prose."""
    fields = find_object(reply, [name for aspect in ASPECTS for name in (aspect, *IN_CHINESE[aspect])]) or {}
    scores = []
    for aspect in ASPECTS:
        names = (aspect, *IN_CHINESE[aspect])
        value = next((fields[name] for name in names if name in fields), None) if fields else labelled(reply, names)
        if value is None:
            raise Unreadable(f"it has no score for {aspect}")
        scores.append(read_number(value, 1, 5))
    return scores


def _means(dialogues: Sequence[Sequence[Sequence[float]]]) -> Estimates:
    """Whole dialogues are resampled, since the rounds of one are alike."""
    sums = np.array([np.sum(rounds, axis=0) for rounds in dialogues])
    columns = {**dict(zip(ASPECTS, sums.T, strict=True)), "mean": sums.mean(axis=1)}
    return means(columns, [len(rounds) for rounds in dialogues])
