import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from medcurate import Corpus, MedcurateError, Recipe, Record, run
from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.base.context import Context
from medcurate.curate.pipeline import processes
from medcurate.curate.pipeline.processes import ProcessPool
from medcurate.curate.pipeline.runner import run_steps
from medcurate.curate.pipeline.worker import Measuring, is_pure, rehearse
from medcurate.store import Monitor

PASSES = ["clean", "safety", "boilerplate", {"privacy": {"dates": "shift"}}, "values", {"deita": {"complexity": False}}]
KILLED = """
import os, signal
from medcurate.curate.pipeline.processes import ProcessPool

print(*{pid for _, pid in ProcessPool(2).map(lambda _: os.getpid(), range(4))} - {os.getpid()}, flush=True)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_processes_decide_as_one_process_does(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "FEWEST_BYTES", 1)
    mapped, share_out = [], ProcessPool.map
    monkeypatch.setattr(ProcessPool, "map", lambda *arguments: mapped.append(1) or share_out(*arguments))

    def curated(workers):
        monkeypatch.setenv("MEDCURATE_WORKERS", workers)
        with Corpus(tmp_path / workers) as corpus:
            corpus.set_setting("secret", "00")
            run(corpus, {"passes": PASSES}, BUNDLED / "demo" / "sample.jsonl")
            return corpus.sql("FROM decisions ORDER BY position, seq"), [each.texts for each in corpus.select("kept")]

    alone = curated("1")
    assert not mapped
    assert curated("2") == alone and len(mapped) == len(PASSES)


def test_the_processes_are_gone_when_the_passes_are_done(corpus, monkeypatch):
    monkeypatch.setattr(processes, "FEWEST_BYTES", 1)
    monkeypatch.setenv("MEDCURATE_WORKERS", "2")
    corpus.add([Record.qa("What helps a cold?", "Rest and fluids.")] * 2)
    seen = []

    def workers():
        return [each for each in psutil.Process().children() if "LokyProcess" in " ".join(each.cmdline())]

    with Context(corpus, Monitor(lambda _: seen.extend(workers()))) as context:
        run_steps(Recipe.load({"passes": ["clean"]}), context)
        assert seen and not workers()


def test_this_process_works_while_it_would_wait_and_the_order_holds():
    def work(number):
        time.sleep(0.01)
        return number, os.getpid()

    with ProcessPool(2) as pool:
        results = list(pool.map(work, range(40)))
        assert list(pool.map(work, [])) == [] and list(pool.map(work, [7])) == [(7, (7, os.getpid()))]
    assert [(item, number) for item, (number, _) in results] == [(each, each) for each in range(40)]
    assert len({pid for _, (_, pid) in results} - {os.getpid()}) == 1 and results[3][1][1] == os.getpid()


def test_every_pass_that_workers_take_can_be_rehearsed():
    steps = [each for each in Recipe.load("quickstart").steps() if is_pure(each)]
    assert [each.name for each in steps] == ["clean", "safety", "privacy", "deita"]
    rehearse([Measuring.by(each) for each in steps])


def test_a_dead_worker_is_an_error_that_names_the_fix():
    with ProcessPool(2) as pool, pytest.raises(MedcurateError, match="MEDCURATE_WORKERS"):
        list(pool.map(lambda home: os.getpid() == home or os.kill(os.getpid(), signal.SIGKILL), [os.getpid()] * 2))


def test_workers_end_with_a_killed_parent():
    with subprocess.Popen([sys.executable, "-c", KILLED], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        pids = [int(pid) for pid in parent.stdout.readline().split()]
        workers = [each for each in psutil.process_iter() if each.pid in pids]
    _, left = psutil.wait_procs(workers, timeout=10)
    assert pids and [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []
