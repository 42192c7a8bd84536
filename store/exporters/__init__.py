"""Writing the kept records out."""

from .config import ExportConfig
from .result import ExportedFile, ExportResult
from .writing import export

__all__ = ["ExportConfig", "ExportResult", "ExportedFile", "export"]
