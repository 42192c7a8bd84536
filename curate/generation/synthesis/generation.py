"""Hypnos's self-instruct: a seed and a passage give a question, and the same model answers it from the passage."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.curate.llm import LLM, Request, load_prompt
from medcurate.curate.llm.client import working
from medcurate.curate.llm.dry_run import CostEstimate, run_dry
from medcurate.curate.llm.prompts import transcript
from medcurate.curate.llm.redact_outgoing import gate, must_redact
from medcurate.store import Corpus
from medcurate.store.base.errors import Paused
from medcurate.store.db.runs import logged_run
from medcurate.store.ingest.derived import Derived, add_derived, stored_ids
from medcurate.store.records import Record

from .books import origin, read_books
from .config import SynthesisConfig
from .draws import Draw, draw, fingerprint
from .extraction import extract
from .replies import read_answer, read_question
from .seeds import seeds_name, usable_seeds


@dataclass
class Synthesized:
    """What one run added. `present` counts the records that an earlier run had made."""

    generated: int = 0
    extracted: int = 0
    present: int = 0
    failed: int = 0
    by_generator: dict[str, int] = field(default_factory=dict)
    problem: str = ""
    """The first failure."""
    declined: int = 0
    """Passages in which the model found nothing to ask, or no answer to its own question."""
    seeds: str = ""
    ids: list[str] = field(default_factory=list, repr=False)
    """Of the generated records."""

    def as_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "ids"}


def synthesize(corpus: Corpus, config: SynthesisConfig, context: Context | None = None) -> Synthesized:
    """Add the records that are still missing. They enter the passes like any others."""
    done, written = Synthesized(seeds=Path(seeds_name(config, corpus)).name), Counter[str]()
    with working(corpus, context) as context, logged_run(corpus, "synthesize", config.chosen()) as result:
        context.llm.check(config.asks())
        if config.extract:
            _extract(config, context, done)
        try:
            for made in _generate(config, context, done):
                done.generated += add_derived(corpus, "synthesized", made)
                done.ids += [str(each.record.id) for each in made]
                written.update(str(each.record.generator) for each in made)
        except Paused:
            raise LLM.of(context).pause(
                done=f"Added {done.generated:,} generated records." * bool(done.generated)
            ) from None
        finally:
            done.by_generator = dict(written)
            result.update(done.as_dict())
    return done


def estimate_synthesis(corpus: Corpus, config: SynthesisConfig, context: Context | None = None) -> CostEstimate:
    dry = run_dry(context or Context(corpus), lambda quiet: list(_generate(config, quiet, Synthesized())))
    return CostEstimate(dry.charges("synthesize"))


def _extract(config: SynthesisConfig, context: Context, done: Synthesized) -> None:
    made = []
    for number, book in enumerate(read_books(config, context)):
        context.monitor.report("extracting", number)
        for found in extract(book.text):
            name, meta = f"extracted-{fingerprint(*found.texts)}", {**_citation(book), **found.meta}
            made.append(Derived(replace(found, id=name, meta=meta), book.seq))
    done.extracted = add_derived(context.corpus, "extracted", made)
    done.present += len({each.record.id for each in made}) - done.extracted


def _generate(config: SynthesisConfig, context: Context, done: Synthesized) -> Iterator[list[Derived]]:
    """Records, a commit's worth at a time. It writes nothing but the replies."""
    if not config.generators:
        return
    seeds, writer = usable_seeds(config, context), _Writer(config, LLM.of(context), done)
    if must_redact(context, config.generators, kept_records=False):
        seeds = gate(context).records(seeds)
    draws = draw(read_books(config, context), seeds, config, context.monitor)
    present = stored_ids(context.corpus, [each.id for each in draws])
    done.present += len(present)
    todo = [each for each in draws if each.id not in present]
    if must_redact(context, config.generators, kept_records=not config.books):
        passages = gate(context).texts([each.passage for each in todo])
        todo = [replace(each, passage=passage) for each, passage in zip(todo, passages, strict=True)]
    while todo:
        size = writer.llm.meter.affordable(writer.question(todo[0]), calls_each=2)
        yield from writer.write(todo[:size])
        del todo[:size]
        context.monitor.report("synthesize", len(draws) - len(todo), len(draws), writer.llm.meter.note)


class _Writer:
    def __init__(self, config: SynthesisConfig, llm: LLM, done: Synthesized) -> None:
        self.config, self.llm, self.done = config, llm, done
        self.asking, self.answering = (load_prompt(name, config.prompts) for name in ("question", "answer"))

    def question(self, draw: Draw) -> Request:
        data = {"example": transcript(draw.seed), "passage": draw.passage}
        options: dict[str, Any] = {"temperature": self.config.temperature, "draw": draw.lap, "seq": draw.book.seq}
        return self.asking.request(draw.generator, draw.lang, data, read=read_question, expected_tokens=40, **options)

    def answer(self, draw: Draw, question: str) -> Request:
        data = {"passage": draw.passage, "question": question}
        return self.answering.request(
            draw.generator, draw.lang, data, read=read_answer, temperature=0, seq=draw.book.seq
        )

    def write(self, draws: Sequence[Draw]) -> Iterator[list[Derived]]:
        """Yields the finished records, and then raises Paused if it was stopped short."""
        first = [self.question(each) for each in draws]
        questions = self.llm.ask_some(first, "questions")
        asked = [(d, request, q.value) for d, request, q in zip(draws, first, questions, strict=True) if q and q.value]
        second = [self.answer(each, question) for each, _, question in asked]
        answers = self.llm.ask_some(second, "answers")
        for failed in (reply for reply in questions + answers if reply and not reply.ok):
            self.done.failed += 1
            self.done.problem = self.done.problem or failed.problem
        self.done.declined += sum(bool(reply and reply.ok and not reply.value) for reply in questions + answers)
        yield [
            Derived(_record(each, question, answer.value), each.book.seq, (self.llm.key(one), self.llm.key(other)))
            for (each, one, question), other, answer in zip(asked, second, answers, strict=True)
            if answer and answer.value
        ]
        if None in questions + answers:
            raise self.llm.pause()


def _citation(book: Record) -> dict[str, Any]:
    return {"book": origin(book), **{name: book.meta[name] for name in ("page", "section") if book.meta.get(name)}}


def _record(draw: Draw, question: str, answer: str) -> Record:
    seed = {"seed": draw.seed.id, "seed_question": draw.seed.part("user")}
    meta = {**seed, **_citation(draw.book), "passage": draw.passage}
    return Record.qa(question, answer, id=draw.id, generator=draw.generator, meta=meta)
