"""Which books, which models, and how many questions."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.base.llm_settings import ModelNames, one_or_many
from medcurate.curate.llm.prompts import PromptFolder
from medcurate.store.base.config import Config, locate
from medcurate.store.base.errors import did_you_mean

SEEDS = BUNDLED / "seeds"


def built_in_seeds() -> list[str]:
    return sorted(path.stem for path in SEEDS.glob("*.jsonl"))


class SynthesisConfig(Config):
    """Make questions and answers from books."""

    books: Annotated[list[Path], BeforeValidator(one_or_many)] = Field(default_factory=list)
    """Files or folders of text, which are read and not stored. By default, the workspace's kept documents."""
    encoding: str | None = None
    """The books' text encoding, where it is not detected."""
    generators: ModelNames = Field([])
    """The models that write, in equal shares: each openai:NAME, anthropic:NAME or local:NAME_OR_PATH."""
    count: int = Field(100, gt=0)
    """How many questions to have in all. Raising it later pays only for the new ones."""
    seeds: str | None = None
    """The examples whose style the questions take: general (the default), anesthesia, cardiology, or a file."""
    passage_length: tuple[int, int] = (400, 500)
    """The shortest and the longest passage, in words, or in characters for Chinese."""
    temperature: float = Field(0.8, ge=0, le=2)
    """For the questions. Answers are written at 0."""
    extract: bool = False
    """Take the questions, answers and case analyses that the books already contain. It needs no model."""
    prompts: PromptFolder | None = None
    """A folder with your own question.yaml or answer.yaml."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Fixes the passages and the examples. Another number gives new questions."""

    @field_validator("books")
    @classmethod
    def _locate_books(cls, paths: list[Path], info: ValidationInfo) -> list[Path]:
        return [locate(path, info) or path for path in paths]

    @field_validator("seeds")
    @classmethod
    def _locate_seeds(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is None or name in built_in_seeds():
            return name
        if name and (path := locate(name, info)):
            return str(path)
        raise ValueError(f"'{name}' is neither a file nor a built-in set. {did_you_mean(name, built_in_seeds())}")

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not (self.generators or self.extract):
            raise ValueError("name a generator, such as openai:NAME, or ask to extract what the books already contain")
        if not 0 < self.passage_length[0] < self.passage_length[1]:
            raise ValueError("give the passage length as the shortest and then the longest, such as 400 and 500")
        return self

    def asks(self) -> list[str]:
        return self.generators
