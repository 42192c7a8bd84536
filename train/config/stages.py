"""The kinds of stage in a training recipe, and their settings."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, field_validator, model_validator

from medcurate.store.base.config import Config
from medcurate.store.records import KINDS, Kind

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Share = Annotated[float, Field(ge=0, lt=1)]
Language = Literal["zh", "en", "mixed", "other"]

DEFAULT_DATA = "main"
SMALL_MODEL = "distilbert/distilgpt2"
SMALL_SIZES = {"batch_size": 4, "max_length": 256, "max_tokens": 4096, "max_validation": 8}
SCHEDULERS = {"cosine": "cosine", "linear": "linear", "constant": "constant_with_warmup"}
"""Our names, and those of transformers."""


class Stage(Config):
    """One step of a chain. It starts from the model that the step before it made."""

    kind: ClassVar[str]

    name: Name
    """Names the stage in settings, results and folders. By default it is the stage's kind."""

    def data_names(self) -> list[str]:
        return []

    @classmethod
    def small(cls, settings: dict[str, Any]) -> dict[str, Any]:
        """What the `small` switch puts in place of these settings."""
        return {}


class Merge(Stage):
    """Fold the adapter of the stage before into its base model."""

    kind = "merge"


class DataStage(Stage):
    """A stage that reads records."""

    takes: ClassVar[tuple[Kind, ...]] = KINDS

    data: list[Name] = Field(default=[DEFAULT_DATA], min_length=1)
    """The data sets to read, by name."""
    seed: int = Field(default=0, ge=0, lt=2**32)
    """Fixes the split, the order of the examples and every random start."""

    @field_validator("data", mode="before")
    @classmethod
    def _one_or_many(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names

    def data_names(self) -> list[str]:
        return list(dict.fromkeys(self.data))


class Vocabulary(DataStage):
    """Learn Chinese tokens with SentencePiece BPE, and add them to the tokenizer and the model."""

    kind = "vocabulary"

    size: PositiveInt = 20_000
    """How many pieces to learn, at most. Those that the tokenizer has already are not added again."""
    init: Literal["fused", "random"] = "fused"
    """A new row is the order-weighted fusion of its bytes' rows, or random for comparison."""
    max_characters: PositiveInt = 20_000_000
    """How much Chinese text to learn from, drawn at random. It bounds memory."""

    @classmethod
    def small(cls, settings: dict[str, Any]) -> dict[str, Any]:
        return {"size": 4000, "max_characters": 1_000_000}


class Training(DataStage):
    """A stage that moves weights."""

    weights: Literal["lora", "all", "embeddings"] = "all"
    """What is trained: a LoRA adapter on all linear layers, all weights, or the embeddings and the head alone."""
    learning_rate: PositiveFloat = 2e-5
    """The peak learning rate of AdamW."""
    scheduler: Literal["cosine", "linear", "constant"] = "cosine"
    """How the learning rate falls after the warm-up."""
    warmup: Share = 0.0
    """The share of the steps in which the learning rate rises."""
    weight_decay: float = Field(default=0.0, ge=0)
    """AdamW's weight decay."""
    dropout: Share | None = None
    """Replaces the model's own dropout rates."""
    epochs: PositiveInt = 1
    """Passes over the data."""
    max_steps: PositiveInt | None = None
    """Train for exactly this many steps, in place of `epochs`. Only the records that they need are drawn."""
    max_tokens: PositiveInt | None = None
    """A token budget: draw records at random until one epoch holds this many tokens."""
    batch_size: PositiveInt = 8
    """Examples in one step, over all devices together."""
    micro_batch_size: PositiveInt | None = None
    """The most examples on one device at once. It changes memory, not the result. By default, chosen from lengths."""
    max_length: int = Field(default=2048, ge=8)
    """Tokens in one example, and never more than the model's context. A longer chat is skipped, not cut."""

    part: tuple[float, float] = (0, 1)
    """Use this slice of the shuffled records: [0, 0.125] is one eighth, and [0.125, 1] the rest."""
    mix: dict[Name, PositiveFloat] = Field(default_factory=dict[str, float])
    """Token ratio between data sets, such as {medical: 4, general: 1}. It takes the place of `data`."""
    languages: dict[Language, PositiveFloat] = Field(default_factory=dict)
    """Token ratio between languages, such as {zh: 1, en: 1}. Languages that are not named are left out."""
    kinds: dict[Kind, PositiveFloat] = Field(default_factory=dict)
    """Token ratio between record kinds, such as {conversation: 3, choice: 1}. Kinds that are not named are left out."""

    validation: Share = 0.1
    """The share of the records to hold out. Near-duplicates stay on one side."""
    max_validation: PositiveInt | None = 1000
    """The most records to hold out; null for no limit. A run cut short by `max_steps` or `max_tokens` takes fewer."""
    validation_data: Name | None = None
    """Validate on the whole of this data set, and hold nothing out."""
    keep_best: bool = False
    """Keep the epoch with the lowest validation loss, not the last."""
    save_steps: PositiveInt | None = None
    """Steps between checkpoints. By default, one every 30 seconds, or less often where saving is slow."""

    lora_rank: PositiveInt = 16
    """The adapter's rank."""
    lora_alpha: PositiveInt = 32
    """The adapter is scaled by alpha / rank."""
    lora_dropout: Share = 0.0
    """Dropout on the adapter's input."""
    qlora: bool = False
    """Hold the base model in 4 bits. Needs `weights: lora`, a CUDA GPU and bitsandbytes."""
    precision: Literal["auto", "bf16", "fp32"] = "auto"
    """By default bf16 on a GPU that has it, and fp32 otherwise."""
    gradient_checkpointing: bool | None = None
    """Recompute activations to save memory. By default on for a GPU and off for a CPU."""
    chat_template: Literal["model", "plain"] = "model"
    """The tokenizer's own template, or 'User:' and 'Assistant:' lines. A model without a template gets the latter."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not 0 <= self.part[0] < self.part[1] <= 1:
            raise ValueError("part: write it as [from, to], with 0 <= from < to <= 1")
        if self.qlora and self.weights != "lora":
            raise ValueError("qlora trains an adapter: set 'weights: lora' for this stage")
        if self.keep_best and not (self.validation or self.validation_data):
            raise ValueError("keep_best compares validation losses: set 'validation' above 0, or 'keep_best: false'")
        if unusable := [kind for kind in self.kinds if kind not in self.takes]:
            raise ValueError(f"kinds: a {self.kind} stage cannot train on a {unusable[0]} record")
        return self

    def sources(self) -> list[str]:
        """The data sets to train on."""
        return list(self.mix) or super().data_names()

    def data_names(self) -> list[str]:
        return [*self.sources(), *filter(None, [self.validation_data])]

    @classmethod
    def small(cls, settings: dict[str, Any]) -> dict[str, Any]:
        # The papers' rates suit billions of weights and thousands of steps; here they would move nothing.
        rate = 1e-4 if settings.get("weights", "all") == "all" else 1e-3
        return {"learning_rate": rate, "precision": "auto", **SMALL_SIZES}


class Pretrain(Training):
    """Continued pre-training: every record as plain text, packed into full-length blocks, with loss on all of it."""

    kind = "pretrain"

    validation: Share = 0.01
    """The share of the records to hold out. Near-duplicates stay on one side."""


class Sft(Training):
    """Supervised fine-tuning on chats and multiple-choice questions, with loss on the assistant's turns alone."""

    kind = "sft"
    takes = ("conversation", "choice", "preference")


class Dpo(Training):
    """Direct preference optimisation, against the model that the stage starts from."""

    kind = "dpo"
    takes = ("preference",)

    beta: PositiveFloat = 0.1
    """How strongly the model is held to the one that it starts from."""

    @classmethod
    def small(cls, settings: dict[str, Any]) -> dict[str, Any]:
        scaled = super().small(settings)
        return {**scaled, "learning_rate": scaled["learning_rate"] / 5}


STAGES: dict[str, type[Stage]] = {stage.kind: stage for stage in (Vocabulary, Pretrain, Sft, Dpo, Merge)}
