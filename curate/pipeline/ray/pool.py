"""Handing batches to actors, and handing a batch on when its actor dies."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Self

import ray
from ray.exceptions import ActorUnschedulableError, ObjectLostError, OutOfMemoryError, RayActorError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from medcurate.store import MedcurateError
from medcurate.store.base.engine import Engine
from medcurate.store.base.threads import A, B

from .actor import Actor

QUEUED_FOR_EACH = 2
TRIES = 3


@dataclass(eq=False)
class Worker:
    node: str
    cpus: int
    gpus: int
    actor: Any = None
    queued: int = 0


@dataclass
class Call:
    item: Any
    worker: Worker
    actor: Any
    result: Any
    tries: int


class ActorPool(Engine):
    """An actor for each free GPU, and on a node that has none, for each free CPU."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = dict(environment)
        self._workers = list(_free_places())
        self.workers = len(self._workers)
        if not self._workers:
            raise MedcurateError("The Ray cluster has no free CPU. See what holds them with 'ray status'.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in self._workers:
            if worker.actor:
                ray.kill(worker.actor)

    def map(self, work: Callable[[A], B], items: Iterable[A], *, threaded: bool = False) -> Iterator[tuple[A, B]]:
        coming = iter(items)
        calls = deque(self._send(work, item) for item in islice(coming, QUEUED_FOR_EACH * self.workers))
        while calls:
            call = calls.popleft()
            try:
                result = ray.get(call.result)
            except (RayActorError, ActorUnschedulableError, ObjectLostError, OutOfMemoryError) as error:
                self._bury(call, error)
                calls.appendleft(self._send(work, call.item, call.tries + 1))
                continue
            except RayTaskError as error:
                raise error.cause from None
            finally:
                call.worker.queued -= 1
            calls.extend(self._send(work, item) for item in islice(coming, 1))
            yield call.item, result

    def _send(self, work: Callable[[A], B], item: A, tries: int = 1) -> Call:
        worker = min(self._workers, key=lambda each: each.queued)
        if worker.actor is None:
            placement = NodeAffinitySchedulingStrategy(worker.node, soft=False)
            remote = ray.remote(num_cpus=worker.cpus, num_gpus=worker.gpus, scheduling_strategy=placement)(Actor)
            worker.actor = remote.remote(self._environment, str(Path.cwd()), worker.cpus)
        worker.queued += 1
        return Call(item, worker, worker.actor, worker.actor.run.remote(work, item), tries)

    def _bury(self, call: Call, error: Exception) -> None:
        """The next call starts another actor in its place, unless its node has gone too."""
        if call.worker.actor is call.actor:
            ray.kill(call.actor)
            call.worker.actor = None
        alive = {node["NodeID"] for node in ray.nodes() if node["Alive"]}
        self._workers = [worker for worker in self._workers if worker.node in alive]
        if call.tries == TRIES or not self._workers:
            cause = " ".join(str(error).split())[-300:]
            raise MedcurateError(
                "Ray's workers keep dying. Check that every node has enough memory and this version of medcurate. "
                f"Finished work is saved. ({cause})"
            ) from error


def _free_places() -> Iterator[Worker]:
    for node, free in ray._private.state.available_resources_per_node().items():
        cpus, gpus = int(free.get("CPU", 0)), int(free.get("GPU", 0))
        count = min(gpus, cpus) or cpus
        for _ in range(count):
            yield Worker(node, cpus // count, int(gpus > 0))
