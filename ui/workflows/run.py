"""A whole recipe, from files to an evaluated model. Every stage skips what is done, so the same call resumes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

from medcurate.curate.base.context import Context
from medcurate.curate.pipeline.recipe import Recipe, RecipeLike, ReviewConfig
from medcurate.curate.pipeline.runner import refresh, run_steps
from medcurate.curate.scoring.distill import DistillConfig
from medcurate.store import Corpus, Monitor
from medcurate.store.base.errors import Paused
from medcurate.store.db.runs import past_runs
from medcurate.store.exporters import ExportResult, export
from medcurate.store.ingest import SourceReport, ingest
from medcurate.store.ledger.evaluations import Evaluation
from medcurate.store.ledger.frozen_benchmarks import Frozen
from medcurate.store.queries.funnel import Funnel
from medcurate.store.readers.inputs import check_paths
from medcurate.store.readers.options import ReadOptions
from medcurate.store.review import reviews
from medcurate.train.evaluation.suite import EvalSuite
from medcurate.train.output.results import TrainingResult

# Each section is imported when a recipe has it: together they would double the time to start.
if TYPE_CHECKING:
    from medcurate.curate.generation.pairs import Paired
    from medcurate.curate.generation.synthesis import Synthesized
    from medcurate.curate.scoring.distill import Distilled
    from medcurate.train.config.recipe import TrainingRecipe

Files = str | PathLike[str] | Sequence[str | PathLike[str]]


@dataclass
class RunResult:
    """What each section of the recipe did. It fills as the run goes, so it is of use after an error too."""

    sources: list[SourceReport] = field(default_factory=list)
    distilled: list["Distilled"] = field(default_factory=list)
    synthesized: "Synthesized | None" = None
    funnel: Funnel | None = None
    open_questions: int = 0
    """Questions in the physicians' queues that the recipe's `review` section put there."""
    waiting: bool = False
    """The run stopped for those questions, or for replies by file, and the later sections have not run."""
    pairs: "Paired | None" = None
    frozen: Frozen | None = None
    exports: list[ExportResult] = field(default_factory=list)
    training: TrainingResult | None = None
    evaluations: list[Evaluation] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """The funnel's counts, as `status --json` has them, and each section's result."""
        return {
            **(self.funnel.as_dict() if self.funnel else {}),
            "sources": [asdict(each) for each in self.sources],
            "distilled": [each.as_dict() for each in self.distilled],
            "synthesized": self.synthesized and self.synthesized.as_dict(),
            "open_questions": self.open_questions,
            "waiting": self.waiting,
            "pairs": self.pairs and self.pairs.as_dict(),
            "frozen": self.frozen and asdict(self.frozen),
            "exports": [asdict(each) for each in self.exports],
            "training": self.training and self.training.as_dict(),
            "evaluations": [each.as_dict() for each in self.evaluations],
        }


class Job:
    """A recipe with the files to run it on. `options` says how to read those files."""

    def __init__(self, recipe: RecipeLike, files: Files = (), options: ReadOptions | None = None) -> None:
        self.recipe = recipe = Recipe.load(recipe)
        files = [files] if isinstance(files, str | PathLike) else list(files)
        self.inputs: list[tuple[Sequence[str | PathLike[str]], ReadOptions | None]]
        self.inputs = [([each.path], each.read_options()) for each in recipe.inputs] + [(files, options)] * bool(files)
        self.training = _training(recipe)
        self.suite = EvalSuite.load(recipe.eval or {}, recipe.folder)
        self.result = RunResult()
        for paths, _ in self.inputs:
            check_paths(paths)
        check_paths(recipe.synthesize.books if recipe.synthesize else [])

    @property
    def brings_records(self) -> bool:
        return bool(self.inputs or (self.recipe.synthesize and self.recipe.synthesize.books))

    def check(self) -> None:
        """Refuse now what any section would refuse later."""
        recipe = self.recipe
        recipe.check(to_distill=True)
        sections = filter(None, (*recipe.distill, recipe.synthesize, recipe.pairs, self.suite))
        recipe.llm.check([model for section in sections for model in section.asks()])
        if self.training:
            self.training.check()
        self.suite.check(has_model=self.training is not None)

    def read(self, corpus: Corpus, monitor: Monitor) -> None:
        for paths, options in self.inputs:
            self.result.sources += ingest(corpus, paths, options, monitor)

    def run(self, corpus: Corpus, monitor: Monitor | None = None, *, release: bool = True) -> RunResult:
        """Raises Paused when a budget or a key stops it. `release` lets go of the workspace while training."""
        self.check()
        self.result = result = RunResult()
        with Context(corpus, monitor or Monitor(), self.recipe.llm) as context:
            self.read(corpus, context.monitor)
            try:
                self._curate(context)
            except Paused as pause:
                from medcurate.curate.llm import AwaitingReplies

                result.funnel, result.waiting = corpus.status(), isinstance(pause, AwaitingReplies)
                raise
            if result.waiting:
                return result
            if frozen := self.suite.prepare(context):
                result.frozen, result.funnel = frozen, corpus.status()
            for config in self.recipe.export:
                result.exports.append(export(corpus, config, context.monitor))
            if self.training:
                from medcurate.train.chain import train

                result.training = train(self.training, corpus, context.monitor, release=release)
            result.evaluations = self.suite.run(result.training.output if result.training else None, context)
        return result

    def _curate(self, context: Context) -> None:
        recipe, corpus, result = self.recipe, context.corpus, self.result
        for config in recipe.distill:
            if not is_distilled(corpus, config):
                from medcurate.curate.scoring.distill import distill

                run_steps(recipe.up_to(config.task), context)
                result.distilled.append(distill(corpus, config, context))
        if recipe.distill:
            recipe.check()
        if recipe.synthesize:
            from medcurate.curate.generation.synthesis import synthesize

            if not recipe.synthesize.books:  # It then writes from the kept documents.
                self._run_passes(context)
            result.synthesized = synthesize(corpus, recipe.synthesize, context)
        self._run_passes(context)
        if recipe.review:
            result.open_questions = _queue(corpus, recipe.review)
            result.waiting = recipe.review.wait and result.open_questions > 0
        if recipe.pairs and not result.waiting:
            from medcurate.curate.generation.pairs import make_pairs

            result.pairs = make_pairs(corpus, recipe.pairs, context)
            self._run_passes(context)

    def _run_passes(self, context: Context) -> None:
        # A recipe that only exports or trains must not undo the passes of the one before it.
        has_passes = "passes" in self.recipe.model_fields_set
        self.result.funnel = run_steps(self.recipe, context) if has_passes else refresh(context.corpus, context.monitor)


def run(
    corpus: Corpus,
    recipe: RecipeLike,
    files: Files = (),
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> RunResult:
    """Read the files, and do all that the recipe asks for."""
    return Job(recipe, files, options).run(corpus, monitor)


def is_distilled(corpus: Corpus, config: DistillConfig) -> bool:
    """New records do not call for a new model, which would void every score of the old one."""
    from medcurate.curate.scoring.distill.student import CARD

    finished = [each["config"] for each in past_runs(corpus, "distill") if each["ending"] == "done"]
    same_task = [settings for settings in finished if settings["task"] == config.task]
    return same_task[-1:] == [config.chosen()] and (config.folder / CARD).exists()


def _training(recipe: Recipe) -> "TrainingRecipe | None":
    if recipe.train is None:
        return None
    from medcurate.train.config.recipe import TrainingRecipe

    return TrainingRecipe.load(recipe.train, recipe.folder)


def _queue(corpus: Corpus, config: ReviewConfig) -> int:
    """Top the queues up to the limit, and count the questions on which records still wait."""
    from medcurate.curate.review.queueing import queue_borderline

    answered = sum(item.state == "settled" for item in _borderline_items(corpus))
    queue_borderline(corpus, max(config.limit - answered, 0), config.reviewers, config.language)
    held = set(corpus.select("review").index["seq"])
    open_items = [item for item in _borderline_items(corpus) if item.state == "open"]
    return sum(not held.isdisjoint(item.seqs) for item in open_items)


def _borderline_items(corpus: Corpus) -> list[reviews.Item]:
    from medcurate.curate.review.items import is_blind

    return [item for item in reviews.items(corpus) if item.seq is not None and not is_blind(item)]
