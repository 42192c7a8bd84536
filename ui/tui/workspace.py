"""The one connection that the TUI and its work share, and a summary of what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ...store import Corpus
from ...store.browse import source_counts
from ...store.connection import DATABASE
from ...store.funnel import Funnel
from ...store.replies import spending
from ...store.steps import Step, stored_steps

if TYPE_CHECKING:
    from ..review.server import EmbeddedServer


@dataclass(frozen=True)
class Summary:
    funnel: Funnel = field(default_factory=lambda: Funnel(0, 0, 0, 0, 0, 0, 0, []))
    steps: Sequence[Step] = ()
    sources: Sequence[dict[str, Any]] = ()
    spent: Sequence[dict[str, Any]] = ()


class Workspace:
    """A workspace that does not exist is made only when there is something to put in it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder = folder.expanduser()
        self._corpus = Corpus(folder) if (folder / DATABASE).exists() or folder.is_file() else None
        self.server: EmbeddedServer | None = None

    @property
    def exists(self) -> bool:
        return self._corpus is not None

    @property
    def corpus(self) -> Corpus:
        if self._corpus is None:
            self._corpus = Corpus(self.folder)
        return self._corpus

    def summary(self) -> Summary:
        if (corpus := self._corpus) is None:
            return Summary()
        return Summary(corpus.status(), stored_steps(corpus), source_counts(corpus), spending(corpus))

    def stop_server(self) -> None:
        server, self.server = self.server, None
        if server:
            server.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop_server()
        if self._corpus:
            self._corpus.close()
