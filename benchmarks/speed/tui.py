"""How quickly the TUI answers on 1,000,000 records.

    python -m benchmarks.speed.tui FOLDER [RECORDS]

The first call builds a workspace in FOLDER, which takes about two minutes and 2 GB. Later calls take seconds.
"""

import asyncio
import os
import pty
import select
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil
from textual import events

import medcurate
from benchmarks.helpers.common import print_table, timed
from medcurate.store.queries.browse import RecordFilter
from medcurate.ui.tui.app import Curator
from medcurate.ui.tui.pages.pipeline import PipelinePage
from medcurate.ui.tui.pages.records import RecordsPage
from medcurate.ui.tui.pages.thresholds import ThresholdsPage
from medcurate.ui.tui.workspace import Workspace

TERMS = "patient treatment symptoms disease blood pain 患者 治疗 症状 疾病 血压 疼痛"
RECIPE = {"passes": [{"keyword": {"terms": TERMS.split(), "keep_at": 2, "drop_at": 0.5, "settle": False}}]}
COLUMNS, ROWS, REPEATS = 140, 40, 12
Seconds = tuple[float, float]
"""On the clock, and of CPU in all threads. Other work on the machine changes the second far less."""


def build(folder: Path, count: int) -> None:
    with TemporaryDirectory() as scratch, medcurate.Corpus(folder) as corpus:
        file = Path(scratch) / "corpus.jsonl"
        with file.open("wb") as output:
            subprocess.run(
                [sys.executable, "-m", "benchmarks.helpers.speed_corpus", str(count)], stdout=output, check=True
            )
        medcurate.run(corpus, RECIPE, [file])


def opening(folder: Path) -> Seconds:
    """From starting the command on a pseudo-terminal until the funnel is on it."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "COLUMNS": str(COLUMNS), "LINES": str(ROWS), "TERM": "xterm-256color"}
    command, seen, start = [sys.executable, "-m", "medcurate", "tui", "-w", str(folder)], b"", time.perf_counter()
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as process:
        seconds = None
        while process.poll() is None:
            if select.select([ours], [], [], 0.05)[0]:
                seen += os.read(ours, 1 << 16)
            if seconds is None and "■".encode() in seen:
                seconds = time.perf_counter() - start, sum(psutil.Process(process.pid).cpu_times()[:2])
                os.write(ours, b"q")
    os.close(ours)
    os.close(theirs)
    if seconds is None:
        sys.exit(seen.decode(errors="replace"))
    return seconds


async def answers(folder: Path) -> dict[str, list[Seconds]]:
    """From a key until all that it calls for is read, and the whole screen is rendered."""
    times: dict[str, list[Seconds]] = {}
    with Workspace(folder) as workspace:
        app = Curator(workspace)
        async with app.run_test(size=(COLUMNS, ROWS)) as pilot:
            thresholds, page = app.query_one(ThresholdsPage), app.query_one(RecordsPage)

            async def until(condition: Callable[[], object]) -> None:
                while not condition():
                    await asyncio.sleep(0.003)

            async def measure(
                name: str, act: str | Callable[[], None], state: Callable[[], object], done: Callable[[], object]
            ) -> None:
                await until(lambda: app.idle)
                await pilot.pause(0.1)
                await until(lambda: app.idle)
                before, start, used = state(), time.perf_counter(), time.process_time()
                app.post_message(events.Key(act, None)) if isinstance(act, str) else act()
                await until(lambda: state() != before and done())
                app.screen._compositor.render_full_update()
                times.setdefault(name, []).append((time.perf_counter() - start, time.process_time() - used))

            def bounds() -> object:
                return dict(thresholds.histogram.bounds)

            def place() -> object:
                return id(page.records.seqs), page.records.cursor

            def listed() -> bool:
                return page.records.is_read

            await until(lambda: app.query_one(PipelinePage).rows)
            await measure("open the Thresholds tab", "3", bounds, lambda: thresholds.is_read)
            for _ in range(REPEATS):
                await measure("move a threshold, with the nearest records", "right", bounds, lambda: thresholds.is_read)
            await measure("open the Records tab", "4", place, listed)
            for _ in range(REPEATS):
                await measure("next page", "pagedown", place, listed)
            await measure("last page", "end", place, listed)
            for _ in range(REPEATS):
                await measure("another record's story", "up", lambda: page.story.content, lambda: True)
            for name, wanted in (
                ("filter by pass, verdict and language", RecordFilter(step="keyword", verdict="drop", lang="zh")),
                ("search all the text", RecordFilter("anesthesia")),
            ):
                await measure(name, lambda wanted=wanted: page.show(wanted), place, listed)
                for _ in range(min(REPEATS, len(page.records.seqs) // ROWS)):
                    await measure(f"next page after: {name}", "pagedown", place, listed)
        app.background.finish()
    return times


def main(folder: str, count: str = "1000000") -> None:
    if not Path(folder).exists():
        print(f"Built the workspace in {timed(lambda: build(Path(folder), int(count)))[1]:.0f} s.")
    with medcurate.Corpus(folder, read_only=True) as corpus:
        print(f"{corpus.status().input:,} records, load average {os.getloadavg()[0]:.1f}\n")
    times = {"open, until the funnel shows": [opening(Path(folder)) for _ in range(3)]}
    times |= asyncio.run(answers(Path(folder)))
    rows = []
    for name, each in times.items():
        clock, cpu = zip(*each, strict=True)
        rows.append((name, len(each), *(round(1000 * seconds) for seconds in (median(clock), max(clock), median(cpu)))))
    print_table(["action", "times", "median ms", "slowest ms", "median CPU ms"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 3 else sys.exit(__doc__)
