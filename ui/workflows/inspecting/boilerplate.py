"""What the `boilerplate` pass strips from each source, or would."""

from collections.abc import Iterator
from dataclasses import dataclass

from medcurate.curate.passes.boilerplate import Boilerplate
from medcurate.curate.pipeline.plan import plan, stored_recipe
from medcurate.curate.privacy.gate import Gate
from medcurate.store import Corpus, Selection
from medcurate.store.ledger.lessons import by_source, source_names
from medcurate.store.ledger.steps import arrivals

ACTIONS = {"frame": "strip", "sales": "advertising", "content": "keep"}


@dataclass(frozen=True)
class RecurringLine:
    """Of `sampled` different questions in `file`, the answers to `records` have the line."""

    file: str
    line: str
    action: str
    records: int
    sampled: int


def recurring_lines(
    corpus: Corpus, limit: int = 30, *, kept_too: bool = False, settings: Boilerplate | None = None
) -> Iterator[RecurringLine]:
    """The commonest `limit` of each source, redacted, by default with the settings of the last recipe's pass."""
    last, records = _as_last_run(corpus)
    settings, gate = settings or last, Gate(corpus)
    for part in by_source(records.filter(settings.applies())).values():
        names = source_names(part)
        file = gate.files(names)[names[0]] if len(names) == 1 else f"{len(names):,} small files"
        lesson = settings.learn(part)
        lines = [line for line in lesson.lines if kept_too or line.kind != "content"][:limit]
        for line, text in zip(lines, gate.quotations([line.written for line in lines], part), strict=True):
            yield RecurringLine(file, text, ACTIONS[line.kind], len(line.askers), lesson.questions)


def _as_last_run(corpus: Corpus) -> tuple[Boilerplate, Selection]:
    recipe = stored_recipe(corpus)
    for step, each in plan(corpus, recipe) if recipe else []:
        if isinstance(each, Boilerplate) and (arrived := arrivals(corpus, step.position)):
            return each, arrived
    return Boilerplate(), arrivals(corpus, 1)
