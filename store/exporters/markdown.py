"""Tables in Markdown, in which names stay text."""

import re
from collections.abc import Iterable, Sequence
from typing import Any


def table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [headers, ["---"] * len(headers), *([escaped(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def escaped(value: Any) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", "" if value is None else str(value))
    return re.sub(r"[\\`*\[\]<>|&]|(?<![^\W_])_", r"\\\g<0>", text)


def verbatim(text: str) -> str:
    """An indented block, which no text can end."""
    return "\n".join(f"    {line}" for line in text.splitlines())
