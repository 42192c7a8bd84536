"""Aquila-Med's preference pairs for DPO."""

from typing import TYPE_CHECKING

from medcurate.curate.base.lazy import on_first_use

from .config import PairsConfig

if TYPE_CHECKING:
    from .mixing import Paired, estimate_pairs, make_pairs

__all__ = ["Paired", "PairsConfig", "estimate_pairs", "make_pairs"]
__getattr__ = on_first_use(f"{__name__}.mixing", __all__)
