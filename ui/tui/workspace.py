"""The one connection that the TUI and its work share, and a summary of what it holds."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from medcurate.store import Corpus
from medcurate.store.db.connection import DATABASE
from medcurate.store.ledger.replies import spending
from medcurate.store.ledger.steps import Step, stored_steps
from medcurate.store.queries.browse import source_counts
from medcurate.store.queries.funnel import Funnel
from medcurate.store.review.claims import set_claim
from medcurate.ui.workflows.questions import answering_questions

if TYPE_CHECKING:
    from medcurate.ui.review.server import EmbeddedServer


@dataclass(frozen=True)
class Summary:
    funnel: Funnel = field(default_factory=lambda: Funnel(0, 0, 0, 0, 0, 0, 0, []))
    steps: Sequence[Step] = ()
    sources: Sequence[dict[str, Any]] = ()
    spent: Sequence[dict[str, Any]] = ()
    claim: str = ""
    """The headline of what may be said of the kept records, once there are some."""


class Workspace:
    """A workspace that does not exist is made only when there is something to put in it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder = folder.expanduser()
        self._held = ExitStack()
        self._corpus = self._opened() if (folder / DATABASE).exists() or folder.is_file() else None
        self.server: EmbeddedServer | None = None

    def _opened(self) -> Corpus:
        corpus = self._held.enter_context(Corpus(self.folder))
        self._held.enter_context(answering_questions(corpus))
        return corpus

    @property
    def exists(self) -> bool:
        return self._corpus is not None

    @property
    def corpus(self) -> Corpus:
        if self._corpus is None:
            self._corpus = self._opened()
        return self._corpus

    def summary(self) -> Summary:
        if (corpus := self._corpus) is None:
            return Summary()
        funnel = corpus.status()
        claim = set_claim(corpus).headline if funnel.kept else ""
        return Summary(funnel, stored_steps(corpus), source_counts(corpus), spending(corpus), claim)

    def stop_server(self) -> None:
        server, self.server = self.server, None
        if server:
            server.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop_server()
        self._held.close()
