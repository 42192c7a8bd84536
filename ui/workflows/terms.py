"""Growing a term list."""

from medcurate.curate.passes.keyword import Keyword
from medcurate.curate.pipeline.plan import stored_recipe
from medcurate.curate.rules.keywords.suggest import Suggestion, nearest_terms
from medcurate.curate.rules.keywords.terms import load_terms
from medcurate.store import Corpus, Monitor, UsageError


def suggest_terms(
    corpus: Corpus, terms: str | None = None, count: int = 30, monitor: Monitor | None = None
) -> list[Suggestion]:
    """New terms for a list: by default, the last recipe's."""
    keyword = Keyword.parse({"terms": terms}, "terms") if terms else _last_keyword(corpus)
    weights = keyword.question_weight, keyword.answer_weight
    return nearest_terms(corpus, load_terms(keyword.terms or []), keyword.band(), weights, count, monitor or Monitor())


def _last_keyword(corpus: Corpus) -> Keyword:
    recipe = stored_recipe(corpus)
    for step in recipe.steps() if recipe else []:
        if isinstance(step, Keyword) and step.terms:
            return step
    raise UsageError("No 'keyword' pass has run here. Name a list, as in 'medcurate terms suggest anesthesia'.")
