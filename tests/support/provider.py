"""A loopback server that speaks OpenAI's and Anthropic's wire formats, batch APIs included, and injects faults."""

import itertools
import json
import re
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from .replies import plausible

KEY = "sk-loopback-0123456789"


@dataclass
class Call:
    wire: str
    body: dict
    headers: dict = field(default_factory=dict)
    at: float = field(default_factory=time.monotonic)
    batched: bool = False

    @property
    def model(self):
        return self.body["model"]

    @property
    def text(self):
        """All of the prompt."""
        return "\n".join([self.body.get("system", ""), *(message["content"] for message in self.body["messages"])])

    def data(self, tag):
        """What the prompt holds between these tags, or None."""
        found = re.search(rf"^<{tag}>\n(.*?)\n</{tag}>$", self.text, re.DOTALL | re.MULTILINE)
        return found and found[1]


@dataclass
class Error:
    status: int
    type: str
    message: str = "It went wrong."
    headers: dict = field(default_factory=dict)


@dataclass
class Ended:
    """A reply that ends for this reason: cut_off or refused."""

    why: str
    text: str = ""


@dataclass
class Raw:
    content: bytes


HANG_UP = object()
OVERLOADED = Error(529, "overloaded_error", "Overloaded")
QUOTA = Error(429, "insufficient_quota", "You exceeded your current quota.")
NO_CREDIT = Error(400, "invalid_request_error", "Your credit balance is too low.")
REFUSAL = Ended("refused", "I will not do that.")
JUNK = "Lovely weather today."


def throttled(seconds):
    return Error(429, "rate_limit_error", "Slow down.", {"Retry-After": str(seconds)})


class Provider(ThreadingHTTPServer):
    """`reply(call)` gives a text, a dict to send as JSON, or a fault. `script` holds replies to use first."""

    request_queue_size = 256

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.reply, self.script, self.calls = plausible, [], []
        self.delay, self.usage, self.hold_jobs = 0.0, (100, 20), False
        self.key, self.queue_room, self.fingerprint = KEY, None, None
        self.in_flight = self.most_in_flight = 0
        self.files, self.jobs, self.lock, self.numbers = {}, {}, threading.Lock(), itertools.count(1)

    @property
    def environment(self):
        urls = {"OPENAI_BASE_URL": f"{self.url}/v1", "ANTHROPIC_BASE_URL": self.url, "NO_PROXY": "127.0.0.1"}
        return {**urls, "OPENAI_API_KEY": KEY, "ANTHROPIC_API_KEY": KEY}

    def handle_error(self, request, client_address):
        with suppress(ConnectionError):  # A client that timed out has gone.
            raise

    def answer(self, call):
        """The status, the body and the headers."""
        with self.lock:
            self.calls.append(call)
            scripted = self.script.pop(0) if self.script else None
            self.in_flight += 1
            self.most_in_flight = max(self.most_in_flight, self.in_flight)
        try:
            time.sleep(self.delay)
            reply = self.reply(call) if scripted is None else scripted
        finally:
            with self.lock:
                self.in_flight -= 1
        if isinstance(reply, Error):
            return reply.status, _error(call.wire, reply), reply.headers
        if reply is HANG_UP or isinstance(reply, Raw):
            return 200, reply, {}
        body = (_chat if call.wire == "openai" else _message)(call.model, _ended(reply), self.usage)
        return 200, {**body, "system_fingerprint": self.fingerprint}, {}

    def start_job(self, wire, bodies, **more):
        job = f"batch_{next(self.numbers)}"
        if self.queue_room is not None and len(bodies) > self.queue_room:
            self.jobs[job] = {"id": job, "results": None, **more}
            return job
        results = {name: self.answer(Call(wire, body, batched=True))[:2] for name, body in bodies.items()}
        self.jobs[job] = {"id": job, "results": {n: r for n, r in results.items() if r[1] is not HANG_UP}, **more}
        return job

    def openai_job(self, job):
        status = {"id": job, "object": "batch", "input_file_id": self.jobs[job]["file"], "status": "in_progress"}
        if self.hold_jobs:
            return status
        if self.jobs[job]["results"] is None:
            error = {"code": "token_limit_exceeded", "message": "Enqueued token limit reached for m."}
            return {**status, "status": "failed", "errors": {"object": "list", "data": [error]}}
        for name, good in (("output_file_id", True), ("error_file_id", False)):
            status[name] = f"{job}_{name}"
            self.files[status[name]] = _lines(
                {"custom_id": custom_id, "response": {"status_code": code, "body": body}}
                for custom_id, (code, body) in reversed(self.jobs[job]["results"].items())
                if (code == 200) == good
            )
        return {**status, "status": "completed"}

    def anthropic_job(self, job):
        status = "in_progress" if self.hold_jobs else "ended"
        results = f"{self.url}/v1/messages/batches/{self.jobs[job]['id']}/results"
        return {"id": job, "type": "message_batch", "processing_status": status, "results_url": results}

    def anthropic_results(self, job):
        return _lines(
            {
                "custom_id": custom_id,
                "result": {"type": "succeeded", "message": body} if code == 200 else {"type": "errored", "error": body},
            }
            for custom_id, (code, body) in reversed(self.jobs[job]["results"].items())
        )


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    wbufsize = -1

    def log_message(self, *arguments):
        pass

    def handle_request(self):
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        wire = "anthropic" if "/messages" in self.path else "openai"
        key = self.headers.get("X-Api-Key") or self.headers.get("Authorization", "").removeprefix("Bearer ")
        if key != self.server.key:
            return self.send(401, _error(wire, Error(401, "authentication_error", f"Incorrect API key: {key}")))
        if self.path in ("/v1/chat/completions", "/v1/messages"):
            return self.send(*self.server.answer(Call(wire, json.loads(content), dict(self.headers))))
        try:
            return self.send(200, self.batch_api(content))
        except KeyError:
            return self.send(404, _error(wire, Error(404, "not_found_error", "No such thing.")))

    do_GET = do_POST = do_DELETE = handle_request

    def batch_api(self, content):
        server = self.server
        match self.command, self.path.split("?")[0].split("/")[2:]:
            case "POST", ["files"]:
                file = f"file_{next(server.numbers)}"
                server.files[file] = [json.loads(line) for line in content.splitlines() if line.startswith(b"{")]
                return {"id": file, "object": "file"}
            case "GET", ["files", file, "content"]:
                return server.files[file]
            case "DELETE", ["files", file]:
                del server.files[file]
                return {"id": file, "deleted": True}
            case "POST", ["batches"]:
                file = json.loads(content)["input_file_id"]
                bodies = {line["custom_id"]: line["body"] for line in server.files[file]}
                return server.openai_job(server.start_job("openai", bodies, file=file))
            case "GET", ["batches", job]:
                return server.openai_job(job)
            case "POST", ["messages", "batches"]:
                bodies = {entry["custom_id"]: entry["params"] for entry in json.loads(content)["requests"]}
                return server.anthropic_job(server.start_job("anthropic", bodies))
            case "GET", ["messages", "batches", job]:
                return server.anthropic_job(job)
            case "GET", ["messages", "batches", job, "results"]:
                return server.anthropic_results(job)
            case "DELETE", ["messages", "batches", job]:
                return {"id": server.jobs.pop(job)["id"], "type": "message_batch_deleted"}
        raise KeyError(self.path)

    def send(self, status, body, headers=None):
        if body is HANG_UP:
            self.close_connection = True
            return
        content = body.content if isinstance(body, Raw) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {
            "Content-Type": "application/json",
            "Content-Length": len(content),
            **(headers or {}),
        }.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)


