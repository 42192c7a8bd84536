"""From a recipe's `scorer:` to a Scorer."""

from pathlib import Path

from medcurate.curate.scoring.rating import Scorer

BUILT_IN = ("estimate", "deita")
PROVIDERS = ("openai:", "anthropic:", "local:")


def kind_of(scorer: str) -> str:
    """estimate, llm, distilled or digits."""
    if scorer == "estimate":
        return scorer
    if scorer.startswith(PROVIDERS):
        return "llm"
    return "distilled" if Path(scorer, "distilled.json").is_file() else "digits"


def choose(scorer: str, complexity_model: str | None = None, prompts: Path | None = None) -> Scorer:
    """Only the chosen scorer is imported, since every recipe loads this module."""
    match kind_of(scorer):
        case "estimate":
            from medcurate.curate.scoring.estimate.scorer import FittedScorer

            return FittedScorer()
        case "llm":
            from medcurate.curate.scoring.llm_rating import LLMScorer

            return LLMScorer(scorer, prompts)
        case "distilled":
            from .distilled import distilled_scorer

            return distilled_scorer(Path(scorer))
        case _:
            from .causal_lm import RELEASED_COMPLEXITY, RELEASED_QUALITY, DigitScorer

            if scorer == "deita":
                return DigitScorer(complexity_model or RELEASED_COMPLEXITY, RELEASED_QUALITY, prompts)
            return DigitScorer(complexity_model or scorer, scorer, prompts)
