"""The calls that 100 fit records cost: the recipe `judged` on the labelled test consultations.

The judge's replies are the records' labels, so this measures the order and the rounds, and not the prompt.
"""

import json
import re
from collections.abc import Mapping
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

from benchmarks.helpers.common import print_table
from benchmarks.helpers.labelled import CONSULTATIONS, labelled
from medcurate import Corpus, Recipe, Record, run_passes
from medcurate.curate.llm import AwaitingReplies
from medcurate.curate.llm.prompts import transcript

JUDGE = "openai:labels"
COUNTS = (100, 200)


def sample_in(body: dict[str, Any]) -> str:
    """The record that a call asks about."""
    [sample] = re.findall(r"(?s)<sample>\n(.*)\n</sample>", body["messages"][-1]["content"])
    return str(sample)


class LabelsAsJudge(ThreadingHTTPServer):
    """A loopback server that finds a record's label by its text, as the free passes left it."""

    request_queue_size = 64

    def __init__(self, fit: Mapping[str, bool]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.fit = fit

    def reply(self, body: dict[str, Any]) -> dict[str, Any]:
        content = json.dumps({"score": 8 if self.fit[sample_in(body)] else 2})
        return {"choices": [{"message": {"role": "assistant", "content": content}, "finish_reason": "stop"}]}


class _Handler(BaseHTTPRequestHandler):
    server: LabelsAsJudge

    def do_POST(self) -> None:
        reply = json.dumps(self.server.reply(json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(reply.encode())

    def log_message(self, *arguments: Any) -> None:
        pass


def by_file(corpus: Corpus, recipe: Recipe, judge: LabelsAsJudge, folder: Path) -> int:
    """The rounds that it took."""
    rounds = 0
    while True:
        try:
            run_passes(corpus, recipe)
            return rounds
        except AwaitingReplies:
            asked = map(json.loads, (folder / "requests.jsonl").read_bytes().splitlines())
            lines = [
                {"custom_id": each["custom_id"], "response": {"status_code": 200, "body": judge.reply(each["body"])}}
                for each in asked
            ]
            (folder / "replies.jsonl").write_text("\n".join(map(json.dumps, lines)))
            rounds += 1


def main() -> None:
    records = labelled("test", source=CONSULTATIONS)
    fit, rows = {each.id: each.fit for each in records}, []
    with TemporaryDirectory() as folder, Corpus(Path(folder) / "workspace") as corpus:
        corpus.add(Record.qa(each.question, each.answer, id=each.id) for each in records)
        run_passes(corpus, Recipe.load("judged", {"judge": JUDGE}).up_to("judge"))
        judge = LabelsAsJudge({transcript(each): fit[str(each.id)] for each in corpus.select()})
        Thread(target=judge.serve_forever, daemon=True).start()
        for count in COUNTS:
            row: list[Any] = [count, round(count * len(fit) / sum(fit.values()))]
            for way in ("cheap", "refitted", "filed"):
                # A model of another name shares no replies with the runs before.
                model, calls = f"{JUDGE}-{count}-{way}", Path(folder) / f"{count}"
                served = {"models": {model: {"base_url": f"http://127.0.0.1:{judge.server_port}/v1"}}}
                settings = {"llm": {"offline": calls} if way == "filed" else served, "judge.refit": way != "cheap"}
                rounds = by_file(
                    corpus, Recipe.load("judged", {"judge": model, "count": count, **settings}), judge, calls
                )
                [paid] = corpus.sql(f"SELECT count(*) AS calls FROM replies WHERE model = '{model}'")
                assert corpus.status().kept == count
                row.append(f"{paid['calls']} in {rounds} rounds" if rounds else paid["calls"])
            rows.append(row)
        judge.shutdown()
    print(f"{len(fit)} records, {sum(fit.values())} of them fit")
    print_table(["Fit records", "Random order", "By the cheap score", "Refitted", "By file"], rows)


if __name__ == "__main__":
    main()
