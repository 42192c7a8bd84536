"""Questions and answers from books: written by language models, as in Hypnos, or found in the text."""

from .config import SynthesisConfig
from .generation import Synthesized, estimate_synthesis, synthesize

__all__ = ["SynthesisConfig", "Synthesized", "estimate_synthesis", "synthesize"]
