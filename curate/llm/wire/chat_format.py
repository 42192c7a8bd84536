"""OpenAI's chat completions and batch files as plain data, for servers and for files alike."""

from collections.abc import Mapping
from typing import Any

import orjson

from medcurate.curate.base.llm_settings import ModelSettings, split_model
from medcurate.curate.llm.requests import Request

Body = dict[str, Any]
ENDPOINT = "/v1/chat/completions"


def chat_body(request: Request, own: ModelSettings, without: frozenset[str] = frozenset()) -> Body:
    limit = "max_tokens" if "max_completion_tokens" in without else "max_completion_tokens"
    schema = {"name": "reply", "strict": True, "schema": request.schema}
    body = {
        "model": split_model(request.model)[1],
        "messages": request.messages,
        limit: own.max_tokens or request.max_tokens,
        "temperature": request.temperature,
        "response_format": request.schema and {"type": "json_schema", "json_schema": schema},
        "store": False,
    }
    return with_extra({name: value for name, value in body.items() if name == limit or name not in without}, own)


def with_extra(body: Body, own: ModelSettings) -> Body:
    """The user's parameters outrank ours, and a null takes one of ours out."""
    merged = {**body, **own.extra_body}
    if isinstance(theirs := own.extra_body.get("output_config"), dict):  # Anthropic's holds our schema too.
        merged["output_config"] = {**body.get("output_config", {}), **theirs}
    return {name: value for name, value in merged.items() if value is not None}


def read_chat(answer: Any) -> tuple[str, str | None, int | None, int | None]:
    """The text, the failure, and the tokens in and out. Raises one of MISSHAPEN."""
    choice, usage = answer["choices"][0], answer.get("usage") or {}
    message, ending = choice["message"], choice.get("finish_reason")
    failure = {"length": "cut_off", "content_filter": "refused"}.get(ending)
    if ending in ("abort", "error", "insufficient_system_resource"):  # vLLM's and DeepSeek's: half a reply.
        failure = "no_reply"
    text = message.get("refusal") or message.get("content") or ""
    if not isinstance(text, str):
        text = "".join(part["text"] for part in text if part["type"] == "text")
    failure = "refused" if message.get("refusal") else failure
    return text, failure, usage.get("prompt_tokens"), usage.get("completion_tokens")


MISSHAPEN = (AttributeError, LookupError, TypeError, ValueError, OverflowError)


def request_line(custom_id: str, body: Body) -> bytes:
    line = {"custom_id": custom_id, "method": "POST", "url": ENDPOINT, "body": body}
    # Readers that split at every Unicode line break would tear a line at these.
    text = orjson.dumps(line).decode().translate({code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)})
    return f"{text}\n".encode()


def line_result(line: Mapping[str, Any]) -> tuple[int, Any]:
    """The status and the answer or error of a batch's output line. vLLM puts an error beside an empty response."""
    response = line.get("response") or {}
    status = int(response.get("status_code", 200))
    if line.get("error"):
        return (500 if status == 200 else status), line["error"]
    return status, response["body"]
