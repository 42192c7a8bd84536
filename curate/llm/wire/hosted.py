"""The two wire formats, each through its official SDK."""

import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from typing import Any, ClassVar, TypeVar
from urllib.parse import urlsplit

from medcurate.curate.base.llm_settings import LLMSettings, split_model
from medcurate.curate.llm.requests import Completion, Request, count_tokens

from .chat_format import ENDPOINT, MISSHAPEN, Body, chat_body, line_result, read_chat, request_line, with_extra
from .keys import Key, headers_in
from .ollama import PORT, cut_prompt, is_ollama
from .provider_errors import Fault, classify

T = TypeVar("T")
WANT_COMPLETION_TOKENS = re.compile(r"(^|\.)(openai\.com|azure\.(com|us|cn)|amazonaws\.com|api\.aws)$")


class Hosted(ABC):
    """One model on a server. Each method makes one attempt, and raises a Fault."""

    optional: ClassVar[Mapping[str, str]]
    """Parameters that some servers reject, each with a pattern for the error that says so."""
    structured: ClassVar[str]
    """The parameter that asks for structured output."""
    ambient_headers: ClassVar[str]
    """The variable whose headers the SDK adds by itself. They are meant for the environment's server alone."""
    sdk: Any

    def __init__(self, model: str, settings: LLMSettings) -> None:
        self.model, self.name, self.own = model, split_model(model)[1], settings.of(model)
        self.key, self.timeout = Key(settings.key_variable(model)), settings.timeout
        self.unsupported: frozenset[str] = frozenset()
        self._idle: list[tuple[str, Any]] = []
        self._tls = _tls_context()

    def complete(self, body: Body) -> Completion:
        response = self._call(lambda client: self._post(client, body))
        try:
            answer = json.loads(response.content)
        except ValueError:
            raise Fault("transient", "the server's answer is not JSON") from None
        return self.completion(answer, body)

    def _call(self, work: Callable[[Any], T]) -> T:
        """Once more, if a token has expired and a new one can be had."""
        key = self.key.current()
        try:
            with self._client(key) as client:
                return work(client)
        except Fault as fault:
            if fault.cause != "key" or not self.key.renewed(key):
                raise
        with self._client(self.key.current()) as client:
            return work(client)

    @contextmanager
    def _client(self, key: str) -> Iterator[Any]:
        """A client for each call in flight. A shared one checks all its connections at every call, under a lock."""
        try:
            made_for, client = self._idle.pop()
        except IndexError:
            made_for, client = key, self._new_client(key)
        if made_for != key:
            client.close()
            client = self._new_client(key)
        try:
            with self._faults(client, key):
                yield client
        finally:
            self._idle.append((key, client))

    def _new_client(self, key: str) -> Any:
        # Retries are ours: the SDKs would repeat a call that met a spent quota, and past the rate limits.
        options: dict[str, Any] = {"timeout": self.timeout, "max_retries": 0}
        headers: dict[str, Any] = {}
        if self.own.base_url:
            options["base_url"] = self.own.base_url
            unwanted = ["OpenAI-Organization", "OpenAI-Project", *headers_in(self.ambient_headers)]
            headers = dict.fromkeys(unwanted, self.sdk.Omit())
            for name, value in self._credentials(key).items():  # These may be among the unwanted, in any case.
                headers |= {each: value for each in (name, *unwanted) if each.lower() == name.lower()}
        headers |= headers_in(self.own.headers_variable)
        http_client = self.sdk.DefaultHttpxClient(verify=self._tls)
        return self._connect(key, {**options, "default_headers": headers, "http_client": http_client})

    def _credentials(self, key: str) -> dict[str, str]:
        return {"Authorization": f"Bearer {key}"}

    def close(self) -> None:
        while self._idle:
            self._idle.pop()[1].close()

    def completion(self, answer: Any, body: Body | None = None) -> Completion:
        if isinstance(answer, dict) and answer.get("error"):
            raise classify(200, answer, secret=self.key.latest)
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
    def _faults(self, client: Any, key: str) -> Iterator[None]:
        try:
            yield
        except self.sdk.APIStatusError as error:
            elsewhere = bool(self.own.base_url) and client.base_url.host != "api.openai.com"
            raise classify(error.status_code, error.body, error.response.headers, key, own_server=elsewhere) from None
        except self.sdk.APIConnectionError as error:
            kind = type(error.__cause__).__name__
            if kind.startswith(("Connect", "Unsupported", "Proxy")):
                raise Fault("unreachable", f"no connection to {client.base_url.host or 'the base URL'}") from None
            if kind == "LocalProtocolError":
                raise Fault("key", "it holds a character that no header can carry") from None
            timed_out = isinstance(error, self.sdk.APITimeoutError)
            raise Fault("transient", "timed out" if timed_out else "the connection was lost") from None
        except UnicodeEncodeError:
            raise Fault("key", "it holds a character that no header can carry") from None

    @abstractmethod
    def _connect(self, key: str, options: dict[str, Any]) -> Any: ...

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
    structured, ambient_headers = "response_format", "OPENAI_CUSTOM_HEADERS"
    optional: ClassVar = {
        "response_format": "response.format|json.schema|structured",
        "temperature": "temperature",
        "max_completion_tokens": "max_completion_tokens",
        "max_tokens": "max_completion_tokens",
        "store": r"\bstore\b",
    }

    def __init__(self, model: str, settings: LLMSettings) -> None:
        import openai

        super().__init__(model, settings)
        self.sdk = openai
        # Ollama and others pass over max_completion_tokens in silence. Those that need it say so, and then get it.
        url = urlsplit(self.own.base_url or os.environ.get("OPENAI_BASE_URL", ""))
        is_other = self.own.base_url and not WANT_COMPLETION_TOKENS.search(url.hostname or "")
        self._old_limit = bool(is_other) or url.netloc.endswith(f":{PORT}")

    def _connect(self, key: str, options: dict[str, Any]) -> Any:
        return self.sdk.OpenAI(api_key=key, **options)

    def body(self, request: Request, without: frozenset[str]) -> Body:
        if self._old_limit and "max_tokens" not in without:
            without |= {"max_completion_tokens"}
        return chat_body(request, self.own, without)

    def completion(self, answer: Any, body: Body | None = None) -> Completion:
        completion = super().completion(answer, body)
        if body and completion.output_tokens > body.get("max_completion_tokens", completion.output_tokens):
            self._old_limit = True
        if body and is_ollama(answer):
            self._old_limit = True
            if answer.get("usage") and cut_prompt(body, completion.input_tokens):
                detail = f"Ollama read only {completion.input_tokens:,} tokens of it; raise OLLAMA_CONTEXT_LENGTH"
                return replace(completion, text="", failure="rejected", detail=detail)
        return completion

    def _post(self, client: Any, body: Body) -> Any:
        ours, extra = self._parted(body)
        return client.chat.completions.with_raw_response.create(**ours, extra_body=extra).http_response

    def _read(self, answer: Any) -> tuple[str, str | None, int | None, int | None]:
        return read_chat(answer)

    def submit(self, bodies: Mapping[str, Body]) -> str:
        content = b"".join(request_line(name, body) for name, body in bodies.items())
        file = self._call(lambda client: client.files.create(file=("requests.jsonl", content), purpose="batch")).id
        options = {"input_file_id": file, "endpoint": ENDPOINT, "completion_window": "24h"}
        try:
            return str(self._call(lambda client: client.batches.create(**options)).id)
        except Fault:
            self._delete(file)
            raise

    def results(self, job: str) -> dict[str, tuple[int, Any]] | None:
        batch = self._call(lambda client: client.batches.retrieve(job))
        if batch.status not in ("completed", "expired", "cancelled", "failed"):
            return None
        if batch.status == "failed":
            first = batch.errors.data[0].model_dump() if batch.errors and batch.errors.data else "the job failed"
            raise classify(400, first, secret=self.key.latest)
        files = [file for file in (batch.output_file_id, batch.error_file_id) if file]
        content = self._call(lambda client: b"\n".join(client.files.content(file).content for file in files))
        lines = (json.loads(line) for line in content.splitlines() if line.strip())
        return {line["custom_id"]: line_result(line) for line in lines if line.get("response")}

    def discard(self, job: str) -> None:
        with suppress(Fault):
            batch = self._call(lambda client: client.batches.retrieve(job))
            for file in filter(None, (batch.input_file_id, batch.output_file_id, batch.error_file_id)):
                self._delete(file)

    def _delete(self, file: str) -> None:
        with suppress(Fault):
            self._call(lambda client: client.files.delete(file))


