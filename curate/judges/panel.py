"""What the passes `judge` and `cross_filter` share: asking the judges, and making one finding of what they said."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any, ClassVar

import orjson
import polars as pl
import xxhash
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import ModelNames, is_remote, one_or_many
from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.curate.llm import LLM, Reply, Request, load_prompt
from medcurate.curate.llm.prompts import PromptFolder, prompt_language, transcript
from medcurate.curate.scoring.judging import QUOTING_SCHEMA, SCHEMA, TOP, Judgement, judges_for, read_judgement
from medcurate.store.base.config import locate
from medcurate.store.readers.inputs import find_files
from medcurate.store.records import EDITED_BY, Message, Record, to_records

from .evidence import Evidence, as_written
from .passage import Passage

LONGEST_RATIONALE = 400
ASKING: dict[str, Any] = {"read": read_judgement, "temperature": 0, "expected_tokens": 150}
REASONING = {"en": "(Reasoning: {})\n", "zh": "（推理过程：{}）\n"}
MASKED = {"en": "(Context only: do not assess this turn.) ", "zh": "（仅作上下文，本轮不必评估。）"}

Ask = Callable[[Sequence[Request]], Sequence[Reply | None]]
Finding = dict[str, Any]


def _locate_reference(path: Path, info: ValidationInfo) -> Path:
    if (found := locate(path, info)) is None:
        raise ValueError(f"there is no file or folder '{path}' beside the recipe or in the working folder")
    return found


ReferencePaths = Annotated[
    list[Annotated[Path, AfterValidator(_locate_reference)]], BeforeValidator(lambda value: one_or_many(value) or [])
]


@dataclass
class Hearing:
    """One record before its judges."""

    record: Record
    passages: list[Passage]
    judges: list[str]
    replies: list[Reply] = field(default_factory=list)
    waiting: bool = False
    """A judge has yet to reply."""


class Panel(Scored, RecordPass):
    """Language models that each score a record from 0 to 10. No model judges what it wrote."""

    kinds = ("document", "conversation", "choice", "preference")
    not_measured = Scored.not_measured | {"references", "passages"}
    batch_size: ClassVar[int] = 2_000

    judges: ModelNames = Field(min_length=1)
    """The models that judge, each openai:NAME, anthropic:NAME or local:NAME_OR_PATH."""
    disagree_at: float = Field(3, gt=0)
    """Judges disagree when their scores lie this far apart."""
    unsafe_at: float = Field(5, le=TOP)
    """A safety score of this or less counts as a harm flag."""
    references: ReferencePaths = Field(default_factory=list)
    """Your guidelines and books, as files or folders. The judge and the physician see a record's nearest passages."""
    passages: int = Field(3, ge=1, le=20)
    """The most passages of the references to show beside a record."""
    prompts: PromptFolder | None = None
    """A folder with your own judge.yaml or references.yaml."""

    cut: ClassVar[float]
    """A judge that scores above this would keep the record."""

    @property
    def remote(self) -> bool:
        return any(map(is_remote, self.judges))

    def asks(self) -> Sequence[str]:
        return self.judges

    def fingerprint(self) -> dict[str, Any]:
        found = {**super().fingerprint(), "prompts": load_prompt("judge", self.prompts).version}
        if self.references:
            files = [file.path for path in self.references for file in find_files(path) if not file.skip]
            contents = [xxhash.xxh3_64_hexdigest(file.read_bytes()) for file in files]
            found["references"] = [contents, self.passages, load_prompt("references", self.prompts).version]
        return found

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        llm = LLM.of(context)
        hearings = self.hear(list(to_records(batch)), context)
        if waiting := {each.record.seq for each in hearings if each.waiting and each.record.seq is not None}:
            raise llm.pause(waiting)
        return pl.DataFrame(self.findings(hearings, context), infer_schema_length=None)

    def hear(self, records: Sequence[Record], context: Context, *, send: bool = True) -> list[Hearing]:
        """Put the records to their judges. Without `send`, only replies that the workspace holds are used."""
        llm, hearings = LLM.of(context), self._open(records, context)
        self._ask(hearings, (lambda requests: llm.ask_some(requests, "judges' calls")) if send else llm.cached, llm)
        context.note = llm.meter.note
        return hearings

    def _evidence(self, context: Context) -> Evidence:
        return context.shared(f"evidence:{self.references}", lambda: Evidence(self.references, context))

    def _open(self, records: Sequence[Record], context: Context) -> list[Hearing]:
        evidence = self._evidence(context)
        return [
            Hearing(record, passages, self._panel(record))
            for record, passages in zip(records, evidence.beside(records, self.passages), strict=True)
        ]

    @abstractmethod
    def _ask(self, hearings: Sequence[Hearing], ask: Ask, llm: LLM) -> None:
        """Fill in each hearing's replies, or mark it as waiting."""

    def _panel(self, record: Record) -> list[str]:
        independent, editor = judges_for(record.generator, self.judges), record.meta.get(EDITED_BY)
        return (judges_for(editor, independent) if isinstance(editor, str) else []) or independent

    def _requests(self, turns: Sequence[tuple[Hearing, str]]) -> Iterator[Request]:
        """For each hearing and judge."""
        prompt, preface = load_prompt("judge", self.prompts), load_prompt("references", self.prompts)
        schema = QUOTING_SCHEMA if "faulty_sentence" in str(prompt.texts) else SCHEMA
        for hearing, judge in turns:
            record, data = hearing.record, {"sample": _sample(hearing.record)}
            if hearing.passages:
                data["references"] = _numbered(hearing.passages)
            request = prompt.request(judge, record.lang, data, {}, seq=record.seq, schema=schema, **ASKING)
            if hearing.passages:
                *opening, last = request.messages
                parts = [message["content"] for message in (*preface.messages(record.lang, data), last)]
                request = replace(request, messages=[*opening, Message(role="user", content="\n\n".join(parts))])
            yield replace(request, former_messages=None)  # The earlier wording had another schema.

    def findings(self, hearings: Sequence[Hearing], context: Context) -> list[Finding]:
        """One for each hearing that is over."""
        said = [(each.record, reply.model, reply.value) for each in hearings for reply in each.replies if reply.ok]
        # A rationale may quote the record, and a finding never repeats an identifier.
        redacted, seqs = self._evidence(context).gate.texts, [record.seq for record, _, _ in said]
        rationales = redacted([judgement.rationale for _, _, judgement in said], seqs)
        sentences = [as_written(judgement.faulty_sentence, record) for record, _, judgement in said]
        if not self.remote or context.llm.send_unredacted:
            sentences = redacted(sentences, seqs)
        tidied = (
            (judge, replace(judgement, rationale=rationale[:LONGEST_RATIONALE], faulty_sentence=sentence))
            for (_, judge, judgement), rationale, sentence in zip(said, rationales, sentences, strict=True)
        )
        return [self._finding(each, dict(next(tidied) for reply in each.replies if reply.ok)) for each in hearings]

    def _finding(self, hearing: Hearing, said: dict[str, Judgement]) -> Finding:
        if not hearing.judges:
            reason = "its only judge is the model that wrote it; add another to 'judges'"
            return {"verdict": "review", "code": "no_independent_judge", "reason": reason}
        if failed := [reply for reply in hearing.replies if not reply.ok]:
            return {"verdict": "failed", "code": failed[0].failure, "reason": "; ".join(r.problem for r in failed)}
        said = {judge: replace(each, harmful=self._is_flagged(each)) for judge, each in said.items()}
        scores = [judgement.score for judgement in said.values()]
        flagging = [judge for judge, judgement in said.items() if judgement.harmful]
        disagree = max(scores) - min(scores) >= self.disagree_at
        # A low mean may not drop what one judge would keep. Where all scores are low, the bounds decide.
        split = disagree and max(scores) > self.cut
        doubts = [f"{judge} flags possible harm" for judge in flagging] + ["the judges disagree"] * disagree
        opinions = [
            f"{judge} gives {each.score:g}" + (f" ({each.rationale})" if each.rationale else "")
            for judge, each in said.items()
        ]
        return {
            "verdict": "review" if split else None,
            # Bounds that are lowered later must not keep what a judge never saw.
            "doubtful": bool(doubts) or len(said) < len(hearing.judges),
            "score": fmean(scores),
            "code": "harm_flag" if flagging else "judges_disagree" if split else None,
            "reason": "; ".join(doubts + opinions),
            "details": orjson.dumps(_details(said, hearing.passages)).decode(),
        }

    def _is_flagged(self, judgement: Judgement) -> bool:
        return judgement.harmful or judgement.aspects.get("safety", TOP + 1) <= self.unsafe_at


