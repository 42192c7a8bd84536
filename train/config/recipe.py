"""A training recipe: a base model, named data sets and a chain of stages. Loading one never imports torch."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

from pydantic import Field, InstanceOf, PositiveInt, ValidationInfo, field_serializer, field_validator

from medcurate.curate.base.bundled import find_yaml, read_yaml
from medcurate.curate.models.loading import RENAMED
from medcurate.store.base.config import Config, locate
from medcurate.store.base.errors import UsageError, did_you_mean
from medcurate.store.corpus import Status
from medcurate.store.db.connection import DATABASE
from medcurate.store.queries.delivery.conditions import Condition
from medcurate.store.readers.inputs import check_paths
from medcurate.store.readers.options import ReadOptions
from medcurate.store.records import Kind

from .cluster import Cluster
from .stages import SMALL_MODEL, STAGES, Merge, Name, Stage, Training

FOLDER = "train"
STAGE_SETTINGS = {setting for stage in STAGES.values() for setting in stage.model_fields} - {"name", "data"}
MOST_NESTED_RECIPES = 8


class DataSet(ReadOptions):
    """Records to train on. Without a path, they come from the command's --data, or else from its workspace."""

    path: list[str] = Field(default_factory=list[str])
    """A file, a folder, a workspace or hf:NAME, or a list of them."""
    kinds: list[Kind] = Field(default_factory=list)
    """Take only records of these kinds."""
    statuses: list[Status] = Field(default=["kept"], min_length=1)
    """From a workspace, take the records that have these statuses. A frozen benchmark's are never taken."""
    where: Condition = "true"
    """From a workspace, take the records that meet this SQL condition on the view `standings`."""
    release: str | None = Field(default=None, min_length=1)
    """From a workspace, take this release's records as they were frozen, in place of what is kept now."""
    surrogates: bool = True
    """Put invented names and numbers in place of placeholders such as [NAME_1], which a model would learn to say."""
    required: str = ""
    """Says what the data set is, and that it needs a path of its own."""

    @field_validator("path", mode="before")
    @classmethod
    def _locate(cls, paths: Any, info: ValidationInfo) -> Any:
        paths = paths if isinstance(paths, list) else [paths]
        return [str(locate(path, info) or path) if isinstance(path, str | Path) else path for path in paths]


