"""Telling apart a provider's errors: those that waiting mends, those of one request, and those that stop a run."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, Literal

from medcurate.curate.llm.requests import Completion

Cause = Literal[
    "key",
    "key_command",
    "quota",
    "model",
    "throttled",
    "queue_full",
    "unreachable",
    "transient",
    "rejected",
    "declined",
]
"""`declined` is known to be about one request's text, while `rejected` may be about all of them."""

QUOTA = re.compile(
    r"insufficient[_ ](quota|balance)|billing_(error|hard_limit|not_active)|credit balance|exceeded your current quota"
    r"|(usage|spend(ing)?)[_ ]limit|arrearage|free allocated quota",
    re.IGNORECASE,
)
# DashScope words its limit on tokens a minute as OpenAI does a spent quota.
MINUTE_QUOTA = re.compile(r"#token-limit|allocated quota exceeded|throttling\.", re.IGNORECASE)
QUEUE_FULL = re.compile(r"token_limit_exceeded|enqueued token", re.IGNORECASE)
ONE_REQUEST = re.compile(
    r"content[_ ](filter|policy|management|exists risk)|data_?inspection_?failed|invalid_prompt|request too large"
    r"|context[_ ](length|size|window)|maximum model length|(prompt|input) is too long|range of input length",
    re.IGNORECASE,
)
TRANSIENT_TYPES = {"overloaded_error", "api_error", "timeout_error", "server_error"}
DETAIL_LENGTH = 200


class Fault(Exception):
    """A call that brought no completion."""

    def __init__(self, cause: Cause, detail: str, retry_after: float | None = None, *, slow: bool = False) -> None:
        super().__init__(detail)
        self.cause, self.detail, self.retry_after = cause, detail, retry_after
        self.slow = slow
        """The limit counts over a minute, so short waits are of no use."""

    def completion(self) -> Completion:
        """The fault as one request's failure."""
        return Completion(
            failure="rejected" if self.cause in ("rejected", "declined") else "no_reply", detail=self.detail
        )


def classify(
    status: int, body: Any, headers: Mapping[str, str] | None = None, secret: str = "", *, own_server: bool = False
) -> Fault:
    """By the error's type as well as the status: a spent quota comes as 429 or 400, and an overload even as 200."""
    error = body
    while isinstance(error, Mapping) and error.get("error"):
        error = error["error"]
    fields = error if isinstance(error, Mapping) else {"message": error}
    kind, code, message, parameter = (str(fields.get(name) or "") for name in ("type", "code", "message", "param"))
    message = message or str(fields.get("detail") or "")
    if parameter and parameter not in message:
        message = f"{parameter}: {message}"
    cause: Cause = "rejected"
    said = f"{kind} {code} {message}"
    # Elsewhere than at OpenAI this code can mean either, and a minute's wait tells which.
    ambiguous = own_server and "insufficient_quota" in said
    slow = status == 429 and (ambiguous or bool(MINUTE_QUOTA.search(said))) and "free allocated" not in said.lower()
    if QUEUE_FULL.search(said):
        cause = "queue_full"
    elif slow:
        cause = "throttled"
    elif status == 402 or QUOTA.search(said):
        cause = "quota"
    elif status in (401, 403) or kind in ("authentication_error", "permission_error"):
        cause = "key"
    elif status == 404 or kind == "not_found_error" or code == "model_not_found":
        cause = "model"
    elif status == 413 or ONE_REQUEST.search(said):
        cause = "declined"
    elif status == 429 or kind == "rate_limit_error":
        cause = "throttled"
    elif status in (408, 409) or (status >= 500 and status != 501) or kind in TRANSIENT_TYPES:
        cause = "transient"
    if secret:  # Servers echo a wrong key. A placeholder of a few letters is no secret, and would match inside words.
        message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)|\bsk-\S+", "[key]", message)
    detail = " ".join(f"HTTP {status} {code or kind}".split()) + (f": {' '.join(message.split())}" if message else "")
    return Fault(cause, detail[:DETAIL_LENGTH], retry_after(headers or {}), slow=slow)


def retry_after(headers: Mapping[str, str]) -> float | None:
    """Seconds to wait, from a header in milliseconds, in seconds or as a date."""
    for name, unit in (("retry-after-ms", 0.001), ("retry-after", 1)):
        with suppress(KeyError, ValueError):
            return max(0.0, float(headers[name]) * unit)
    with suppress(KeyError, ValueError):
        return max(0.0, parsedate_to_datetime(headers["retry-after"]).timestamp() - time.time())
    return None


def explain(model: str, fault: Fault, key_variable: str | None) -> str:
    """Why a run stops, and what to do."""
    causes = {
        "key": ("refused the API key", f"Check {key_variable or 'key_variable under llm.models'}"),
        "key_command": ("got no token from its command", f"Make the command in {key_variable} print one token"),
        "queue_full": ("has no room for a batch job", "Wait for your other jobs to end, or set llm.batch to false"),
        "quota": ("has no quota or credit left", "Billing is the cause, so waiting will not help: check your plan"),
        "model": ("was not found", "Check the model's name and the base URL"),
        "throttled": ("keeps throttling the calls", "Wait, or lower llm.requests_per_minute or llm.concurrency"),
        "unreachable": ("cannot be reached", "Check the base URL and the network"),
    }
    what, fix = causes.get(fault.cause, ("fails call after call", "Check the server and the model's settings"))
    return f"{model} {what} ({fault.detail}). {fix}, then run again; replies so far are saved."
