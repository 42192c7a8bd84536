"""A model's answer against a record's own, judged in both orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from medcurate.curate.llm import LLM, Request, load_prompt
from medcurate.curate.llm.parse_reply import read_field
from medcurate.curate.llm.prompts import transcript
from medcurate.curate.scoring.pairwise import Contest, PairVerdict, comparison, contest_requests
from medcurate.store.ingest.derived import Derived
from medcurate.store.records import Record

from .config import PairsConfig

CALLS_EACH = 3


@dataclass(frozen=True)
class Attempt:
    outcome: str
    """pair, tie, flip, same, failed, or waiting where a budget or a provider stopped it."""
    pair: Derived | None = None
    problem: str = ""


def up_to_last_answer(record: Record) -> Record | None:
    """The dialogue without the thanks or the farewell after its last answer. None if nothing was answered."""
    record = record.without_reasoning()
    for end in range(len(record.roles), 1, -1):
        if list(record.roles[end - 2 : end]) == ["user", "assistant"] and all(
            map(str.strip, record.texts[end - 2 : end])
        ):
            return replace(record, roles=record.roles[:end], texts=record.texts[:end])
    return None


class Contests:
    """A dialogue's last answer is contested, with the turns before it as the prompt."""

    def __init__(self, config: PairsConfig, llm: LLM) -> None:
        self.llm, self.doctor, self.judge = llm, str(config.doctor), str(config.judge or config.doctor)
        self.answering, self.comparing = (load_prompt(name, config.prompts) for name in ("doctor", "compare"))

    def request(self, record: Record) -> Request:
        data, read = {"conversation": _conversation(record)}, partial(read_field, name="answer")
        return self.answering.request(self.doctor, record.lang, data, read=read, expected_tokens=300, seq=record.seq)

    def hold(self, records: Sequence[Record]) -> list[Attempt]:
        requests = [self.request(record) for record in records]
        attempts, contested, contests = [], [], []
        answers = self.llm.ask_some(requests, "doctor's answers")
        for record, request, answer in zip(records, requests, answers, strict=True):
            if answer is None:
                attempts.append(Attempt("waiting"))
            elif not answer.ok:
                attempts.append(Attempt("failed", problem=answer.problem))
            elif answer.value.split() == record.texts[-1].split():
                attempts.append(Attempt("same"))
            else:
                contested.append((record, request, answer.value))
                contests.append(Contest(_conversation(record), record.texts[-1], answer.value, record.lang, record.seq))
        judging = contest_requests(self.comparing, self.judge, contests)
        verdicts = self.llm.ask_some(judging, "comparisons")
        for place, (record, request, text) in enumerate(contested):
            both = slice(2 * place, 2 * place + 2)
            straight, swapped = verdicts[both]
            if straight and swapped:
                keys = [self.llm.key(each) for each in (request, *judging[both])]
                attempts.append(self._attempt(record, text, comparison(straight, swapped), keys))
            else:
                attempts.append(Attempt("waiting"))
        return attempts

    def _attempt(self, record: Record, answer: str, verdict: PairVerdict, keys: Sequence[int]) -> Attempt:
        if verdict.outcome not in ("first", "second"):
            return Attempt(verdict.outcome, problem=verdict.reason if verdict.outcome == "failed" else "")
        names = {"first": "original", "second": "doctor"}
        original_won = verdict.outcome == "first"
        pair = Record.preference(
            record.messages()[:-1],
            *((record.texts[-1], answer) if original_won else (answer, record.texts[-1])),
            id=f"{record.id}#pair",
            generator=record.generator if original_won else self.doctor,
            meta={
                "pair": "subjective",
                "winner": names[verdict.outcome],
                "answered_by": self.doctor,
                "judged_by": self.judge,
                "aspects": {aspect: names.get(outcome, outcome) for aspect, outcome in verdict.aspects.items()},
                "rationale": verdict.reason,
                "answer_a": "original",  # The rationale calls the answers A and B.
            },
        )
        return Attempt("pair", Derived(pair, record.seq, keys))


def _conversation(record: Record) -> str:
    return transcript(record, record.messages()[:-1])