class TrainingRecipe(Config):
    """Any setting of a stage may also stand at the top, where it holds for every stage that has it."""

    description: str = ""
    """One line on what the recipe is for."""
    model: str = Field(default="Qwen/Qwen2.5-0.5B-Instruct", min_length=1)
    """The model to start from: a Hub name, or a folder that holds a model or an adapter."""
    output: Path = Path("medcurate-model")
    """The folder for the result."""
    data: dict[Name, DataSet] = Field(default_factory=dict)
    """Data sets by name: each a path, or {path: …} with options."""
    stages: list[InstanceOf[Stage]] = Field(min_length=1)
    """The stages in order: each a kind, or {kind: {setting: value}}."""
    skip: list[str] = Field(default_factory=list[str])
    """Names of stages to leave out."""
    small: bool = False
    """Scale every stage down to distilgpt2 on a CPU."""
    overwrite: bool = False
    """Where the output holds a run with other data or settings, train again from the first stage that differs."""
    processes: PositiveInt | None = None
    """Training processes on this machine. By default, one for each GPU."""
    accelerate: str | None = None
    """Launch with this accelerate configuration: a file, or zero3, zero3-offload or multi-node."""

    @field_validator("model")
    @classmethod
    def _current_name(cls, model: str) -> str:
        return RENAMED.get(model, model)

    @field_serializer("stages")
    def _write_stages(self, stages: list[Stage]) -> list[Any]:
        return [{stage.kind: stage.chosen()} for stage in stages]

    @classmethod
    def load(cls, recipe: "TrainingRecipeLike", folder: Path | None = None) -> Self:
        """From a built-in name, a path, or {recipe: NAME_OR_PATH, …} with settings that replace that recipe's own.

        Relative paths are looked for in `folder` first.
        """
        if isinstance(recipe, cls):
            return recipe
        layers = _layers(recipe if isinstance(recipe, Mapping) else {"recipe": recipe}, folder)
        top: dict[str, Any] = {}
        for layer in layers:
            data = dict(top.get("data", {}))
            for name, given in layer.get("data", {}).items():
                data[name] = {**data.get(name, {}), **given}
            top |= {key: value for key, value in layer.items() if key not in STAGE_SETTINGS} | {"data": data}
        if top.get("small") is True and not any("model" in layer for layer in layers[1:]):
            top["model"] = SMALL_MODEL
        if isinstance(top.get("skip"), str):
            top["skip"] = [top["skip"]]
        loaded = cls.parse({**top, "stages": _stages(layers, small=top.get("small") is True)}, "train")
        loaded._check_names()
        return loaded

    def steps(self) -> list[Stage]:
        return [stage for stage in self.stages if stage.name not in self.skip]

    def data_sets(self) -> dict[str, DataSet]:
        """Every data set that a stage reads."""
        return {name: self.data.get(name) or DataSet() for stage in self.steps() for name in stage.data_names()}

    def releases(self) -> dict[str, str]:
        return {name: data.release for name, data in self.data_sets().items() if data.release}

    def on_release(self, release: str) -> Self:
        """The same recipe, in which each data set that reads a workspace reads this release of it."""
        changed = {
            name: DataSet.parse({**data.chosen(), "release": release}, f"train: data.{name}")
            for name, data in self.data_sets().items()
            if all(Path(path, DATABASE).exists() for path in data.path)
        }
        if not changed:
            raise UsageError(f"Every data set is read from files, so none would read the release '{release}'.")
        return self.model_copy(update={"data": self.data | changed})

    def cluster(self) -> Cluster:
        return Cluster.load(self.accelerate, self.processes)

    def check(self, *, installed: bool = True) -> None:
        """Refuse now what would fail later. `installed` also checks for the packages that the options need."""
        for name, data in self.data_sets().items():
            if data.required and not data.path:
                raise UsageError(
                    f"This recipe needs the data set '{name}': {data.required}. "
                    f"Give it with '--data {name}=FILE', or in a recipe as 'data: {{{name}: FILE}}'."
                )
            if data.release and data.statuses != ["kept"]:
                raise UsageError(f"The data set '{name}': a release holds only kept records. Leave out 'statuses'.")
            check_paths(data.path)
        cluster, qlora = self.cluster(), any(isinstance(stage, Training) and stage.qlora for stage in self.steps())
        if qlora and cluster.zero_stage == 3:
            raise UsageError("qlora does not go with ZeRO-3 here. Leave out one of them.")
        needs = [("bitsandbytes", "qlora", qlora), ("deepspeed", f"'{self.accelerate}'", cluster.zero_stage)]
        for package, option, needed in needs:
            if installed and needed and not find_spec(package):
                raise UsageError(f"{option} needs a CUDA GPU and {package}. Install it with 'pip install {package}'.")

    def _check_names(self) -> None:
        names = [stage.name for stage in self.stages]
        for name in names:
            if names.count(name) > 1:
                raise UsageError(f"train: two stages are called '{name}'. Give each a 'name'.")
        for name in set(self.skip) - set(names):
            raise UsageError(f"train: skip: there is no stage '{name}'. {did_you_mean(name, names)}")
        if not self.steps():
            raise UsageError("train: every stage is skipped. Leave at least one.")
        is_adapter = Path(self.model, "adapter_config.json").exists()
        for stage in self.steps():
            if isinstance(stage, Merge) and not is_adapter:
                raise UsageError(
                    f"train: '{stage.name}' has no adapter to merge. Skip it, or put a LoRA stage before it."
                )
            is_adapter = isinstance(stage, Training) and stage.weights == "lora"
        read = {name for stage in self.stages for name in stage.data_names()}
        for name, data in self.data.items():
            if name not in read and data.path:
                raise UsageError(f"train: no stage reads a data set '{name}'. {did_you_mean(name, read)}")


TrainingRecipeLike = TrainingRecipe | str | Path | Mapping[str, Any]


