"""Questions about a workspace that get an answer even while the TUI holds it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from medcurate.store import Corpus
from medcurate.store.db.answering import NoAnswer, answering, ask_holder
from medcurate.store.queries.funnel import reasons, unreadable_rows
from medcurate.store.review.claims import set_claim

UNREADABLE_SHOWN = 50


def _status(corpus: Corpus, with_reasons: bool) -> dict[str, Any]:
    with corpus.snapshot():
        answer = corpus.status().as_dict() | {"claim": set_claim(corpus).as_dict()}
        if with_reasons:
            answer |= {"reasons": reasons(corpus), "unreadable_rows": unreadable_rows(corpus, UNREADABLE_SHOWN)}
    return answer


def _sample(corpus: Corpus, **options: Any) -> dict[str, Any]:
    from .sample import SampleConfig, sample

    config = SampleConfig.parse(options, "sample")
    with corpus.snapshot():
        return asdict(sample(corpus, config))


QUESTIONS: dict[str, Callable[..., Any]] = {"status": _status, "sql": Corpus.sql, "sample": _sample}


def ask(workspace: Path, question: str, **arguments: Any) -> Any:
    """The answer of the process that holds the workspace, if it gives one, or else of the workspace itself."""
    with suppress(NoAnswer):
        return ask_holder(workspace.expanduser(), {"question": question, "arguments": arguments})
    with Corpus(workspace, read_only=True) as corpus:
        return QUESTIONS[question](corpus, **arguments)


def answering_questions(corpus: Corpus) -> AbstractContextManager[None]:
    """Lets `status`, `sql` and `sample` work in other terminals for as long as this process holds the workspace."""
    return answering(corpus.folder, lambda asked: QUESTIONS[asked["question"]](corpus, **asked["arguments"]))
