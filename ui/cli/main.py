"""The entry point: finds subcommands, and turns every failure into a message and an exit code."""

import gc
import importlib
import io
import os
import pkgutil
import re
import sys
from typing import Any

import click

from medcurate import __version__
from medcurate.ui.text import printable

from . import commands

OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""At Python's 700, the collector takes a tenth of the time to start."""


class Failure(click.ClickException):
    def __init__(self, message: str, exit_code: int = 1) -> None:
        super().__init__(printable(message))
        self.exit_code = exit_code  # type: ignore[misc]


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not (ctx.resilient_parsing or args[0] in self.list_commands(ctx) or args[0].startswith("-")):
            from medcurate.store.base.errors import did_you_mean

            ctx.fail(f"There is no command '{printable(args[0])}'. {did_you_mean(args[0], self.list_commands(ctx))}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("MEDCURATE_DEBUG"):
                raise
            raise _failure(error) from error


def _failure(error: BaseException) -> Failure:
    from medcurate.store.base.errors import (
        INTERRUPTED,
        MedcurateError,
        Unfinished,
        foreseen,
        is_interruption,
        unforeseen,
    )

    if isinstance(error, Unfinished):
        return Failure(str(error), error.exit_code)
    if is_interruption(error):
        return Failure("Interrupted. Finished work is saved; run the same command to resume.", INTERRUPTED)
    message = foreseen(error) or _without_identifiers(unforeseen(error))
    return Failure(message, error.exit_code if isinstance(error, MedcurateError) else 1)


def _without_identifiers(message: str) -> str:
    """A library's error may quote the record that it choked on, and gets pasted into bug reports."""
    try:
        from medcurate.curate.privacy.gate import Gate

        unescaped = re.sub(r"\\u(?![dD])([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), message)
        return Gate().texts([unescaped])[0]
    except Exception:  # What broke the command may break this too.
        return f"{message.partition(':')[0]}. MEDCURATE_DEBUG=1 shows it in full."


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="medcurate")
def cli() -> None:
    """Turn raw medical text, Chinese and English, into a training set. Start with 'medcurate demo'."""


def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A character that the console lacks must not stop a run.
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="medcurate")
    finally:
        gc.freeze()  # Spares the exit a walk through every module's objects.