def _layers(settings: Mapping[str, Any], folder: Path | None, depth: int = 0) -> list[dict[str, Any]]:
    """The recipe that lists the stages, then each set of changes to it."""
    layer = dict(settings)
    known = {"recipe", *TrainingRecipe.model_fields, *STAGE_SETTINGS}
    for key in layer.keys() - known:
        raise UsageError(f"train: there is no option '{key}'. {did_you_mean(str(key), known)}")
    for key in ("model", "accelerate"):
        if isinstance(layer.get(key), str | Path):
            layer[key] = _beside(layer[key], folder)
    below = []
    if "recipe" in layer or not isinstance(layer.get("stages"), list):
        path = find_yaml(_beside(layer.pop("recipe", "lora"), folder, files_only=True), FOLDER, "training recipe")
        content = read_yaml(path)
        if not isinstance(content, Mapping) or not content.keys() & {"stages", "recipe"}:
            raise UsageError(f"{path} is not a training recipe, which has 'stages:' or builds on another 'recipe:'.")
        if depth == MOST_NESTED_RECIPES:
            raise UsageError(f"{path} builds on itself. Name another recipe in its 'recipe:'.")
        below = _layers(content, path.parent, depth + 1)
    if "data" in layer:
        layer["data"] = _data_sets(layer["data"], folder)
    return [*below, layer]


def _beside(name: Any, folder: Path | None, *, files_only: bool = False) -> str:
    path = (folder or Path()) / Path(str(name)).expanduser()
    return str(path.resolve() if str(name) and (path.is_file() if files_only else path.exists()) else name)


def _data_sets(data: Any, folder: Path | None) -> dict[str, dict[str, Any]]:
    if not isinstance(data, Mapping) or "path" in data:
        data = {"main": data}
    entries = {name: entry if isinstance(entry, Mapping) else {"path": entry} for name, entry in data.items()}
    return {name: DataSet.parse(entry, f"train: data.{name}", folder).chosen() for name, entry in entries.items()}


def _stages(layers: list[dict[str, Any]], *, small: bool) -> list[Stage]:
    """The stages with their settings: the recipe's own, then those of `small`, then each layer's changes."""
    listed = layers[0]["stages"]
    entries = [_kind_and_settings(entry) for entry in listed]
    names = [str(own["name"]) for _, own in entries]
    for layer in layers[1:]:
        changes = layer.get("stages", {})
        if not isinstance(changes, Mapping) or not all(isinstance(each, Mapping) for each in changes.values()):
            raise UsageError("train: beside 'recipe', write 'stages' as {STAGE_NAME: {setting: value}}.")
        for name in changes.keys() - set(names):
            raise UsageError(f"train: there is no stage '{name}'. {did_you_mean(str(name), names)}")
    for setting in STAGE_SETTINGS & {key for layer in layers for key in layer}:
        if not any(setting in kind.model_fields for kind, _ in entries):
            raise UsageError(f"train: no stage of this recipe has the setting '{setting}'.")

    stages = []
    for name, (kind, own) in zip(names, entries, strict=True):
        has = STAGE_SETTINGS & kind.model_fields.keys()
        shared, *changed = [{key: layer[key] for key in has & layer.keys()} for layer in layers]
        asked: dict[str, Any] = {}
        for for_all, layer in zip(changed, layers[1:], strict=True):
            asked |= for_all | dict(layer.get("stages", {}).get(name, {}))
        scaled = kind.small(shared | own | asked) if small else {}
        stages.append(kind.parse(shared | own | scaled | asked, f"train: stage '{name}'"))
    return stages


def _kind_and_settings(entry: Any) -> tuple[type[Stage], dict[str, Any]]:
    entry = {entry: None} if isinstance(entry, str) else entry
    if not isinstance(entry, Mapping) or len(entry) != 1 or not isinstance(next(iter(entry.values())), Mapping | None):
        raise UsageError(f"train: write a stage as its kind or as 'kind: {{setting: value}}', not {entry!r}.")
    [(kind, settings)] = entry.items()
    if kind not in STAGES:
        raise UsageError(f"train: there is no kind of stage '{kind}'. {did_you_mean(str(kind), STAGES)}")
    return STAGES[kind], {"name": kind, **(settings or {})}
