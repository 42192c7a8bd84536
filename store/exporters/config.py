"""What to export, and where."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, model_validator

from medcurate.store.base.config import Config
from medcurate.store.queries.conditions import Condition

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
    """A SQL condition on the view `standings` that records must meet, such as lang = 'zh'."""
    validation: float = Field(default=0, ge=0, lt=1)
    """The share of the records to write to a validation split. Near-duplicates stay on one side."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """Decides which records go to the validation split."""
    metadata: bool = False
    """Also write each record's generator, and the input's other columns as the passes left them."""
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
        if self.metadata and self.format == "openai":
            raise ValueError("OpenAI's files hold only messages. Choose the format 'messages' to keep the metadata.")
        return self
