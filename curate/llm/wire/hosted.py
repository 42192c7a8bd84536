"""The two wire formats, each through its official SDK."""

import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, ClassVar

from medcurate.curate.base.llm_settings import LLMSettings, split_model
from medcurate.curate.llm.requests import Completion, Request, count_tokens

from .chat_format import ENDPOINT, MISSHAPEN, Body, chat_body, line_result, read_chat, request_line, with_extra
from .provider_errors import Fault, classify

NO_KEY = "none"


class Hosted(ABC):
    """One model on a server. Each method makes one attempt, and raises a Fault."""

    optional: ClassVar[Mapping[str, str]]
    """Parameters that some servers reject, each with a pattern for the error that says so."""
    structured: ClassVar[str]
    """The parameter that asks for structured output."""
    sdk: Any
    client: Any

    def __init__(self, model: str, settings: LLMSettings) -> None:
        self.model, self.name, self.own = model, split_model(model)[1], settings.of(model)
        self.key_variable = settings.key_variable(model)
        self.key = os.environ[self.key_variable].strip() if self.key_variable else NO_KEY
        self.unsupported: frozenset[str] = frozenset()
        self._idle: list[Any] = []
        self._tls = _tls_context()
        # Retries are ours: the SDKs would repeat a call that met a spent quota, and past the rate limits.
        options = {"timeout": settings.timeout, "max_retries": 0}
        self._connect({**options, "base_url": self.own.base_url} if self.own.base_url else options)

    def complete(self, body: Body) -> Completion:
        with self.faults(), self._own_client() as client:
            response = self._post(client, body)
        try:
            answer = json.loads(response.content)
        except ValueError:
            raise Fault("transient", "the server's answer is not JSON") from None
        return self.completion(answer, body)

    @contextmanager
    def _own_client(self) -> Iterator[Any]:
        """A client for each call in flight. A shared one checks all its connections at every call, under a lock."""
        try:
            client = self._idle.pop()
        except IndexError:
            client = self.client.with_options(http_client=self.sdk.DefaultHttpxClient(verify=self._tls))
        try:
            yield client
        finally:
            self._idle.append(client)

    def close(self) -> None:
        for client in (self.client, *self._idle):
            client.close()

    def completion(self, answer: Any, body: Body | None = None) -> Completion:
        if isinstance(answer, dict) and answer.get("error"):
            raise classify(200, answer, secret=self.key)
        try:
            text, failure, input_tokens, output_tokens = self._read(answer)
            # Some compatible servers count nothing, and a budget must hold there too.
            if input_tokens is None:
                input_tokens = count_tokens(json.dumps(body, ensure_ascii=False))
            output_tokens = count_tokens(text) if output_tokens is None else output_tokens
            return Completion(text, int(input_tokens), int(output_tokens), failure)
        except MISSHAPEN:
            raise Fault("transient", "the server's answer is not in the provider's format") from None

    def named(self, fault: Fault, body: Body) -> set[str]:
        """The optional parameters of the body that the error complains of."""
        ours = (body.keys() & self.optional) - self.own.extra_body.keys()
        return {name for name in ours if re.search(self.optional[name], fault.detail.lower())}

    def _parted(self, body: Body) -> tuple[Body, Body]:
        """The SDKs take a parameter that they may not know only apart from the others."""
        extra = {name: value for name, value in body.items() if name in self.own.extra_body}
        return {name: value for name, value in body.items() if name not in extra}, extra

    @contextmanager
    def faults(self) -> Iterator[None]:
        try:
            yield
        except self.sdk.APIStatusError as error:
            raise classify(error.status_code, error.body, error.response.headers, self.key) from None
        except self.sdk.APIConnectionError as error:
            kind = type(error.__cause__).__name__
            if kind.startswith(("Connect", "Unsupported", "Proxy")):
                raise Fault("unreachable", f"no connection to {self.client.base_url.host or 'the base URL'}") from None
            if kind == "LocalProtocolError":
                raise Fault("key", "it holds a character that no header can carry") from None
            timed_out = isinstance(error, self.sdk.APITimeoutError)
            raise Fault("transient", "timed out" if timed_out else "the connection was lost") from None
        except UnicodeEncodeError:
            raise Fault("key", "it holds a character that no header can carry") from None

    @abstractmethod
    def _connect(self, options: dict[str, Any]) -> None: ...

    @abstractmethod
    def body(self, request: Request, without: frozenset[str]) -> Body: ...

    @abstractmethod
    def _post(self, client: Any, body: Body) -> Any: ...

    @abstractmethod
    def _read(self, answer: Any) -> tuple[str, str | None, int | None, int | None]:
        """The text, the failure, and the tokens in and out."""

    @abstractmethod
    def submit(self, bodies: Mapping[str, Body]) -> str:
        """Start a batch job and return its id."""

    @abstractmethod
    def results(self, job: str) -> dict[str, tuple[int, Any]] | None:
        """The status and the answer for each request that the job got to, or None while it runs."""

    @abstractmethod
    def discard(self, job: str) -> None:
        """Delete what the provider keeps of a collected job."""


