"""What a running pass may use besides its batch."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from medcurate.store import Corpus, Monitor

from .llm_settings import LLMSettings

T = TypeVar("T")


@dataclass
class Context:
    """Lives as long as one run. `cleanup` unwinds when its `with` block ends."""

    corpus: Corpus
    monitor: Monitor = field(default_factory=Monitor)
    llm: LLMSettings = field(default_factory=LLMSettings)
    note: str = ""
    """Shown beside the progress bar, such as the money spent so far."""
    cleanup: ExitStack = field(default_factory=ExitStack)
    _shared: dict[str, Any] = field(default_factory=dict)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: Any) -> None:
        self.cleanup.__exit__(*exception)

    def shared(self, key: str, make: Callable[[], T]) -> T:
        """One object for all passes of the run, made when first asked for."""
        if key not in self._shared:
            self._shared[key] = make()
        made: T = self._shared[key]
        return made
