"""Errors meant for people: each message names the cause and the fix."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

INTERRUPTED = 130


class MedcurateError(Exception):
    """A failure that the user can act on. Interfaces show its message and no traceback."""

    exit_code = 1


class UsageError(MedcurateError):
    """A wrong option or a bad recipe, found before any work starts."""

    exit_code = 2


class WorkspaceBusy(MedcurateError):
    """Another process holds the workspace."""


class Cancelled(MedcurateError):
    """The user stopped the work. What was committed stays, and the same command resumes."""


class Unfinished(MedcurateError):
    """Work that was cut short, and whose half is not to be relied on."""

    def __init__(self, message: str, exit_code: int = 1) -> None:
        super().__init__(message)
        self.exit_code = exit_code


class Paused(MedcurateError):
    """A pass cannot go on for now, as when its budget is spent. The run finishes what was measured.

    `waiting` names the records of the batch, by `seq`, that it had not got to.
    """

    def __init__(self, message: str, waiting: Collection[int] = ()) -> None:
        super().__init__(message)
        self.waiting = waiting


def is_interruption(error: BaseException) -> bool:
    """DuckDB and Polars turn Ctrl-C into errors of their own."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, KeyboardInterrupt):
        cause = cause.__cause__ or cause.__context__
    return cause is not None


def foreseen(error: BaseException) -> str | None:
    """What to say about an error that is no fault of medcurate's."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    return str(error) if isinstance(error, MedcurateError) else None


def unforeseen(error: BaseException) -> str:
    return (
        f"Unexpected {type(error).__name__}: {error}\n"
        "This is a fault in medcurate. Finished work is saved. MEDCURATE_DEBUG=1 shows where it happened."
    )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or all of them when none is near."""
    names = sorted(known)
    if near := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean '{near[0]}'?"
    return f"Choose from: {', '.join(names)}."
