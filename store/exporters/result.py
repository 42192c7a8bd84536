"""What an export wrote, and what it left out."""

from dataclasses import dataclass, field
from pathlib import Path

from medcurate.store.queries.delivery.mixing import Portion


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
    mix: list[Portion] = field(default_factory=list)
    """What the written records make of each share and cap that was asked for."""
    release: str | None = None
