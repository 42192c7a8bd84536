"""One of several training processes: python -m medcurate.train.fit.worker FOLDER [RENDEZVOUS_URL]."""

import json
import os
import sys
import threading
import time
from dataclasses import asdict
from pathlib import Path

import psutil

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.files import atomic_path
from medcurate.store.base.progress import Event, Monitor

from .launch import EVENTS, FAILURE, OUTCOME, POLL_SECONDS, STOP, TASK
from .task import StageTask


def main(post: Path, rendezvous: str | None = None) -> int:
    rank = int(os.environ.get("RANK", 0))

    def pass_on(event: Event) -> None:
        with (post / EVENTS).open("a", encoding="utf-8") as events:
            events.write(json.dumps(asdict(event)) + "\n")

    monitor = Monitor(pass_on if rank == 0 else None)
    threading.Thread(target=_obey_driver, args=(post, monitor), daemon=True).start()

    import torch
    import torch.distributed as distributed

    from .in_process import fit

    if rendezvous:
        backend = "nccl" if torch.cuda.is_available() else "gloo"
        distributed.init_process_group(backend, rendezvous, world_size=int(os.environ["WORLD_SIZE"]), rank=rank)
    try:
        outcome = fit(StageTask.model_validate_json((post / TASK).read_bytes()), monitor)
    except MedcurateError as error:
        with atomic_path(post / FAILURE) as draft:
            draft.write_text(str(error), encoding="utf-8")
        return 1
    if rank == 0:
        with atomic_path(post / OUTCOME) as draft:
            draft.write_text(json.dumps(outcome), encoding="utf-8")
    if distributed.is_initialized():
        distributed.destroy_process_group()
    return 0


def _obey_driver(post: Path, monitor: Monitor) -> None:
    """Stop when asked to. End with the driver, so that a killed run leaves nothing on the GPUs."""
    driver = int(os.environ.get("MEDCURATE_DRIVER", 0))
    on_this_machine = driver in [parent.pid for parent in psutil.Process().parents()]
    while post.exists() and (psutil.pid_exists(driver) or not on_this_machine):
        if (post / STOP).exists():
            monitor.cancel()
        time.sleep(POLL_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), *sys.argv[2:]))
