"""Where pure work on batches runs: in this process, unless a run has put another engine in force."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .threads import A, B, in_threads


class Engine:
    """The local engine. Another may send the work elsewhere, so it must pickle and must not touch the workspace."""

    workers = 0
    """How many processes share the work, or 0 for this one alone."""
    same_machine = False
    """Whether they share this machine's memory, so that a large model is better loaded here alone."""

    def map(self, work: Callable[[A], B], items: Iterable[A], *, threaded: bool = False) -> Iterator[tuple[A, B]]:
        """Each item with its result, in order. `threaded` work may be given several items at once."""
        return in_threads(work, items) if threaded else ((item, work(item)) for item in items)

    def share(self, total: int, most: int) -> int:
        """A batch size of at most `most` that leaves no worker idle."""
        return max(1, min(most, -(-total // (2 * self.workers)))) if self.workers else most


_LOCAL = Engine()
_in_force: ContextVar[Engine] = ContextVar("engine")


def engine() -> Engine:
    return _in_force.get(_LOCAL)


@contextmanager
def using(chosen: Engine) -> Iterator[Engine]:
    token = _in_force.set(chosen)
    try:
        yield chosen
    finally:
        _in_force.reset(token)
