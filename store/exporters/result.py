"""What an export wrote, and what it left out."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class ExportedFile:
    path: Path
    split: str
    records: int
    bytes: int
    sha256: str


@dataclass(frozen=True)
class ExportResult:
    """`left_out` counts records that are not dropped and yet not written, by what they are."""

    format: str
    records: int
    files: list[ExportedFile]
    left_out: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    card: Path | None = None
    dataset_info: Path | None = None
