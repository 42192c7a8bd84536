from collections.abc import Sequence

from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.judges.panel import ASKING, Ask, Hearing, Panel
from medcurate.curate.llm import LLM, Reply, load_prompt
from medcurate.curate.llm.dry_run import send_batch_jobs
from medcurate.curate.llm.prompts import transcript
from medcurate.curate.scoring.judging import PAPER_CUT, SCHEMA, TOP
from medcurate.store import Selection


class CrossFilter(Panel):
    """Have language models score each record from 0 to 10; no model judges what it wrote."""

    name = "cross_filter"
    cut = PAPER_CUT

    keep_at: float = Field(PAPER_CUT + 1, ge=0, le=TOP)
    """Keep a record whose mean score is this or more."""
    drop_at: float = Field(PAPER_CUT, le=TOP)
    """Drop a record whose mean score is this or less. Scores between the two bounds go to review."""

    def prepare(self, records: Selection, context: Context) -> None:
        send_batch_jobs(self, records, context)

    def _ask(self, hearings: Sequence[Hearing], ask: Ask, llm: LLM) -> None:
        turns = [(hearing, judge) for hearing in hearings for judge in hearing.judges]
        paid = self._paid_before(turns, llm)
        unpaid = [turn for turn, reply in zip(turns, paid, strict=True) if reply is None]
        fresh = iter(ask(list(self._requests(unpaid))))
        for (hearing, _), earlier in zip(turns, paid, strict=True):
            if reply := earlier or next(fresh):
                hearing.replies.append(reply)
            else:
                hearing.waiting = True

    def _paid_before(self, turns: Sequence[tuple[Hearing, str]], llm: LLM) -> list[Reply | None]:
        """Replies to the prompt's earlier wording and schema, with no passage. With references, they do not serve."""
        if self.references:
            return [None] * len(turns)
        current = load_prompt("judge", self.prompts)
        prompt = current.earlier or current
        requests = [
            prompt.request(judge, each.record.lang, {"sample": transcript(each.record)}, {}, schema=SCHEMA, **ASKING)
            for each, judge in turns
        ]
        return llm.cached(requests)
