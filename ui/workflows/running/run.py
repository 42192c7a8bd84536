"""A whole recipe, from files to an evaluated model. Every stage skips what is done, so the same call resumes."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from medcurate.curate.base.context import Context
from medcurate.curate.pipeline.processes import start_early
from medcurate.curate.pipeline.recipe import Recipe, RecipeLike, ReviewConfig
from medcurate.curate.pipeline.runner import refresh, run_steps
from medcurate.curate.scoring.distill import DistillConfig
from medcurate.curate.scoring.unchecked import are_facts_unchecked, facts_unchecked
from medcurate.store import Corpus, Monitor
from medcurate.store.base.errors import Paused
from medcurate.store.base.threads import meanwhile
from medcurate.store.db.runs import past_runs
from medcurate.store.exporters import ExportResult, export
from medcurate.store.ingest import SourceReport, ingest
from medcurate.store.ledger.sources import last_seq
from medcurate.store.ledger.testsets.evaluations import Evaluation
from medcurate.store.ledger.testsets.frozen_benchmarks import Frozen
from medcurate.store.queries.funnel import Funnel
from medcurate.store.readers.inputs import check_paths
from medcurate.store.readers.options import ReadOptions
from medcurate.store.review import coverage, reviews
from medcurate.store.review.claims import set_claim
from medcurate.store.review.samples import WHOLE_RECIPE
from medcurate.train.evaluation.suite import EvalSuite
from medcurate.train.output.results import TrainingResult

from .own_outputs import check_recipe_is_safe, own_outputs, remember

# Each section is imported when a recipe has it: together they would double the time to start.
if TYPE_CHECKING:
    from medcurate.curate.generation.pairs import Paired
    from medcurate.curate.generation.synthesis import Synthesized
    from medcurate.curate.scoring.distill import Distilled
    from medcurate.train.config.recipe import TrainingRecipe

ANOTHER_SET = 0.25
"""The share of the kept records that must change before a recipe draws a new audit."""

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
    open_audit: int = 0
    """How many of those are the audit's sample of the kept records."""
    waiting: bool = False
    """The run stopped for those questions, or for replies by file, and the later sections have not run."""
    pairs: "Paired | None" = None
    frozen: Frozen | None = None
    exports: list[ExportResult] = field(default_factory=list)
    training: TrainingResult | None = None
    evaluations: list[Evaluation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What is amiss with the workspace's sources. It is looked for when the run has read new records."""
    limits: list[str] = field(default_factory=list)
    """What has and has not been checked in the kept records."""

    def as_dict(self) -> dict[str, Any]:
        """The funnel's counts, as `status --json` has them, and each section's result."""
        return {
            **(self.funnel.as_dict() if self.funnel else {}),
            "sources": [asdict(each) for each in self.sources],
            "distilled": [each.as_dict() for each in self.distilled],
            "synthesized": self.synthesized and self.synthesized.as_dict(),
            "open_questions": self.open_questions,
            "open_audit": self.open_audit,
            "waiting": self.waiting,
            "pairs": self.pairs and self.pairs.as_dict(),
            "frozen": self.frozen and asdict(self.frozen),
            "exports": [asdict(each) for each in self.exports],
            "training": self.training and self.training.as_dict(),
            "evaluations": [each.as_dict() for each in self.evaluations],
            "warnings": self.warnings,
            "limits": self.limits,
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
        check_recipe_is_safe(recipe)
        sections = filter(None, (*recipe.distill, recipe.synthesize, recipe.pairs, self.suite))
        recipe.llm.check([model for section in sections for model in section.asks()])
        if self.training:
            self.training.check()
        self.suite.check(has_model=self.training is not None)

    def read(self, corpus: Corpus, monitor: Monitor) -> None:
        models = [self.training.output] if self.training else []
        for paths, options in self.inputs:
            outputs = own_outputs(corpus, self.recipe, paths, models)
            self.result.sources += ingest(corpus, paths, options, monitor, outputs=outputs)

    def run(self, corpus: Corpus, monitor: Monitor | None = None, *, release: bool = True) -> RunResult:
        """Raises Paused when a budget or a key stops it. `release` lets go of the workspace while training."""
        self.check()
        self.result = result = RunResult()
        with Context(corpus, monitor or Monitor(), self.recipe.llm) as context:
            if not last_seq(corpus):
                given = (Path(path) for paths, _ in self.inputs for path in paths)
                start_early(context, self.recipe.steps(), sum(path.stat().st_size for path in given if path.is_file()))
            self.read(corpus, context.monitor)
            try:
                self._curate(context)
            except Paused as pause:
                from medcurate.curate.llm import AwaitingReplies

                result.funnel, result.waiting = corpus.status(), isinstance(pause, AwaitingReplies)
                raise
            self._note_limits(corpus)
            with self._checking_sources(corpus):
                if result.waiting:
                    return result
                if frozen := self.suite.prepare(context):
                    result.frozen, result.funnel = frozen, corpus.status()
                for config in self.recipe.export:
                    result.exports.append(export(corpus, config, context.monitor))
                    remember(corpus, config, result.exports[-1])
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
            borderline, result.open_audit = _queue(corpus, recipe.review), _audit(corpus, recipe.review)
            result.open_questions = borderline + result.open_audit
            result.waiting = recipe.review.wait and result.open_questions > 0
        if recipe.pairs and not result.waiting:
            from medcurate.curate.generation.pairs import make_pairs

            result.pairs = make_pairs(corpus, recipe.pairs, context)
            self._run_passes(context)

    def _checking_sources(self, corpus: Corpus) -> AbstractContextManager[None]:
        if not (self.recipe.passes and any(source.added for source in self.result.sources)):
            return nullcontext()
        # Here, since two threads must not import SciPy at once.
        import medcurate.curate.scoring.estimate.health  # noqa: F401
        from medcurate.ui.workflows.inspecting.sources import source_health

        def check() -> None:
            self.result.warnings = [line for health in source_health(corpus) for line in health.warning_lines("en")]

        return meanwhile(check)

    def _note_limits(self, corpus: Corpus) -> None:
        recipe, result = self.recipe, self.result
        if recipe.passes and result.funnel and result.funnel.kept:
            if are_facts_unchecked(corpus):
                result.limits.append(facts_unchecked())
            if recipe.review and recipe.review.audit:
                result.limits += set_claim(corpus).lines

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


def _audit(corpus: Corpus, config: ReviewConfig) -> int:
    """Queue a sample of the kept records, and count its open questions."""
    if not config.audit:
        return 0
    from medcurate.curate.review.audit import draw_audit
    from medcurate.curate.review.items import is_blind

    funnel = corpus.status()
    if funnel.kept and not funnel.pending and _needs_an_audit(corpus):
        draw_audit(corpus, size=config.audit, reviewers=config.reviewers, language=config.language, after_only=True)
    return sum(item.state == "open" and is_blind(item) for item in reviews.items(corpus))


def _needs_an_audit(corpus: Corpus) -> bool:
    """Replacing the few records that an audit rejected must not call for the next one, or there would be no end."""
    claims = [each for each in coverage.stored_claims(corpus) if (each.kind, each.step) == ("audit", WHOLE_RECIPE)]
    if not claims:
        return True
    changes = coverage.drift(corpus, claims[-1])
    return changes.unknown or changes.added + changes.removed + changes.reworded > ANOTHER_SET * claims[-1].records


def _borderline_items(corpus: Corpus) -> list[reviews.Item]:
    from medcurate.curate.review.items import is_blind

    return [item for item in reviews.items(corpus) if item.seq is not None and not is_blind(item)]
