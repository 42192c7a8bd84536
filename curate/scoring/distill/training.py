"""From labels to a saved model with held-out figures."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl
import xxhash

from medcurate.curate.base.context import Context
from medcurate.curate.llm.client import working
from medcurate.curate.llm.dry_run import CostEstimate, run_dry
from medcurate.store import Corpus, MedcurateError, Monitor, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.columns import digests
from medcurate.store.db.runs import logged_run

from . import bert, linear
from .config import OTHER, DistillConfig
from .figures import held_out
from .labels import Labels, collect_labels
from .student import CARD, Student

FEWEST_EXAMPLES = 20
MOST_CLASSES = 200
HELD_OUT_EVERY = 10
"""Of each label's examples, one in this many is for validation and one for the test."""
MOST_UPSAMPLING = 5.0
MEDICAL = re.compile("medic(ine|al)|医(学|疗|药)?|1|true|yes", re.IGNORECASE)


@dataclass(frozen=True)
class Distilled:
    task: str
    form: str
    output: Path
    labels: Mapping[str, int]
    """What became of the sample."""
    heads: Mapping[str, Mapping[str, Any]]
    """For each thing that it predicts: the sizes of the split, what validation chose, and the `held_out` figures."""

    def as_dict(self) -> dict[str, Any]:
        return {**asdict(self), "output": str(self.output)}


def distill(corpus: Corpus, config: DistillConfig, context: Context | None = None) -> Distilled:
    """Label a sample, train on it, and save the model in `config.folder`."""
    _check_replaceable(config.folder)
    with working(corpus, context) as context, logged_run(corpus, "distill", config.chosen()) as result:
        context.llm.check(config.asks())
        student = _refined(config, context) if config.refines else _trained(config, context)
        distilled = Distilled(
            config.task, student.form, config.folder, student.report["labels"], student.report["heads"]
        )
        result.update(distilled.as_dict())
    return distilled


def _trained(config: DistillConfig, context: Context) -> Student:
    labels = collect_labels(config, context)
    _check_enough(labels, config)
    examples = {head: labels.frame(head) for head in labels.heads}
    return train_student(examples, config, context.monitor, {"labels": dict(labels.counts)})


def _refined(config: DistillConfig, context: Context) -> Student:
    from .refining import refine, verdicts

    examples = verdicts(context.corpus, config)
    _check_enough(Labels(counts=Counter(labelled=len(examples))), config)
    return refine(examples, config, context.monitor)


def _check_enough(labels: Labels, config: DistillConfig) -> None:
    if labels.counts["labelled"] < FEWEST_EXAMPLES:
        lost = "".join(f", {count:,} {name}" for name, count in labels.counts.items() if name != "labelled")
        cause = f" The first failure: {labels.problem}." if labels.problem else ""
        fix = "Take a larger sample or a stronger teacher" if config.teacher else "Label more records"
        if config.from_judge:
            fix = "Run a recipe with a judge first, such as 'medcurate run judged'"
        raise MedcurateError(
            f"Too few labels to learn from: {labels.counts['labelled']} usable{lost}; at least {FEWEST_EXAMPLES} "
            f"are needed.{cause} {fix}."
        )


def estimate_distill(corpus: Corpus, config: DistillConfig, context: Context | None = None) -> CostEstimate:
    if config.refines:
        return CostEstimate([])
    dry = run_dry(context or Context(corpus), lambda quiet: collect_labels(config, quiet))
    return CostEstimate(dry.charges(f"distill {config.task}"))


