"""Who answers, who judges, and how the two kinds of pair are mixed."""

from typing import Self

from pydantic import Field, model_validator

from medcurate.curate.base.llm_settings import ModelName
from medcurate.curate.llm.prompts import PromptFolder
from medcurate.store.base.config import Config


class PairsConfig(Config):
    """Make preference pairs: subjective ones from conversations, objective ones from multiple-choice questions."""

    doctor: ModelName | None = None
    """The model that answers as a doctor. Without one, only objective pairs are made."""
    judge: ModelName | None = None
    """The model that compares that answer with the original. By default the doctor, as in the paper."""
    count: int | None = Field(None, gt=0)
    """How many pairs to have in all. By default, as many as the kept records give."""
    subjective_share: float | None = Field(None, ge=0, le=1)
    """The share of the pairs that are subjective. By default, that of conversations among the records."""
    prompts: PromptFolder | None = None
    """A folder with your own doctor.yaml or compare.yaml."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Fixes the choice of records and of wrong options."""

    @model_validator(mode="after")
    def _has_a_doctor(self) -> Self:
        if (self.judge or self.subjective_share) and not self.doctor:
            raise ValueError("subjective pairs need a doctor: the model that answers, such as openai:NAME")
        return self

    def asks(self) -> list[str]:
        return [] if self.subjective_share == 0 else list(dict.fromkeys(filter(None, (self.doctor, self.judge))))
