import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, Self

import polars as pl
from pydantic import Field, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import ModelName, ModelNames, is_remote
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.judges.panel import ReferencePaths
from medcurate.curate.llm import LLM, Request, load_prompt
from medcurate.curate.llm.dry_run import send_batch_jobs
from medcurate.curate.llm.parse_reply import read_field
from medcurate.curate.llm.prompts import PromptFolder
from medcurate.curate.llm.requests import count_tokens
from medcurate.curate.scoring.judging import judges_for
from medcurate.store import Selection
from medcurate.store.ledger.steps import FINDINGS
from medcurate.store.ledger.verdicts import corrected_among
from medcurate.store.records import EDITED_BY, Record, to_records

from .judge import Judge

COLUMNS = {name: FINDINGS[name] for name in ("verdict", "code", "reason", "details", "texts", "meta")}
_read_answer = partial(read_field, name="answer")


@dataclass
class _Edit:
    """`objection` is the first reason why some of it was refused."""

    record: Record
    texts: list[str]
    objection: dict[str, Any] = field(default_factory=dict)
    failure: dict[str, Any] = field(default_factory=dict)
    waiting: bool = False
    judges: list[dict[str, Any]] = field(default_factory=list)

    @property
    def changed(self) -> bool:
        return self.texts != list(self.record.texts)


class Rewrite(RecordPass):
    """Have a language model put each answer into clean prose; a rewrite that changes a fact is refused.

    It drops nothing: where a rewrite is refused, the answer stays as it was.
    """

    name = "rewrite"
    kinds = ("conversation",)
    not_measured = frozenset({"references"})
    batch_size: ClassVar[int] = 2_000

    model: ModelName | None = None
    """The model that rewrites. By default, the first of `judges`."""
    judges: ModelNames = Field(default_factory=list[str])
    """The first of these that is another model judges each rewrite, which stands only if it would be kept."""
    references: ReferencePaths = Field(default_factory=list)
    """Your guidelines and books, for that judge to see."""
    prompts: PromptFolder | None = None
    """A folder with your own rewrite.yaml or judge.yaml."""

    @model_validator(mode="after")
    def _has_a_model(self) -> Self:
        if self.enabled and not (self.model or self.judges):
            raise ValueError("name the model that rewrites, as {model: openai:NAME}")
        return self

    @property
    def editor(self) -> str:
        return self.model or self.judges[0]

    @property
    def remote(self) -> bool:
        return any(map(is_remote, self.asks()))

    def asks(self) -> Sequence[str]:
        return [self.editor, *judges_for(self.editor, self.judges)[:1]]

    def _checker(self) -> Judge | None:
        others = list(self.asks()[1:])
        return Judge(judges=others, references=self.references, prompts=self.prompts) if others else None

    def stages(self) -> Sequence[RecordPass]:
        return [self.model_copy(update={"model": self.editor, "judges": []}), *filter(None, [self._checker()])]

    def fingerprint(self) -> dict[str, Any]:
        checker = self._checker()
        prompts = load_prompt("rewrite", self.prompts).version
        return {**super().fingerprint(), "prompts": prompts, "judged": checker and checker.fingerprint()}

    def prepare(self, records: Selection, context: Context) -> None:
        send_batch_jobs(self.stages()[0], records, context)

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        llm, edits = LLM.of(context), [_Edit(record, list(record.texts)) for record in to_records(batch)]
        corrected = corrected_among(context.corpus, batch["seq"])  # A person's wording is the last word.
        self._reword([each for each in edits if each.record.seq not in corrected], llm)
        self._judge([each for each in edits if each.changed and not (each.waiting or each.failure)], context)
        context.note = llm.meter.note
        if waiting := {each.record.seq for each in edits if each.waiting and each.record.seq is not None}:
            raise llm.pause(waiting)
        return pl.DataFrame([self._finding(each) for each in edits], schema=COLUMNS)

    def _requests(self, record: Record) -> Iterator[tuple[int, Request]]:
        """For each answer, by its place among the texts."""
        prompt, question = load_prompt("rewrite", self.prompts), ""
        for place, (role, text) in enumerate(zip(record.roles, record.texts, strict=True)):
            if role == "user":
                question = text
            elif role == "assistant" and text.strip():
                size, data = count_tokens(text), {"question": question, "draft": text}
                options: dict[str, Any] = {"expected_tokens": size, "max_tokens": 2048 + 2 * size, "seq": record.seq}
                yield place, prompt.request(self.editor, record.lang, data, read=_read_answer, temperature=0, **options)

    def _reword(self, edits: Sequence[_Edit], llm: LLM) -> None:
        from medcurate.curate.judges.rewriting import objection

        answers = [(edit, place, request) for edit in edits for place, request in self._requests(edit.record)]
        replies = llm.ask_some([request for _, _, request in answers], "rewrites")
        for (edit, place, _), reply in zip(answers, replies, strict=True):
            if reply is None:
                edit.waiting = True
            elif not reply.ok:
                edit.failure = {"verdict": "failed", "code": reply.failure, "reason": reply.problem}
            elif reply.value == edit.texts[place].strip():
                continue
            elif refused := objection(edit.texts[place], reply.value):
                edit.objection = edit.objection or refused
            else:
                edit.texts[place] = reply.value

    def _judge(self, edits: Sequence[_Edit], context: Context) -> None:
        if not (checker := self._checker()):
            return
        hearings = checker.hear([replace(each.record, texts=each.texts) for each in edits], context)
        heard = []
        for edit, hearing in zip(edits, hearings, strict=True):
            edit.waiting = hearing.waiting
            if hearing.replies:
                heard.append((edit, hearing))
        for (edit, _), found in zip(heard, checker.findings([hearing for _, hearing in heard], context), strict=True):
            if found["verdict"] == "failed":
                edit.failure = found
                continue
            edit.judges = json.loads(found["details"])["judges"]
            if found["doubtful"] or found["score"] < checker.keep_at:
                edit.texts, edit.objection = list(edit.record.texts), {"code": "judged_unfit"}

    def _finding(self, edit: _Edit) -> dict[str, Any]:
        if edit.failure:
            return edit.failure
        details = {"model": self.editor, **({"judges": edit.judges} if edit.judges else {})}
        if not edit.changed:
            details |= edit.objection
            code = details.pop("code", "well_put")
            return {"verdict": "keep", "code": code, "details": json.dumps(details, ensure_ascii=False)}
        meta = json.dumps({**edit.record.meta, EDITED_BY: self.editor}, ensure_ascii=False)
        found = {"code": "rewritten", "details": json.dumps(details, ensure_ascii=False)}
        return {"verdict": "keep", **found, "texts": edit.texts, "meta": meta}
