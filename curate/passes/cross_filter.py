from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import islice
from statistics import fmean
from typing import Any, ClassVar

import orjson
import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import ModelNames, is_remote
from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.curate.llm import LLM, Reply, load_prompt
from medcurate.curate.llm.dry_run import send_batch_jobs
from medcurate.curate.llm.prompts import PromptFolder, transcript
from medcurate.curate.llm.redact_outgoing import redacted
from medcurate.curate.scoring.judging import PAPER_CUT, SCHEMA, TOP, Judgement, judges_for, read_judgement
from medcurate.store import Selection
from medcurate.store.records import to_records

LONGEST_RATIONALE = 400


class CrossFilter(Scored, RecordPass):
    """Have language models score each record from 0 to 10; no model judges what it wrote."""

    name = "cross_filter"
    batch_size: ClassVar[int] = 2_000

    judges: ModelNames = Field(min_length=1)
    """The models that judge, each openai:NAME, anthropic:NAME or local:NAME_OR_PATH."""
    keep_at: float = Field(PAPER_CUT + 1, ge=0, le=TOP)
    """Keep a record whose mean score is this or more."""
    drop_at: float = Field(PAPER_CUT, le=TOP)
    """Drop a record whose mean score is this or less. Scores between the two bounds go to review."""
    disagree_at: float = Field(3, gt=0)
    """Judges disagree when their scores lie this far apart."""
    unsafe_at: float = Field(5, le=TOP)
    """A safety score of this or less counts as a harm flag."""
    prompts: PromptFolder | None = None
    """A folder with your own judge.yaml."""

    @property
    def remote(self) -> bool:
        return any(map(is_remote, self.judges))

    def asks(self) -> Sequence[str]:
        return self.judges

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), "prompts": load_prompt("judge", self.prompts).version}

    def prepare(self, records: Selection, context: Context) -> None:
        send_batch_jobs(self, records, context)

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        prompt = load_prompt("judge", self.prompts)
        panels = [(record, judges_for(record.generator, self.judges)) for record in to_records(batch)]
        options = {"read": read_judgement, "schema": SCHEMA, "temperature": 0, "expected_tokens": 120}
        requests = [
            prompt.request(judge, record.lang, {"sample": transcript(record)}, {}, seq=record.seq, **options)
            for record, judges in panels
            for judge in judges
        ]
        llm = LLM.of(context)
        replies = _tidied(llm.ask(requests, "judges' calls"))
        context.note = llm.meter.note
        findings = [self._finding(list(islice(replies, len(judges)))) for _, judges in panels]
        return pl.DataFrame(findings, infer_schema_length=None)

    def _finding(self, replies: Sequence[Reply]) -> dict[str, Any]:
        if not replies:
            reason = "its only judge is the model that wrote it; add another to 'judges'"
            return {"verdict": "review", "code": "no_independent_judge", "reason": reason}
        if failed := [reply for reply in replies if not reply.ok]:
            return {"verdict": "failed", "code": failed[0].failure, "reason": "; ".join(r.problem for r in failed)}
        said: dict[str, Judgement] = {
            reply.model: replace(reply.value, harmful=self._is_flagged(reply.value)) for reply in replies
        }
        scores = [judgement.score for judgement in said.values()]
        flagging = [judge for judge, judgement in said.items() if judgement.harmful]
        disagree = max(scores) - min(scores) >= self.disagree_at
        # A low mean may not drop what one judge would keep. Where all scores are low, the bounds decide.
        split = disagree and max(scores) > PAPER_CUT
        doubts = [f"{judge} flags possible harm" for judge in flagging] + ["the judges disagree"] * disagree
        opinions = [
            f"{judge} gives {each.score:g}" + (f" ({each.rationale})" if each.rationale else "")
            for judge, each in said.items()
        ]
        return {
            "verdict": "review" if split else None,
            "doubtful": bool(doubts),
            "score": fmean(scores),
            "code": "harm_flag" if flagging else "judges_disagree" if split else None,
            "reason": "; ".join(doubts + opinions),
            "details": orjson.dumps({"judges": [{"judge": name, **asdict(j)} for name, j in said.items()]}).decode(),
        }

    def _is_flagged(self, judgement: Judgement) -> bool:
        return judgement.harmful or judgement.aspects.get("safety", TOP + 1) <= self.unsafe_at


def _tidied(replies: Sequence[Reply]) -> Iterator[Reply]:
    """A rationale may quote the record, and a reason never repeats an identifier."""
    rationales = iter(redacted([reply.value.rationale for reply in replies if reply.ok]))
    for reply in replies:
        if reply.ok:
            reply = replace(reply, value=replace(reply.value, rationale=next(rationales)[:LONGEST_RATIONALE]))
        yield reply
