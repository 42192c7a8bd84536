"""Aquila-Med's preference pairs for DPO."""

from .config import PairsConfig
from .mixing import Paired, estimate_pairs, make_pairs

__all__ = ["Paired", "PairsConfig", "estimate_pairs", "make_pairs"]
