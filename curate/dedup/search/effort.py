"""Whether work is worth sending to other processes of this machine, which must first load the guard."""

from medcurate.store.base.engine import Engine, engine

WORTH_SENDING = 1.5
"""Seconds of one core."""
SKETCHED, COMPARED, READ = 100e6, 8e6, 2e6
"""About how many bytes of records a core gets through in a second."""


def workers_if(worthwhile: bool) -> Engine:
    """A cluster's workers always take the work."""
    return engine() if worthwhile or not engine().same_machine else Engine()


def workers_for(size: int, *, speed: float) -> Engine:
    return workers_if(size >= WORTH_SENDING * speed)