def _details(said: dict[str, Judgement], passages: Sequence[Passage]) -> dict[str, Any]:
    harshest = min(said.values(), key=lambda each: (not each.harmful, each.score))
    details = {
        "judges": [{"judge": judge, **asdict(each)} for judge, each in said.items()],
        "rationale": harshest.rationale,
        "faulty_sentences": list(dict.fromkeys(each.faulty_sentence for each in said.values() if each.faulty_sentence)),
        "passages": [asdict(each) for each in passages],
    }
    return {name: value for name, value in details.items() if value}


def _sample(record: Record) -> str:
    """Reasoning is learned with the answer, and so is judged with it. A masked turn may be wrong on purpose."""
    language = prompt_language(record.lang)

    def shown(turn: Message) -> Message:
        reasoning = REASONING[language].format(turn["reasoning_content"]) if "reasoning_content" in turn else ""
        note = MASKED[language] if turn.get("weight") == 0 else reasoning
        return Message(role=turn["role"], content=note + turn["content"])

    return transcript(record, [shown(turn) for turn in record.messages()])


def _numbered(passages: Sequence[Passage]) -> str:
    """Files' names stay on this machine."""
    return "\n\n".join(f"[{n}{', source' * each.own}] {each.text}" for n, each in enumerate(passages, 1))
