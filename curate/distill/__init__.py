"""Small models that learn from a language model's labels, or from a label column."""

from .config import DistillConfig
from .training import Distilled, distill, estimate_distill

__all__ = ["DistillConfig", "Distilled", "distill", "estimate_distill"]
