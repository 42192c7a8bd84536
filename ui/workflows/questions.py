"""Questions about a workspace that get an answer even while the TUI holds it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from medcurate.store import Corpus
from medcurate.store.db.answering import NoAnswer, answering, ask_holder
from medcurate.store.ledger.tombstones import CUT_SHORT, UNFINISHED
from medcurate.store.queries.delivery.releases import releases
from medcurate.store.queries.explain import Story, seq_of
from medcurate.store.queries.funnel import reasons, unreadable_rows
from medcurate.store.review.claims import set_claim

T = TypeVar("T")
UNREADABLE_SHOWN = 50


def _status(corpus: Corpus, with_reasons: bool) -> dict[str, Any]:
    answer = corpus.status().as_dict() | {"claim": set_claim(corpus).as_dict()}
    if with_reasons:
        answer |= screened_reasons(corpus)
    return answer | {"warnings": [CUT_SHORT] if corpus.setting(UNFINISHED) else []}


def screened_reasons(corpus: Corpus) -> dict[str, Any]:
    """`reasons`, each with an example, and the first `unreadable_rows`, without identifiers."""
    from medcurate.curate.privacy.gate import Gate

    gate, counted, unreadable = Gate(corpus), reasons(corpus), unreadable_rows(corpus, UNREADABLE_SHOWN)
    seqs, quoted = [seq_of(corpus, row["example_id"]) for row in counted], dict[int, dict[int, str]]()
    for place, (seq, row) in enumerate(zip(seqs, counted, strict=True)):
        quoted.setdefault(seq, {})[place] = row["example_reason"]
    screened = gate.screen(list(quoted), quoted)
    for place, (seq, row) in enumerate(zip(seqs, counted, strict=True)):
        row.update(example_id=screened[seq].record.id, example_reason=screened[seq].remarks[place])
    files = gate.files(row["file"] for row in unreadable)
    for row, reason in zip(unreadable, gate.texts([row["reason"] for row in unreadable]), strict=True):
        row.update(file=files[row["file"]], reason=reason)
    return {"reasons": counted, "unreadable_rows": unreadable}


def _sample(corpus: Corpus, **options: Any) -> dict[str, Any]:
    from .inspecting.sample import SampleConfig, sample

    return asdict(sample(corpus, SampleConfig.parse(options, "sample")))


def _explain(corpus: Corpus, **options: Any) -> tuple[Story, bool]:
    """Also whether a `forget` was cut short."""
    from .inspecting.explain import explain

    return explain(corpus, **options), corpus.setting(UNFINISHED) is not None


def _sources(corpus: Corpus, examples: int) -> Any:
    from .inspecting.sources import health_report

    return health_report(corpus, examples)


def _boilerplate(corpus: Corpus, **options: Any) -> Any:
    from .inspecting.boilerplate import recurring_lines

    return list(recurring_lines(corpus, **options))


def _diff(corpus: Corpus, old: str, new: str) -> Any:
    from .delivering.releases import diff

    return diff(corpus, old, new)


def _review_status(corpus: Corpus) -> dict[str, Any]:
    from .deciding.review import review_overview

    return review_overview(corpus)


QUESTIONS: dict[str, Callable[..., Any]] = {
    "status": _status,
    "sample": _sample,
    "explain": _explain,
    "sources": _sources,
    "boilerplate": _boilerplate,
    "releases": releases,
    "diff": _diff,
    "review status": _review_status,
}


def _answer(corpus: Corpus, question: str, arguments: dict[str, Any]) -> Any:
    if question == "sql":  # One statement sees one state anyway.
        return corpus.sql(**arguments)
    with corpus.snapshot():
        return QUESTIONS[question](corpus, **arguments)


def ask(workspace: Path, question: str, **arguments: Any) -> Any:
    """The answer of the process that holds the workspace, as JSON values, or else of the workspace itself."""
    with suppress(NoAnswer):
        return ask_holder(workspace.expanduser(), {"question": question, "arguments": arguments})
    with Corpus(workspace, read_only=True) as corpus:
        return _answer(corpus, question, arguments)


def ask_for(kind: type[T], workspace: Path, question: str, **arguments: Any) -> T:
    """The answer as this type, whoever gave it."""
    return TypeAdapter(kind).validate_python(ask(workspace, question, **arguments))


def answering_questions(corpus: Corpus) -> AbstractContextManager[None]:
    """Lets the commands that only print work in other terminals for as long as this process holds the workspace."""
    return answering(corpus.folder, lambda asked: _answer(corpus, **asked))
