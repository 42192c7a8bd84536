"""What to export, and where."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, model_validator

from medcurate.store.base.config import Config
from medcurate.store.queries.delivery.conditions import Condition
from medcurate.store.queries.delivery.mixing import Caps, Weights

Format = Literal["messages", "openai", "sharegpt", "alpaca", "text", "preference", "kto", "parquet", "datasets"]
STDOUT = Path("-")


class ExportConfig(Config):
    """One export. A recipe's `export:` holds one of these, or a list."""

    format: Format = "messages"
    """The layout of the records. A file named .parquet gets `parquet`."""
    output: Path
    """The file to write, a folder for `datasets`, or - for stdout. JSONL is compressed if the name ends in .gz."""
    include_review: bool = False
    """Also write the records that wait for review."""
    where: Condition | None = None
    """A SQL condition that records must meet, on the view `standings`, file, text, question, answer and meta."""
    release: str | None = Field(default=None, coerce_numbers_to_str=True)
    """Write this release, in place of what is kept now."""
    mix: Weights = Field(default_factory=dict)
    """Shares of languages, kinds, real and generated records, or sources, such as {zh: 0.6, en: 0.4}."""
    cap: Caps = Field(default_factory=dict)
    """The most of a language, kind, origin or source: a number of records, or a share below 1."""
    count: int | None = Field(default=None, gt=0)
    """Write this many records. Without it, a mix is as large as its shares allow."""
    take: Literal["best", "random"] = "best"
    """Which records a mix, a cap or a count takes: those with the best quality scores, or any."""
    validation: float = Field(default=0, ge=0, lt=1)
    """The share of the records to write to a validation split. Near-duplicates stay on one side."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """Decides which records go to the validation split, and which of equally good ones a mix takes."""
    metadata: bool = False
    """Also write each record's generator, and the input's other columns as the passes left them."""
    surrogates: bool = False
    """Put invented names, hospitals and numbers in place of placeholders such as [NAME_1]."""
    card: bool = True
    """Write a data card and a LLaMA-Factory dataset_info.json beside the output."""

    @model_validator(mode="before")
    @classmethod
    def _format_from_name(cls, values: Any) -> Any:
        if isinstance(values, dict) and str(values.get("output")).lower().endswith(".parquet"):
            return {"format": "parquet", **values}
        return values

    @model_validator(mode="after")
    def _check_together(self) -> "ExportConfig":
        if self.output == STDOUT and (self.validation or self.format == "datasets"):
            what = "a validation split" if self.validation else "a datasets folder"
            raise ValueError(f"{what} cannot go to stdout. Give the output a name.")
        if self.release and self.include_review:
            raise ValueError("a release holds only what was kept, so it has no records that wait for review")
        if self.metadata and self.format == "openai":
            raise ValueError("OpenAI's files hold only messages. Choose the format 'messages' to keep the metadata.")
        return self