def train_student(
    examples: Mapping[str, pl.DataFrame], config: DistillConfig, monitor: Monitor, report: Mapping[str, Any] = {}
) -> Student:
    """`examples` has a frame of `text`, `lang`, `label` and `group` for each head."""
    first = next(iter(examples.values()))
    classes = _classes(first["label"]) if config.task == "domain" else []
    target = pl.col("label").replace_strict(classes, range(len(classes))) if classes else pl.col("label").cast(float)
    parts = {head: split(rows.with_columns(target=target), config.seed) for head, rows in examples.items()}
    languages, wanted = sorted(first["lang"].unique()), _wanted(classes, config)
    with atomic_path(config.folder) as draft:
        heads = {head: _fit(draft / head, rows, classes, config, monitor) for head, rows in parts.items()}
        student = Student(
            draft, config.task, config.form, config.encoder, classes, wanted, languages, _digest(draft), {}
        )
        for head, rows in parts.items():
            test, mean = rows.filter(part="test"), float(rows.filter(part="train")["target"].to_numpy().mean())
            heads[head]["held_out"] = held_out(test, student.predict(head, test["text"].to_list()), classes, mean)
        student = replace(student, report={"taught_by": config.taught_by, **report, "heads": heads})
        student.save_card()
    return replace(student, folder=config.folder)


def split(examples: pl.DataFrame, seed: int) -> pl.DataFrame:
    """Adds `part`, and a `weight` that upsamples the rarer language. Copies are made after the split, so none leaks."""
    stratum = pl.col("label") if examples["label"].dtype == pl.String else pl.lit("")
    examples = examples.with_columns(order=digests(f"{seed}:" + examples["group"]), stratum=stratum)
    examples = examples.with_columns(pl.first("stratum").over("order"))
    # A class's first two groups go to training, so that every class is learnt.
    turn = pl.col("order").rank("dense").over("stratum") % HELD_OUT_EVERY
    examples = examples.with_columns(part=turn.replace_strict({3: "validation", 4: "test"}, default="train"))
    if examples["part"].n_unique() < 3:
        raise MedcurateError("The labelled records are too much alike to hold some out. Take a larger sample.")
    in_language = pl.len().over("part", "lang")
    examples = examples.with_columns(in_language.alias("weight"))
    weight = (pl.max("weight").over("part") / pl.col("weight")).clip(upper_bound=MOST_UPSAMPLING)
    return examples.with_columns(weight).drop("order", "stratum")


def _fit(
    path: Path, rows: pl.DataFrame, classes: Sequence[str], config: DistillConfig, monitor: Monitor
) -> dict[str, Any]:
    sizes, rows = (
        {part: rows.filter(part=part).height for part in ("train", "validation", "test")},
        rows.filter(pl.col("part") != "test"),
    )
    if classes and rows.filter(part="train")["target"].n_unique() < len(classes):
        raise MedcurateError("A label occurs only on texts that also have another label. Check the labels.")
    if config.form == "bert":
        return {"records": sizes, **bert.fit(path, rows, classes, config, monitor)}
    return {"records": sizes, **linear.fit(path, rows, len(classes), config.encoder, monitor)}


def _classes(labels: pl.Series) -> list[str]:
    classes = sorted(labels.unique())
    if len(classes) < 2:
        raise MedcurateError(
            f"Every record was labelled '{classes[0]}', so there is nothing to tell apart. Add text of other domains."
        )
    if len(classes) > min(MOST_CLASSES, len(labels) / 2):
        raise UsageError(f"There are {len(classes):,} different labels on {len(labels):,} records. Check the column.")
    return classes


def _wanted(classes: Sequence[str], config: DistillConfig) -> str | None:
    if config.teacher:
        return config.choices[0] if classes else None
    named = [name for name in classes if MEDICAL.fullmatch(name) and (len(classes) == 2 or not name.isdigit())]
    candidates = named or [name for name in classes if name != OTHER]
    return candidates[0] if len(candidates) == 1 else None


def _digest(folder: Path) -> str:
    digest = xxhash.xxh3_64()
    for file in sorted(path for path in folder.rglob("*") if path.is_file()):
        with file.open("rb") as stream:
            while block := stream.read(1 << 24):
                digest.update(block)
    return digest.hexdigest()


def _check_replaceable(folder: Path) -> None:
    if folder.exists() and not (folder / CARD).is_file() and (folder.is_file() or any(folder.iterdir())):
        raise UsageError(f"{folder} exists and is not a distilled model. Choose another output folder.")
