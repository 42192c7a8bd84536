"""Reading a batch's output files, whatever has happened to them on the way."""

import codecs
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from medcurate.curate.llm.requests import Completion, count_tokens
from medcurate.curate.llm.wire.chat_format import MISSHAPEN, line_result, read_chat
from medcurate.curate.llm.wire.provider_errors import classify

PREFIX = "medcurate-"
MOST_TOKENS = 10**9
_ID = re.compile(rf"{PREFIX}([0-9a-f]{{16}})")


def custom_id(key: int) -> str:
    return f"{PREFIX}{key:016x}"


def key_of(name: str) -> int | None:
    found = _ID.fullmatch(name)
    return int(found[1], 16) if found else None


@dataclass
class ReplyLines:
    completions: dict[int, list[Completion]] = field(default_factory=dict)
    """By key, in the files' order."""
    foreign: int = 0
    """Lines whose id is not of our form."""
    broken: list[str] = field(default_factory=list)
    """Where each line stands that is no batch reply."""


def read_reply_lines(files: Sequence[Path]) -> ReplyLines:
    found = ReplyLines()
    for file in files:
        for number, content in _lines(file):
            try:
                line = json.loads(content.decode())
                key, completion = key_of(line["custom_id"]), _completion(*line_result(line))
            except (*MISSHAPEN, RecursionError):
                found.broken.append(f"{file.name}, line {number}")
                continue
            if key is None:
                found.foreign += 1
            else:
                found.completions.setdefault(key, []).append(completion)
    return found


def _lines(file: Path) -> Iterator[tuple[int, bytes]]:
    with file.open("rb") as stream:
        # Windows PowerShell writes UTF-16 when it joins or redirects files.
        wide = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        lines = stream.read().decode("utf-16", "replace").encode().split(b"\n") if wide else stream
        for number, line in enumerate(lines, 1):
            if content := line.removeprefix(codecs.BOM_UTF8).strip():
                yield number, content


def _completion(status: int, answer: object) -> Completion:
    if status != 200 or (isinstance(answer, dict) and answer.get("error")):
        return classify(status, answer).completion()
    text, failure, *counted = read_chat(answer)
    tokens = int(counted[0] or 0), count_tokens(text) if counted[1] is None else int(counted[1])
    if not all(0 <= count < MOST_TOKENS for count in tokens):
        raise ValueError("no count of tokens")
    return Completion(text, *tokens, failure)
