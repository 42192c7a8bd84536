"""Small models that learn from a language model's labels, or from a label column."""

from typing import TYPE_CHECKING

from medcurate.curate.base.lazy import on_first_use

from .config import DistillConfig

if TYPE_CHECKING:
    from .training import Distilled, distill, estimate_distill

__all__ = ["DistillConfig", "Distilled", "distill", "estimate_distill"]
__getattr__ = on_first_use(f"{__name__}.training", __all__)
