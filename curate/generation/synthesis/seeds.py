"""The examples that a run shows its generators."""

from collections.abc import Sequence

from medcurate.curate.base.context import Context
from medcurate.store import Corpus, UsageError
from medcurate.store.db.runs import past_runs
from medcurate.store.ledger.testsets.benchmark_overlap import OverlapIndex
from medcurate.store.ledger.testsets.frozen_benchmarks import frozen_benchmarks, frozen_items
from medcurate.store.records import Record, text_lists

from .books import read_seeds
from .config import SynthesisConfig

DEFAULT, DEFAULT_OF_FORMAT_1 = "general", "anesthesia"


def seeds_name(config: SynthesisConfig, corpus: Corpus) -> str:
    """A workspace that began with the former default keeps it, or it would pay for all its questions again."""
    if config.seeds:
        return config.seeds
    ended = (run for run in past_runs(corpus, "synthesize") if run["result"] and "seeds" not in run["config"])
    began = any(run["result"].get("generated") and "seeds" not in run["result"] for run in ended)
    return DEFAULT_OF_FORMAT_1 if began else DEFAULT


def usable_seeds(config: SynthesisConfig, context: Context) -> list[Record]:
    """A model that imitates a test item writes training data that gives the test away."""
    name = seeds_name(config, context.corpus)
    seeds = read_seeds(name)
    for frozen in frozen_benchmarks(context.corpus):
        held = _test_items(seeds, context.corpus, frozen.name)
        if len(held) == len(seeds):
            raise UsageError(f"The seeds in {name} are items of the frozen test set '{frozen.name}'. Give other seeds.")
        if held:
            context.monitor.say(f"Seeds left out as items of the frozen test set '{frozen.name}': {len(held):,}.")
        seeds = [seed for row, seed in enumerate(seeds) if row not in held]
    return seeds


def _test_items(seeds: Sequence[Record], corpus: Corpus, benchmark: str) -> set[int]:
    # A seed is a dialogue's first exchange alone, so each item is looked for in that form too.
    items = list(frozen_items(corpus, benchmark))
    items += [Record.qa(*exchanges[0]) for item in items if len(exchanges := item.exchanges()) > 1]
    found = OverlapIndex(items).find(text_lists([seed.texts for seed in seeds])) if items else []
    return {overlap.row for overlap in found}