class OpenAI(Hosted):
    structured = "response_format"
    optional: ClassVar = {
        "response_format": "response.format|json.schema|structured",
        "temperature": "temperature",
        "max_completion_tokens": "max_completion_tokens",
        "store": r"\bstore\b",
    }

    def _connect(self, options: dict[str, Any]) -> None:
        import openai

        self.sdk, self.client = openai, openai.OpenAI(api_key=self.key, **options)

    def body(self, request: Request, without: frozenset[str]) -> Body:
        return chat_body(request, self.own, without)

    def _post(self, client: Any, body: Body) -> Any:
        ours, extra = self._parted(body)
        return client.chat.completions.with_raw_response.create(**ours, extra_body=extra).http_response

    def _read(self, answer: Any) -> tuple[str, str | None, int | None, int | None]:
        return read_chat(answer)

    def submit(self, bodies: Mapping[str, Body]) -> str:
        content = b"".join(request_line(name, body) for name, body in bodies.items())
        with self.faults():
            file = self.client.files.create(file=("requests.jsonl", content), purpose="batch")
            return str(self.client.batches.create(input_file_id=file.id, endpoint=ENDPOINT, completion_window="24h").id)

    def results(self, job: str) -> dict[str, tuple[int, Any]] | None:
        with self.faults():
            batch = self.client.batches.retrieve(job)
            if batch.status not in ("completed", "expired", "cancelled", "failed"):
                return None
            if batch.status == "failed":
                first = batch.errors.data[0].model_dump() if batch.errors and batch.errors.data else "the job failed"
                raise classify(400, first, secret=self.key)
            files = filter(None, (batch.output_file_id, batch.error_file_id))
            content = b"\n".join(self.client.files.content(file).content for file in files)
        lines = (json.loads(line) for line in content.splitlines() if line.strip())
        return {line["custom_id"]: line_result(line) for line in lines if line.get("response")}

    def discard(self, job: str) -> None:
        with suppress(Fault), self.faults():
            batch = self.client.batches.retrieve(job)
            for file in filter(None, (batch.input_file_id, batch.output_file_id, batch.error_file_id)):
                self.client.files.delete(file)


class Anthropic(Hosted):
    structured = "output_config"
    optional: ClassVar = {"output_config": "output.config|output.format|json.schema|structured"}

    def _connect(self, options: dict[str, Any]) -> None:
        import anthropic

        options["auth_token" if self.key_variable == "ANTHROPIC_AUTH_TOKEN" else "api_key"] = self.key
        self.sdk = anthropic
        self.client = anthropic.Anthropic(open_telemetry=False, **options)

    def body(self, request: Request, without: frozenset[str]) -> Body:
        body = {
            "model": self.name,
            "system": "\n\n".join(m["content"] for m in request.messages if m["role"] == "system"),
            "messages": [message for message in request.messages if message["role"] != "system"],
            "max_tokens": self.own.max_tokens or request.max_tokens,
            "output_config": request.schema and {"format": {"type": "json_schema", "schema": request.schema}},
        }
        return with_extra({name: value for name, value in body.items() if value and name not in without}, self.own)

    def _post(self, client: Any, body: Body) -> Any:
        ours, extra = self._parted(body)
        response = client.messages.with_raw_response.create(**ours, extra_body=extra).http_response
        response.read()
        return response

    def _read(self, answer: Any) -> tuple[str, str | None, int | None, int | None]:
        failures = {"max_tokens": "cut_off", "model_context_window_exceeded": "cut_off", "refusal": "refused"}
        text = "".join(block["text"] for block in answer["content"] if block["type"] == "text")
        usage = answer.get("usage") or {}
        return text, failures.get(answer.get("stop_reason")), usage.get("input_tokens"), usage.get("output_tokens")

    def submit(self, bodies: Mapping[str, Body]) -> str:
        requests = [{"custom_id": name, "params": body} for name, body in bodies.items()]
        with self.faults():
            return str(self.client.messages.batches.create(requests=requests).id)

    def results(self, job: str) -> dict[str, tuple[int, Any]] | None:
        with self.faults():
            if self.client.messages.batches.retrieve(job).processing_status != "ended":
                return None
            lines = [line.to_dict(warnings=False) for line in self.client.messages.batches.results(job)]
        return {
            line["custom_id"]: (200, result["message"]) if result["type"] == "succeeded" else (400, result["error"])
            for line in lines
            if (result := line["result"])["type"] in ("succeeded", "errored")
        }

    def discard(self, job: str) -> None:
        with suppress(Fault), self.faults():
            self.client.messages.batches.delete(job)


@cache
def _tls_context() -> Any:
    """Loading the certificates takes longer than a dozen calls."""
    import httpx2

    return httpx2.create_ssl_context()


def connect(model: str, settings: LLMSettings) -> Hosted:
    settings.check([model])
    return OpenAI(model, settings) if split_model(model)[0] == "openai" else Anthropic(model, settings)
