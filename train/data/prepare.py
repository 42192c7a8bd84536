"""From a stage's records to files of token ids: split, mixed, packed and counted."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.progress import Monitor
from medcurate.store.base.shares import Shares, normalised, shortfalls
from medcurate.train.config.stages import Pretrain, Training

from .examples import SKIP_REASONS, Example, ExampleEncoder
from .mixer import Stream, mix
from .pools import RecordPool, read_rows
from .split import Splitter, most_validation

CHUNK_RECORDS = 512
MIX_TOLERANCE = 0.05

Tap = Callable[[str, Example], None]
"""Sees each example that is drawn, with "train" or "validation"."""


@dataclass
class Shard:
    """A file of examples. A training file ends in one more row, the filler."""

    path: Path
    examples: int = 0
    tokens: int = 0
    trained_tokens: int = 0
    longest: int = 0


@dataclass
class Prepared:
    train: Shard
    validation: Shard
    max_length: int
    examined: int
    skipped: dict[str, int]
    mix: Shares = field(default_factory=dict)


class Preparer:
    """Draws one stage's examples. Only as many records are tokenized as the stage will use."""

    def __init__(
        self, stage: Training, pools: Mapping[str, RecordPool], tokenizer: Any, context: int | None, monitor: Monitor
    ) -> None:
        self.stage, self.pools, self.monitor = stage, pools, monitor
        self.max_length = min(stage.max_length, context or stage.max_length)
        self.encode = ExampleEncoder(stage, tokenizer, self.max_length)
        self._reached: dict[str, Counter[str]] = defaultdict(Counter)
        self._held: pl.DataFrame | None = None

    def write(self, splitter: Splitter, folder: Path, tap: Tap = lambda side, example: None) -> Prepared:
        stage = self.stage
        folder.mkdir(parents=True, exist_ok=True)
        validation = self._write(folder, "validation", self._validation(splitter), tap)
        if stage.validation_data and not validation.examples:
            raise MedcurateError(self._nothing_left(f"validate on in '{stage.validation_data}'"))
        train = self._write(folder, "train", self._draw(splitter.training(stage, self._held)), tap)
        if not train.examples and self._held is not None:
            # A handful of records: training matters more than measuring.
            self.encode = ExampleEncoder(stage, self.encode.tokenizer, self.max_length)
            validation = self._write(folder, "validation", [], tap)
            train = self._write(folder, "train", self._draw(splitter.training(stage, None)), tap)

        sources = [self.pools[name] for name in stage.sources()]
        self.encode.skipped["wrong_kind"] = sum(map(len, sources)) - splitter.rows(stage).height
        self.encode.skipped["unreadable"] = sum(pool.unreadable for pool in sources)
        if not train.trained_tokens:
            raise MedcurateError(self._nothing_left("train on"))
        if stage.validation and not validation.examples:
            self.monitor.say(f"{stage.name}: too few distinct records to hold any out, so there is no validation loss.")
        reached = normalised({axis: dict(tokens.most_common()) for axis, tokens in self._reached.items()})
        self._report_misses(reached)
        return Prepared(train, validation, self.max_length, self.encode.examined, dict(+self.encode.skipped), reached)

    def _validation(self, splitter: Splitter) -> Iterator[Example]:
        stage = self.stage
        if stage.validation_data:
            yield from self._examples(self.pools[stage.validation_data].index.filter(pl.col("kind").is_in(stage.takes)))
        elif wanted := splitter.wanted(stage):
            candidates, found, taken = splitter.candidates(stage), 0, 0
            # Where all of them are skipped, as too long, look further.
            while not found and taken < candidates.height:
                most = most_validation(stage)  # One held-out book would be thousands of blocks.
                for example in islice(self._examples(candidates.slice(taken, wanted)), most):
                    found += 1
                    yield example
                taken += wanted
            self._held = candidates.head(taken)

    def _examples(self, rows: pl.DataFrame) -> Iterator[Example]:
        for records in read_rows(self.pools, rows, CHUNK_RECORDS):
            self.monitor.report(f"tokenize {self.stage.name}", self.encode.examined)
            yield from chain.from_iterable(self.encode(records))

    def _ratios(self) -> dict[str, dict[str, float]]:
        stage = self.stage
        asked: dict[str, dict[Any, float]] = {"data": stage.mix, "language": stage.languages, "kind": stage.kinds}
        return {axis: ratio for axis, ratio in asked.items() if ratio}

    def _draw(self, rows: pl.DataFrame) -> Iterator[Example]:
        stage, ratios = self.stage, self._ratios()
        rows = rows.filter(pl.lit(True), *(pl.col(axis).is_in(list(ratio)) for axis, ratio in ratios.items()))
        cells = rows.partition_by(list(ratios), as_dict=True) if ratios else {(): rows}
        streams = []
        for values, cell in cells.items():
            examples = self._examples(cell)
            if first := list(islice(examples, 1)):
                streams.append(Stream(dict(zip(ratios, values, strict=True)), chain(first, examples), cell.height))
        present = {pair for stream in streams for pair in stream.values.items()}
        targets = normalised({a: {v: w for v, w in ratio.items() if (a, v) in present} for a, ratio in ratios.items()})

        needed, tokens = (stage.max_steps or 0) * stage.batch_size, 0
        for count, example in enumerate(mix(streams, targets), 1):
            if tokens and stage.max_tokens and tokens + example.tokens > stage.max_tokens:
                return
            tokens += example.tokens
            record = example.record
            for axis, value in {"data": record.source, "language": record.lang, "kind": record.kind}.items():
                self._reached[axis][str(value)] += example.tokens
            yield example
            if needed and (tokens // self.max_length if isinstance(stage, Pretrain) else count) >= needed:
                return

    def _write(self, folder: Path, side: str, examples: Iterable[Example], tap: Tap) -> Shard:
        shard, filler = Shard(folder / f"{side}.arrow"), self.encode.filler()
        schema = pa.schema({**dict.fromkeys(filler, pa.list_(pa.int32())), "length": pa.int32()})
        seen = _tapped(examples, tap, side)
        rows = _packed(seen, self.max_length) if isinstance(self.stage, Pretrain) else seen
        with pa.ipc.new_stream(str(shard.path), schema) as writer:
            while batch := list(islice(rows, CHUNK_RECORDS)):
                shard.examples += len(batch)
                shard.tokens += sum(example.tokens for example in batch)
                shard.trained_tokens += sum(example.trained_tokens for example in batch)
                shard.longest = max(shard.longest, *(example.tokens for example in batch))
                writer.write(pa.RecordBatch.from_pylist([{**e.columns, "length": e.tokens} for e in batch], schema))
            if side == "train":
                writer.write(pa.RecordBatch.from_pylist([{**filler, "length": 0}], schema))
        return shard

    def _report_misses(self, reached: Shares) -> None:
        for value, got, share in shortfalls(normalised(self._ratios()), reached, MIX_TOLERANCE):
            self.monitor.say(f"{self.stage.name}: '{value}' is {got:.0%} of the tokens, not {share:.0%}.")

    def _nothing_left(self, purpose: str) -> str:
        skipped = +self.encode.skipped
        causes = [f"{count:,} {SKIP_REASONS[code]}" for code, count in skipped.items()]
        message = f"The stage '{self.stage.name}' has no record to {purpose}"
        if not causes:
            return f"{message}. Give it more records, or loosen 'part', 'languages' and 'kinds'."
        message += f". Skipped: {', '.join(causes)}."
        if "too_long" in skipped:
            at_limit = self.max_length < self.stage.max_length
            fix = "Use a model with a longer context." if at_limit else "Raise it with '--set max_length=N'."
            message += f" The limit is {self.max_length:,} tokens. {fix}"
        return message


def _tapped(examples: Iterable[Example], tap: Tap, side: str) -> Iterator[Example]:
    for example in examples:
        tap(side, example)
        yield example


def _packed(examples: Iterable[Example], length: int) -> Iterator[Example]:
    """Full blocks without padding. Texts follow each other, with their end tokens between them."""
    waiting: list[int] = []
    for example in examples:
        waiting += example.columns["input_ids"]
        if len(waiting) >= length:
            yield Example({"input_ids": waiting[:length], "labels": waiting[:length]}, example.record)
            waiting = waiting[length:]
    if len(waiting) > 1:
        yield Example({"input_ids": waiting, "labels": waiting}, example.record)