class Anthropic(Hosted):
    structured, ambient_headers = "output_config", "ANTHROPIC_CUSTOM_HEADERS"
    optional: ClassVar = {"output_config": "output.config|output.format|json.schema|structured"}

    def __init__(self, model: str, settings: LLMSettings) -> None:
        import anthropic

        super().__init__(model, settings)
        self.sdk = anthropic
        self._is_bearer = any(word in (self.key.variable or "") for word in ("AUTH_TOKEN", "BEARER"))

    def _credentials(self, key: str) -> dict[str, str]:
        return super()._credentials(key) if self._is_bearer else {"X-Api-Key": key}

    def _connect(self, key: str, options: dict[str, Any]) -> Any:
        credential = {"auth_token" if self._is_bearer else "api_key": key}
        return self.sdk.Anthropic(open_telemetry=False, **credential, **options)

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
        return str(self._call(lambda client: client.messages.batches.create(requests=requests)).id)

    def results(self, job: str) -> dict[str, tuple[int, Any]] | None:
        if self._call(lambda client: client.messages.batches.retrieve(job)).processing_status != "ended":
            return None
        lines = self._call(
            lambda client: [each.to_dict(warnings=False) for each in client.messages.batches.results(job)]
        )
        return {
            line["custom_id"]: (200, result["message"]) if result["type"] == "succeeded" else (400, result["error"])
            for line in lines
            if (result := line["result"])["type"] in ("succeeded", "errored")
        }

    def discard(self, job: str) -> None:
        with suppress(Fault):
            self._call(lambda client: client.messages.batches.delete(job))


@cache
def _tls_context() -> Any:
    """Loading the certificates takes longer than a dozen calls."""
    import httpx2

    return httpx2.create_ssl_context()


def connect(model: str, settings: LLMSettings) -> Hosted:
    settings.check([model])
    return OpenAI(model, settings) if split_model(model)[0] == "openai" else Anthropic(model, settings)
