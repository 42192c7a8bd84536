"""The demo's sample and recipe, as the command line and the TUI set them up, and what there is to see afterwards."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus, UsageError
from medcurate.store.ingest.demo import DEMO_FILES
from medcurate.store.queries.explain import Story
from medcurate.ui.workflows.inspecting.sources import source_health

FILES = [BUNDLED / "demo" / name for name in DEMO_FILES]
REVISED = {
    "Boilerplate stripped: what recurs across unrelated answers": ("en-104", "zh-104"),
    "Dates shifted: all the dates of a record move by the same number of days": ("en-035", "zh-024"),
    "Identifiers replaced": ("en-015", "zh-083"),
}
SWAPPED_WORDS = {
    "scrape-03": "It says 'anesthetize insulin' for 'inject', and that blood sugar falls where it would rise."
}


@dataclass(frozen=True)
class Revision:
    """One turn of a record, as it was read and as it is now."""

    id: str
    before: str
    after: str


@dataclass(frozen=True)
class GarbledSource:
    file: str
    share: float
    statuses: Counter[str]
    examples: list[tuple[str, str, str]]
    """Each a record's id, its answer, and what is wrong with that."""


def demo_recipe(workspace: Path) -> Recipe:
    outputs = {"export.output": str(workspace / "curated.jsonl"), "train.output": str(workspace / "adapter")}
    return Recipe.load(BUNDLED / "demo.yaml", outputs)


def claim(corpus: Corpus) -> None:
    """The sample holds wrong answers on purpose, so it must not mix with a user's records unnoticed."""
    if {source["name"] for source in corpus.sql("SELECT name FROM sources")} - set(DEMO_FILES):
        raise UsageError(
            "The workspace holds records of your own, and the sample has wrong answers on purpose. "
            "Give the demo its own: add -w medcurate-demo"
        )
    corpus.set_setting("demo", True)


def revisions(corpus: Corpus) -> dict[str, list[Revision]]:
    """Examples under each heading. A record that the user has since forgotten or corrected is not one."""
    found = {
        heading: [each for told in _stories(corpus, ids).items() for each in _revised(*told)]
        for heading, ids in REVISED.items()
    }
    return {heading: examples for heading, examples in found.items() if examples}


def _stories(corpus: Corpus, ids: Iterable[str]) -> dict[str, Story]:
    """Of those that still go by their ids: `forget` can erase one."""
    known = {row["id"] for row in corpus.sql("SELECT id FROM standings")}
    return {name: corpus.explain(name) for name in ids if name in known}


def _revised(record_id: str, story: Story) -> Iterator[Revision]:
    if story.status != "dropped" and not story.corrected_by:
        turns = zip(story.original.texts, story.record.texts, strict=True)
        yield from (Revision(record_id, before, after) for before, after in turns if before != after)


def garbled_sources(corpus: Corpus) -> Iterator[GarbledSource]:
    for health in source_health(corpus):
        if "garbled" in health.warnings:
            records = corpus.sql("SELECT name, status FROM standings JOIN sources USING (source)")
            statuses = Counter(each["status"] for each in records if each["name"] == health.file)
            read = {name: story.original for name, story in _stories(corpus, SWAPPED_WORDS).items()}
            examples = [(name, each.texts[-1], SWAPPED_WORDS[name]) for name, each in read.items() if each.texts]
            yield GarbledSource(health.file, health.shares["garbled"] or 0, statuses, examples)
