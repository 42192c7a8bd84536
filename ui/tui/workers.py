"""Decorators that run a widget's methods so that a failure is a dialog."""

import os
import traceback
from collections.abc import Awaitable, Callable, Coroutine
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from textual.dom import DOMNode

from medcurate.store.base.errors import Cancelled, Paused, foreseen, unforeseen

from .dialogs import MessageDialog

Node = TypeVar("Node", bound=DOMNode)
P = ParamSpec("P")


def flow(method: Callable[Concatenate[Node, P], Awaitable[None]]) -> Callable[Concatenate[Node, P], None]:
    """For steps that wait for dialogs and for background work."""

    @wraps(method)
    def start(self: Node, /, *arguments: P.args, **keywords: P.kwargs) -> None:
        _start(self, partial(_guarded, self, partial(method, self, *arguments, **keywords)), method.__name__)

    return start


def catches_up(method: Callable[[Node], Awaitable[None]]) -> Callable[[Node], None]:
    """For bringing a view up to date. However often it is called while it runs, it then runs once more."""
    flag = f"_again_{method.__name__}"

    async def repeat(self: Node) -> None:
        try:
            while vars(self)[flag]:
                vars(self)[flag] = False
                await _guarded(self, partial(method, self))
        finally:
            del vars(self)[flag]

    @wraps(method)
    def start(self: Node) -> None:
        running, vars(self)[flag] = flag in vars(self), True
        if not running:
            _start(self, partial(repeat, self), method.__name__)

    return start


def _start(node: DOMNode, work: Callable[[], Coroutine[None, None, None]], name: str) -> None:
    node.run_worker(work, name)  # type: ignore[arg-type]  # Textual's hint leaves the result's type unsolved.


async def _guarded(node: DOMNode, work: Callable[[], Awaitable[Any]]) -> None:
    try:
        await work()
    except Cancelled as stop:
        node.app.notify(str(stop), severity="warning")
    except Exception as error:
        _show(node, error)


def guarded(method: Callable[Concatenate[Node, P], None]) -> Callable[Concatenate[Node, P], None]:
    """For what runs on the UI thread itself, where Textual would answer an error by closing."""

    @wraps(method)
    def run(self: Node, /, *arguments: P.args, **keywords: P.kwargs) -> None:
        try:
            method(self, *arguments, **keywords)
        except Exception as error:
            _show(self, error)

    return run


def _show(node: DOMNode, error: Exception) -> None:
    app, message = node.app, explained(error)
    if app.is_running and not (isinstance(app.screen, MessageDialog) and app.screen.body == message):
        app.push_screen(
            MessageDialog("Paused", f"{message}\n\nHere, the key that started it resumes it.")
            if isinstance(error, Paused)
            else MessageDialog("Error", message, "error")
        )


def explained(error: Exception) -> str:
    debugging = os.environ.get("MEDCURATE_DEBUG")
    return foreseen(error) or ("".join(traceback.format_exception(error)) if debugging else unforeseen(error))