def _ended(reply):
    if isinstance(reply, Ended):
        return reply
    return Ended("done", reply if isinstance(reply, str) else json.dumps(reply, ensure_ascii=False))


def _lines(objects):
    return Raw("".join(json.dumps(each) + "\n" for each in objects).encode())


def _error(wire, error):
    inner = {"type": error.type, "message": error.message}
    return {"error": {**inner, "code": error.type}} if wire == "openai" else {"type": "error", "error": inner}


def _chat(model, reply, usage):
    refused = reply.why == "refused"
    message = {
        "role": "assistant",
        "content": None if refused else reply.text,
        "refusal": reply.text if refused else None,
    }
    choice = {"index": 0, "message": message, "finish_reason": "length" if reply.why == "cut_off" else "stop"}
    tokens = usage and {"prompt_tokens": usage[0], "completion_tokens": usage[1], "total_tokens": sum(usage)}
    return {"id": "c", "object": "chat.completion", "created": 0, "model": model, "choices": [choice], "usage": tokens}


def _message(model, reply, usage):
    return {
        "id": "m",
        "type": "message",
        "role": "assistant",
        "model": model,
        "content": [{"type": "text", "text": reply.text}],
        "stop_reason": {"done": "end_turn", "cut_off": "max_tokens", "refused": "refusal"}[reply.why],
        "usage": usage and {"input_tokens": usage[0], "output_tokens": usage[1]},
    }


@contextmanager
def serving():
    with Provider() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def provider(monkeypatch):
    """A running server that both SDKs point at. Back-off is shortened, so that faults cost no time."""
    monkeypatch.setattr("medcurate.curate.llm.channel.FIRST_DELAY", 0.005)
    with serving() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


def filed_requests(folder):
    return [json.loads(line) for line in (folder / "requests.jsonl").read_text(encoding="utf-8").splitlines()]


def reply_line(request, reply=plausible):
    """A line of a batch's output for a line of its input. `reply` is as for Provider, or the reply itself."""
    given = reply(Call("openai", request["body"], batched=True)) if callable(reply) else reply
    if isinstance(given, Error):
        response = {"status_code": given.status, "body": _error("openai", given)}
    else:
        response = {"status_code": 200, "body": _chat(request["body"]["model"], _ended(given), (100, 20))}
    return json.dumps({"id": "batch_req", "custom_id": request["custom_id"], "response": response, "error": None})


def answer_file(folder, reply=plausible):
    """Answer an offline folder's requests as a batch runner would. Returns how many there were."""
    lines = [reply_line(request, reply) for request in filed_requests(folder)]
    (folder / "replies.jsonl").write_text("".join(f"{line}\n" for line in reversed(lines)), encoding="utf-8")
    return len(lines)
