"""Running a stage here, in several processes of this machine, or on several machines through accelerate.

One driver prepares the data and keeps the books. It talks to the training processes through files in a folder,
which is all that several machines need to share.
"""

import json
import os
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import psutil

from medcurate.store.base.errors import Cancelled, MedcurateError
from medcurate.store.base.files import atomic_path
from medcurate.store.base.progress import Monitor
from medcurate.train.config.cluster import Cluster

from .task import StageTask

TASK, EVENTS, STOP, OUTCOME, FAILURE = "task.json", "events.jsonl", "stop", "outcome.json", "failure.txt"
WORKER = f"{__package__}.worker"
POLL_SECONDS = 0.2
LOG_LINES_SHOWN = 15

Command = tuple[list[str], dict[str, str]]


def run_task(task: StageTask, cluster: Cluster, scratch: Path, monitor: Monitor) -> dict[str, Any]:
    import torch

    if not cluster.config and task.batches.devices == 1 and torch.cuda.device_count() <= 1:
        from .in_process import fit

        return fit(task, monitor)
    post = scratch / f"task-{uuid.uuid4().hex}"
    post.mkdir()
    (post / EVENTS).touch()
    with atomic_path(post / TASK) as draft:
        draft.write_text(task.model_dump_json(), encoding="utf-8")
    commands = [accelerate_command(cluster, post, 0)] if cluster.config else _local_commands(task.batches.devices, post)
    with _started(commands, post / "0.log") as processes, (post / EVENTS).open("rb") as events:
        while _running(processes):
            _relay(events, monitor)
            if monitor.cancelled:
                (post / STOP).touch()
            time.sleep(POLL_SECONDS)
        _relay(events, monitor)
    if not (post / OUTCOME).exists():
        raise _failure(post, post / "0.log")
    outcome: dict[str, Any] = json.loads((post / OUTCOME).read_text(encoding="utf-8"))
    return outcome


def follow(cluster: Cluster, scratch: Path, machine_rank: int, monitor: Monitor) -> None:
    """On any machine but the first: take part in each stage that the first one posts, until it has finished."""
    monitor.say(f"Waiting for machine 0 to post work in {scratch}, which all machines must share.")
    done: set[Path] = set()
    while not done or scratch.exists():
        for post in {task.parent for task in scratch.glob(f"task-*/{TASK}")} - done:
            done.add(post)
            if (post / OUTCOME).exists():
                continue
            log = post / f"{machine_rank}.log"
            with _started([accelerate_command(cluster, post, machine_rank)], log) as [process]:
                if process.wait():
                    raise _failure(post, log)
            monitor.say("A stage is finished.")
        time.sleep(POLL_SECONDS)


def accelerate_command(cluster: Cluster, post: Path, machine_rank: int) -> Command:
    command = [sys.executable, "-m", "accelerate.commands.launch", "--config_file", str(cluster.config)]
    command += ["--num_processes", str(cluster.devices()), "--machine_rank", str(machine_rank)]
    if cluster.deepspeed_file:
        command += ["--deepspeed_config_file", str(cluster.deepspeed_file)]
    if cluster.machines > 1:
        for option, variable in (("--main_process_ip", "MASTER_ADDR"), ("--main_process_port", "MASTER_PORT")):
            command += [option, os.environ[variable]] if variable in os.environ else []
    return [*command, "-m", WORKER, str(post)], {}


def _local_commands(count: int, post: Path) -> list[Command]:
    """Processes that meet through a file and talk over loopback. torchrun would listen on every interface."""
    loopback = "lo0" if sys.platform == "darwin" else "lo"
    shared = {
        "WORLD_SIZE": str(count),
        "LOCAL_WORLD_SIZE": str(count),
        "MASTER_ADDR": "127.0.0.1",
        "GLOO_SOCKET_IFNAME": loopback,
        "NCCL_SOCKET_IFNAME": loopback,
        "OMP_NUM_THREADS": os.environ.get("OMP_NUM_THREADS", str(max((os.cpu_count() or 1) // count, 1))),
    }
    command = [sys.executable, "-m", WORKER, str(post), (post / "rendezvous").as_uri()]
    return [(command, {**shared, "RANK": str(rank), "LOCAL_RANK": str(rank)}) for rank in range(count)]


@contextmanager
def _started(commands: list[Command], log: Path) -> Iterator[list[subprocess.Popen[bytes]]]:
    with ExitStack() as stack:
        output, processes = stack.enter_context(log.open("ab")), []
        for command, variables in commands:
            environment = {**os.environ, **variables, "MEDCURATE_DRIVER": str(os.getpid())}
            process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
            stack.callback(_end, process)
            processes.append(process)
        yield processes


def _end(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
        process.kill()
        process.wait()


def _running(processes: list[subprocess.Popen[bytes]]) -> bool:
    codes = [process.poll() for process in processes]
    return None in codes and not any(codes)


def _relay(events: IO[bytes], monitor: Monitor) -> None:
    for line in events.readlines():
        if not line.endswith(b"\n"):
            events.seek(-len(line), os.SEEK_CUR)
        elif "message" in (event := json.loads(line)):
            monitor.say(event["message"])
        else:
            with suppress(Cancelled):  # The processes save a checkpoint first.
                monitor.report(**event)


def _failure(post: Path, log: Path) -> MedcurateError:
    if (post / FAILURE).exists():
        kind = Cancelled if (post / STOP).exists() else MedcurateError
        return kind((post / FAILURE).read_text(encoding="utf-8"))
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
    # A launcher buries the cause under its own report.
    causes = list(dict.fromkeys(line for line in lines if "Error" in line)) or lines
    said = "\n".join(causes[-LOG_LINES_SHOWN:]) or "Nothing, as when the system kills it for lack of memory."
    return MedcurateError(f"A training process failed; the same command resumes. It said:\n{said}")
