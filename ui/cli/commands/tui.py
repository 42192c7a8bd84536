from pathlib import Path

import click

from medcurate.ui.cli.options import workspace_option


@click.command("tui")
@workspace_option
def command(workspace: Path) -> None:
    """Do the whole job in the terminal: read files, run passes, move thresholds, browse records, export, train."""
    import gc
    import os
    import sys

    from medcurate.store.base.errors import INTERRUPTED, UsageError
    from medcurate.ui.cli.output import tell

    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError("The TUI needs a terminal. In a script, use 'medcurate status', 'explain' or 'sql'.")

    gc.disable()  # Going through the libraries' objects again and again slows the start, and makes scrolling stutter.
    from medcurate.ui.tui.app import Curator
    from medcurate.ui.tui.workspace import Workspace

    gc.freeze()
    gc.enable()

    with Workspace(workspace) as opened:
        app = Curator(opened)
        app.run()
        if not app.background.finish():
            tell("Left while work was running. What was finished is saved; run it again to resume.")
            os._exit(INTERRUPTED)  # A thread cannot be killed, and the store survives this as it survives a crash.
    sys.exit(app.return_code)
