"""What to distil, from whom, and into what."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from medcurate.curate.base.llm_settings import ModelName, one_or_many
from medcurate.curate.llm.prompts import PromptFolder
from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.store.base.config import Config

Task = Literal["domain", "quality", "deita"]
Form = Literal["ngrams", "embeddings", "bert"]

DEFAULT_FOLDER = Path("medcurate-distilled")
MULTILINGUAL_BERT = "google-bert/bert-base-multilingual-cased"
OTHER = "other"
BEST_QUALITY = 6


class DistillConfig(Config):
    """Train a small model on a sample of the kept records."""

    task: Task
    """domain (a classifier), quality (a 0-6 regressor) or deita (a scorer for the deita pass; without a
    teacher, the shipped one refined)."""
    teacher: ModelName | None = None
    """The language model that labels the sample."""
    label_column: str | None = None
    """A column of the input that holds the labels, in place of a teacher."""
    from_reviews: bool = False
    """Learn from the physicians' answers in this workspace, in place of a teacher."""
    from_judge: bool = False
    """For deita: learn from the verdicts that a judge has given in this workspace. It may go with from_reviews."""
    label_range: tuple[float, float] = (0, BEST_QUALITY)
    """The worst and the best value of a quality column. They are mapped to 0 and 6."""
    domains: Annotated[list[str], BeforeValidator(one_or_many)] = Field(["medicine"], min_length=1)
    """The domains that the teacher chooses from, besides 'other'. The domain pass keeps the first by default."""
    sample: int | None = Field(None, ge=10)
    """How many records to label: by default 2,000 with a teacher, and up to 50,000 from a column."""
    form: Form = "ngrams"
    """ngrams (fastest), embeddings (carries over best from few labels) or bert (the paper's; wants a GPU)."""
    base_model: str | None = None
    """The encoder for the embeddings or bert form. The defaults are multilingual."""
    epochs: int = Field(10, gt=0)
    """For bert. The epoch that does best on the validation set is kept."""
    batch_size: int | None = Field(None, gt=0)
    """For bert: by default 64 for a classifier and 128 for a regressor."""
    learning_rate: float | None = Field(None, gt=0)
    """For bert: by default 2e-5 for a classifier and 3e-4 for a regressor."""
    max_length: int = Field(256, ge=8)
    """For bert: the tokens of each text that it reads."""
    output: Path | None = None
    """The model's folder. By default medcurate-distilled/TASK, where the passes look for it."""
    prompts: PromptFolder | None = None
    """A folder with your own domain.yaml, quality.yaml or deita.yaml."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Fixes the sample, the split and the training."""

    @model_validator(mode="after")
    def _one_source_of_labels(self) -> Self:
        if self.from_reviews and self.task == "domain":
            raise ValueError("only quality and deita can be learnt from reviews")
        if self.from_judge and self.task != "deita":
            raise ValueError("only deita can be learnt from a judge's verdicts")
        if sum(map(bool, (self.teacher, self.label_column, self.from_reviews or self.from_judge))) != 1:
            last = {
                "domain": ", or a label column",
                "quality": ", a label column, or reviews",
                "deita": ", a label column, or this workspace's reviews and judge",
            }
            raise ValueError(f"give one source of labels: a teacher, such as openai:NAME{last[self.task]}")
        if self.refines and self.form != "ngrams":
            raise ValueError("without a teacher, deita refines the shipped scorer, which has no other form")
        if self.label_range[0] == self.label_range[1]:
            raise ValueError("the two ends of the label range must differ")
        if self.base_model and self.form == "ngrams":
            raise ValueError("a base model goes with the form embeddings or bert")
        if len(self.choices) < 2:
            raise ValueError(f"name a domain besides '{OTHER}'")
        return self

    @property
    def refines(self) -> bool:
        return self.task == "deita" and not self.teacher

    @property
    def choices(self) -> list[str]:
        return list(dict.fromkeys([*filter(None, map(str.strip, self.domains)), OTHER]))

    @property
    def folder(self) -> Path:
        return (self.output or DEFAULT_FOLDER / self.task).expanduser()

    @property
    def encoder(self) -> str | None:
        return self.base_model or {"embeddings": MULTILINGUAL_ENCODER, "bert": MULTILINGUAL_BERT}.get(self.form)

    @property
    def taught_by(self) -> str:
        in_workspace = ["physicians' reviews"] * self.from_reviews + ["a judge's verdicts"] * self.from_judge
        return self.teacher or " and ".join(in_workspace) or f"the column {self.label_column}"

    def asks(self) -> list[str]:
        return [self.teacher] if self.teacher else []
