"""Calls a second with 200 ms replies and 64 in flight, of an ideal 320: python -m benchmarks.speed.llm_throughput.

The server is the tests' loopback provider, in a process of its own. Every reply is parsed and committed to the store.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from benchmarks.helpers.common import print_table, timed
from medcurate import Corpus
from medcurate.curate.llm import LLM, LLMSettings, Request, load_prompt
from medcurate.curate.llm.wire.hosted import connect
from medcurate.curate.scoring.judging import SCHEMA, read_judgement

DELAY, IN_FLIGHT, CALLS = 0.2, 64, 1280
IDEAL = IN_FLIGHT / DELAY


def serve(pipe: Connection) -> None:
    sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
    from support.provider import serving

    with serving() as server:
        server.delay = DELAY
        pipe.send(server.environment)
        while pipe.recv():
            pipe.send(len(server.calls))


def requests(model: str, numbers: range) -> list[Request]:
    prompt, text = load_prompt("judge"), "The dose is given slowly while the blood pressure is watched. " * 12
    return [prompt.request(model, "en", {"sample": f"{n} {text}"}, read=read_judgement, schema=SCHEMA) for n in numbers]


def measure(model: str, pipe: Connection) -> Iterator[Any]:
    settings, asked = LLMSettings(concurrency=IN_FLIGHT), requests(model, range(CALLS))
    with tempfile.TemporaryDirectory() as folder, Corpus(folder) as corpus:
        with LLM(corpus, settings) as llm:
            llm.ask(requests(model, range(-1, 0)))  # Imports the SDK.
            cpu = time.process_time()
            replies, seconds = timed(lambda: llm.ask(asked))
            cpu = time.process_time() - cpu
        assert all(reply.ok for reply in replies)
        yield from (model.partition(":")[0], round(CALLS / seconds), f"{CALLS / seconds / IDEAL:.0%}")
        yield f"{1000 * cpu / CALLS:.1f}"
        provider = connect(model, settings)
        with ThreadPoolExecutor(IN_FLIGHT) as pool:
            bodies = [provider.body(request, frozenset()) for request in asked]
            yield round(CALLS / timed(lambda: list(pool.map(provider.complete, bodies)))[1])
        pipe.send(True)
        before = pipe.recv()
        with LLM(corpus, settings) as llm:
            llm.ask(asked)
        pipe.send(True)
        yield pipe.recv() - before


def main() -> None:
    ours, theirs = multiprocessing.Pipe()
    multiprocessing.get_context("spawn").Process(target=serve, args=(theirs,), daemon=True).start()
    os.environ.update(ours.recv())
    rows = [list(measure(model, ours)) for model in ("openai:m", "anthropic:m")]
    ours.send(False)
    print_table(["SDK", "calls/s", "of the ideal", "CPU ms a call", "calls/s, no store", "calls in a second run"], rows)


if __name__ == "__main__":
    main()
