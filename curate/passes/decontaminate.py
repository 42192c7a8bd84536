import json
from typing import Annotated, Any, Literal

import polars as pl
from pydantic import BeforeValidator, Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import one_or_many
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.curate.testsets.catalog import FOLDER_VARIABLE, catalog
from medcurate.curate.testsets.loading import check_exists
from medcurate.curate.testsets.paraphrases import Paraphrases
from medcurate.curate.testsets.screening import load_screened, screened_stamp
from medcurate.curate.testsets.sources import BenchmarkInput, DataFolder, NamedList, built_in_copy
from medcurate.store import Selection
from medcurate.store.ledger.testsets.benchmark_overlap import SCREENED, OverlapIndex
from medcurate.store.ledger.testsets.frozen_benchmarks import frozen_benchmarks
from medcurate.store.records import Record, to_records

Methods = Annotated[list[Literal["ngram", "embedding"]], BeforeValidator(one_or_many)]


class Decontaminate(RecordPass):
    """Drop the records that hold an item of a benchmark, in its own words or in others."""

    name = "decontaminate"
    question = "benchmark"
    batch_size = 10_000

    benchmarks: NamedList | None = None
    """Built-in names (see `medcurate eval benchmarks`), NAME=PATH, files, folders or hf:NAME. By default, every
    built-in benchmark that is on this machine; only those that are named are downloaded."""
    data: DataFolder | None = None
    """A folder with copies of the built-in benchmarks. By default, MEDCURATE_BENCHMARKS."""
    methods: Methods = Field(default=["ngram", "embedding"], min_length=1)
    """`ngram` finds an item in another layout, and `embedding` in other words."""
    overlap: float = Field(0.7, ge=0.4, le=1)
    """The share of a question, an option or an answer that must recur for it to count as found."""
    similarity: float = Field(0.85, gt=0, le=1)
    """The cosine from which a record's question and answer are an item's in other words."""
    exhaustive: bool = False
    """Embed every question, not only those that share rare words with an item. Slow; it finds some translations."""
    model: str = MULTILINGUAL_ENCODER
    """The sentence encoder."""

    def _named(self) -> list[BenchmarkInput]:
        if self.benchmarks is not None:
            return self.benchmarks
        copies = (built_in_copy(name, self.data, may_lack=True) for name in catalog())
        return [BenchmarkInput(path=f"{c.name}={c.path}" if c.path else c.name) for c in copies if c and c.on_disk]

    def check(self) -> None:
        for named in self._named():
            if not built_in_copy(named.path, self.data):
                check_exists(named, [], note="A benchmark that is frozen in the workspace is kept out without a pass.")

    def fingerprint(self) -> dict[str, Any]:
        files = [screened_stamp(named, self.data, download=self.benchmarks is not None) for named in self._named()]
        return {**super().fingerprint(), "files": files}

    def prepare(self, records: Selection, context: Context) -> None:
        search, say = self._search(context), context.monitor.say
        if search.sizes:
            say(
                "decontaminate: checking against "
                + ", ".join(f"{name} ({n:,})" for name, n in search.sizes.items())
                + "."
            )
        if absent := [name for name in catalog() if self.benchmarks is None and name not in search.sizes]:
            say(
                f"decontaminate: NOT checked against {', '.join(absent)}, which are not on this machine. Fetch them "
                f"with 'medcurate eval benchmarks --fetch', or name a folder of copies in 'data' or {FOLDER_VARIABLE}."
            )
        if frozen := [each.name for each in frozen_benchmarks(context.corpus)]:
            say(f"decontaminate: the workspace itself withholds what overlaps {', '.join(frozen)}.")

    def _search(self, context: Context) -> "_Search":
        return context.shared(f"decontaminate:{self.model_dump_json()}", lambda: _Search(self, self._named(), context))

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        search = self._search(context)
        if search.sizes:
            clear = {"verdict": "keep", "reason": SCREENED + ", ".join(search.sizes)}
        else:
            clear = {"verdict": "keep", "reason": "not checked: no benchmark is on this machine", "code": "unchecked"}
        found = search.find(batch)
        schema = {**dict.fromkeys(("verdict", "code", "reason", "details"), pl.String), "score": pl.Float64}
        return pl.DataFrame([found.get(row, clear) for row in range(batch.height)], schema=schema)


class _Search:
    def __init__(self, config: Decontaminate, benchmarks: list[BenchmarkInput], context: Context) -> None:
        loaded = [load_screened(named, config.data, download=config.benchmarks is not None) for named in benchmarks]
        for note in (note for each in loaded for note in each.notes):
            context.monitor.say(f"decontaminate: {note}")
        self.sizes = {each.name: len(each.items) for each in loaded}
        self.names = [(each.name, item.id) for each in loaded for item in each.items]
        items: list[Record] = [item for each in loaded for item in each.items]
        self.exhaustive, methods = config.exhaustive, config.methods if items else []
        self.index = OverlapIndex(items, config.overlap) if "ngram" in methods else None
        self.paraphrases = None
        if "embedding" in methods:
            self.paraphrases = Paraphrases(items, context.corpus, config.model, config.similarity)

    def find(self, batch: pl.DataFrame) -> dict[int, dict[str, Any]]:
        """Findings by row, for the records to drop."""
        found = {}
        for each in self.index.find(batch["texts"]) if self.index else ():
            found[each.row] = self._finding(each.item, "benchmark_overlap", each.share, f"repeats {{}}: {each.what}")
        if self.paraphrases and (rows := [row for row in range(batch.height) if row not in found]):
            records = list(to_records(batch[rows].select("seq", "kind", "roles", "texts")))
            for at, item, cosine in self.paraphrases.find(records, exhaustive=self.exhaustive):
                found[rows[at]] = self._finding(item, "benchmark_paraphrase", cosine, "is {} in other words")
        return found

    def _finding(self, item: int, code: str, score: float, reason: str) -> dict[str, Any]:
        benchmark, item_id = self.names[item]
        return {
            "verdict": "drop",
            "code": code,
            "score": score,
            "reason": reason.format(f"item {item_id} of the benchmark {benchmark}"),
            "details": json.dumps({"benchmark": benchmark, "item": item_id}, ensure_ascii=False),
        }
