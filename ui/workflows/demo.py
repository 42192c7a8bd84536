"""The demo's sample and recipe, as the command line and the TUI set them up."""

from pathlib import Path

from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus, UsageError
from medcurate.store.ingest.files import DEMO_SAMPLE

SAMPLE = BUNDLED / "demo" / DEMO_SAMPLE


def demo_recipe(workspace: Path) -> Recipe:
    outputs = {"export.output": str(workspace / "curated.jsonl"), "train.output": str(workspace / "adapter")}
    return Recipe.load(BUNDLED / "demo.yaml", outputs)


def claim(corpus: Corpus) -> None:
    """The sample holds wrong answers on purpose, so it must not mix with a user's records unnoticed."""
    if {source["name"] for source in corpus.sql("SELECT name FROM sources")} - {SAMPLE.name}:
        raise UsageError(
            "The workspace holds records of your own, and the sample has wrong answers on purpose. "
            "Give the demo its own: add -w medcurate-demo"
        )
    corpus.set_setting("demo", True)
