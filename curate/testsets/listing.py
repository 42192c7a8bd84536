"""Which benchmarks there are, and where each would be read from."""

from collections.abc import Sequence
from pathlib import Path

from medcurate.store import Corpus, Monitor, UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.db.connection import DATABASE
from medcurate.store.ledger.testsets.frozen_benchmarks import frozen_benchmarks

from .catalog import catalog, downloaded_copy
from .screening import is_downloaded, load_screened
from .sources import BenchmarkInput, built_in_copy


def list_benchmarks(
    names: Sequence[str], data: Path | None, workspace: Path, monitor: Monitor, *, fetch: bool = False
) -> list[dict[str, str]]:
    """These built-in ones; or all of them, and the workspace's frozen ones. `fetch` downloads what is missing."""
    rows = []
    for name in names or catalog():
        if not (copy := built_in_copy(name, data, may_lack=True)):
            raise UsageError(f"There is no built-in benchmark '{name}'. {did_you_mean(name, catalog())}")
        entry = catalog()[copy.name]
        if fetch and copy.path is None and not is_downloaded(name):
            fetched = load_screened(BenchmarkInput(path=name), whole=True)
            monitor.say(f"Fetched {name}: {len(fetched.items):,} items.")
        hub = f"not here yet: hf:{entry.test.hub.partition(':')[0].partition('@')[0]}"
        place = str(copy.path or downloaded_copy(name)) if copy.on_disk else hub
        rows.append({"name": copy.name, "task": entry.task, "what": entry.title, "where": place})
    if not names and (workspace / DATABASE).exists():
        with Corpus(workspace, read_only=True) as corpus:
            tasks = {"qa": "text", "choice": "choice", "cases": "judge"}
            rows += [
                {
                    "name": f"{each.name}/{part}",
                    "task": tasks[part],
                    "what": f"{n:,} frozen items",
                    "where": str(workspace),
                }
                for each in frozen_benchmarks(corpus)
                for part, n in each.parts.items()
            ]
    return rows
