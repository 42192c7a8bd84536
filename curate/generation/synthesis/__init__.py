"""Questions and answers from books: written by language models, as in Hypnos, or found in the text."""

from typing import TYPE_CHECKING

from medcurate.curate.base.lazy import on_first_use

from .config import SynthesisConfig

if TYPE_CHECKING:
    from .generation import Synthesized, estimate_synthesis, synthesize

__all__ = ["SynthesisConfig", "Synthesized", "estimate_synthesis", "synthesize"]
__getattr__ = on_first_use(f"{__name__}.generation", __all__)
