"""One run's use of an offline folder: replies are taken from it, and the calls that have none are written to it."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import orjson

from medcurate.curate.llm.meter import Meter
from medcurate.curate.llm.requests import Completion, Reply, Request, read_reply
from medcurate.curate.llm.wire.chat_format import MISSHAPEN, chat_body, request_line
from medcurate.store import UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.ledger.replies import (
    Asked,
    cached_texts,
    file_requests,
    filed_requests,
    stored_failures,
    take_back,
)

from .reply_lines import custom_id, key_of, read_reply_lines

REQUESTS, REPLIES, SUMMARY, BY_MODEL = "requests.jsonl", "replies.jsonl", "summary.json", "by-model"


@dataclass(frozen=True)
class Tally:
    """`requests` counts what was written, and `missing` the last round's requests that have no line. The others count
    the lines of the replies, each once."""

    requests: int
    taken: int
    taken_before: int
    failed: int
    missing: int
    repeated: int
    foreign: int
    broken: int


class Exchange:
    def __init__(self, folder: Path, meter: Meter) -> None:
        self.folder, self.meter = folder, meter
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"{folder} is a file. Give --offline a folder, which will hold {REQUESTS} and {REPLIES}.")
        self._last_round = _requested(folder / REQUESTS)
        self._files = sorted(file for file in folder.glob("replies*.jsonl") if file.is_file())
        self._lines = read_reply_lines(self._files)
        self._read: dict[int, Reply] = {}
        self._unread: set[int] = set()
        self._wanted: dict[int, Request] = {}
        self._likely_cost = 0.0

    @property
    def waiting(self) -> int:
        return len(self._wanted)

    def fetch(self, requests: Sequence[Request]) -> dict[int, Reply]:
        """The replies that the folder has. A failed call is written again, though the run need not wait for it."""
        lines, before = self._lines.completions, self.waiting
        if misread := self._unread & {each.key for each in requests}:  # Stored unread, and the cache could not use it.
            take_back(self.meter.corpus, misread)
            self._unread -= misread
        fresh = (each for each in requests if each.key in misread or each.key not in self._read)
        self._take([(each.asked, each) for each in fresh if each.key in lines])
        replies = {}
        for request in requests:
            reply = self._read.get(request.key)
            if reply and reply.failure != "no_reply":
                replies[request.key] = reply
            is_needed = not (reply and reply.ok) and request.key not in self._wanted
            if is_needed and self.meter.has_room(self.waiting, self._likely_cost):
                self._wanted[request.key] = request
                self._likely_cost += self.meter.likely_cost(request, batched=self.meter.settings.batch)
        if self.waiting > before:
            self._write()
        return replies

    def take_in(self) -> None:
        """Store every reply to a request that was ever written, unread: whoever asks for it reads it."""
        corpus, fresh = self.meter.corpus, self._lines.completions.keys() - self._read.keys()
        unused = filed_requests(corpus, fresh - cached_texts(corpus, fresh).keys())
        self._take([(each, Request(each.model, [], read=str)) for each in unused])
        self._unread |= {each.key for each in unused}

    def _take(self, asked: Sequence[tuple[Asked, Request]]) -> None:
        outcomes: list[tuple[Asked, Completion, Reply]] = []
        # The same file is read by every run until it is replaced, and its failures are billed once.
        billed = stored_failures(self.meter.corpus, [each.key for each, _ in asked])
        for each, request in asked:
            tries = [(line, read_reply(request, line)) for line in self._lines.completions[each.key]]
            completion, reply = min(tries, key=lambda pair: (not pair[1].ok, pair[1].failure == "no_reply"))
            self._read[each.key] = reply
            is_billed = (each.key, reply.text) in billed and (not reply.ok or request.read is str)
            if reply.failure != "no_reply" and not is_billed:
                if not completion.failure and not completion.input_tokens:
                    completion = replace(completion, input_tokens=request.input_tokens)
                outcomes.append((each, completion, reply))
        self.meter.record_filed(outcomes)

    def _write(self) -> None:
        settings, by_model = self.meter.settings, dict[str, list[bytes]]()
        file_requests(self.meter.corpus, str(self.folder), [request.asked for request in self._wanted.values()])
        for key, request in self._wanted.items():
            body = chat_body(request, settings.of(request.model))
            by_model.setdefault(request.model, []).append(request_line(custom_id(key), body))
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _write_private(self.folder / REQUESTS, [line for lines in by_model.values() for line in lines])
        for stale in (self.folder / BY_MODEL).glob("requests-*.jsonl"):
            stale.unlink()
        # Neither OpenAI nor vLLM takes a batch for more than one model.
        for number, (model, lines) in enumerate(by_model.items() if len(by_model) > 1 else (), 1):
            name = re.sub(r"[^\w.]+", "-", model.partition(":")[2])[:100]
            _write_private(self.folder / BY_MODEL / f"requests-{number}-{name}.jsonl", lines)

    def close(self) -> Tally:
        """Also stores the replies that this run had no use for, since the next round's file will replace theirs."""
        self.take_in()
        corpus, lines = self.meter.corpus, self._lines.completions
        before = cached_texts(corpus, (lines.keys() | self._last_round) - self._read.keys()).keys()
        if not self._wanted:
            self._write()
        ours, taken = self._read.keys() | (lines.keys() & before), sum(reply.ok for reply in self._read.values())
        tally = Tally(
            requests=self.waiting,
            taken=taken,
            taken_before=len(ours) - len(self._read),
            failed=len(self._read) - taken,
            missing=len(self._last_round - lines.keys() - before) if self._files else 0,
            repeated=sum(len(lines[key]) - 1 for key in ours),
            foreign=self._lines.foreign + sum(len(lines[key]) for key in lines.keys() - ours),
            broken=len(self._lines.broken),
        )
        _write_private(self.folder / SUMMARY, [orjson.dumps(asdict(tally), option=orjson.OPT_APPEND_NEWLINE)])
        return tally

    def account(self, tally: Tally) -> str:
        """What became of the reply lines, for people. Empty if there were none."""
        if not self._files:
            return ""
        counts = [f"{n:,} {name.replace('_', ' ')}" for name, n in asdict(tally).items() if n and name != "requests"]
        parts = [f"Replies in {self.folder}: {', '.join(counts) or 'none'}."]
        if failed := next((reply for reply in self._read.values() if not reply.ok), None):
            parts.append(f"The first failure: {failed.problem}. Failed calls are in {REQUESTS} again.")
        if tally.broken:
            parts.append(f"The first that is not in OpenAI's batch output format: {self._lines.broken[0]}.")
        if tally.foreign:
            parts.append("A foreign line's custom_id names no request of this workspace.")
        return " ".join(parts)

    def instructions(self) -> str:
        return (
            f"Model calls wait in {self.folder / REQUESTS}. Have them answered, as with 'vllm run-batch', put the "
            f"output in {self.folder / REPLIES}, and run the same command again."
        )


def _requested(file: Path) -> set[int]:
    """The keys in the last round's file, which is about to be replaced and so must be ours."""
    keys: set[int] = set()
    if file.exists():
        with file.open("rb") as lines:
            for line in filter(bytes.strip, lines):
                try:
                    key = key_of(orjson.loads(line)["custom_id"])
                except MISSHAPEN:
                    key = None
                if key is None:
                    raise UsageError(f"{file} is not as medcurate wrote it. Move it, or give --offline another folder.")
                keys.add(key)
    return keys


def _write_private(file: Path, lines: Sequence[bytes]) -> None:
    with atomic_path(file) as draft:
        draft.touch(mode=0o600)
        with draft.open("wb") as stream:
            stream.writelines(lines)
