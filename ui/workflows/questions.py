"""Questions about a workspace that get an answer even while the TUI holds it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from medcurate.store import Corpus
from medcurate.store.db.answering import NoAnswer, answering, ask_holder
from medcurate.store.ledger.tombstones import CUT_SHORT, UNFINISHED
from medcurate.store.queries.explain import seq_of
from medcurate.store.queries.funnel import reasons, unreadable_rows
from medcurate.store.review.claims import set_claim

UNREADABLE_SHOWN = 50


def _status(corpus: Corpus, with_reasons: bool) -> dict[str, Any]:
    with corpus.snapshot():
        answer = corpus.status().as_dict() | {"claim": set_claim(corpus).as_dict()}
        if with_reasons:
            answer |= screened_reasons(corpus)
        answer["warnings"] = [CUT_SHORT] if corpus.setting(UNFINISHED) else []
    return answer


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
