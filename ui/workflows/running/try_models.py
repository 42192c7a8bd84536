"""One small call to each model that a recipe names, so that a wrong key or address shows before a long run."""

import time
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from medcurate.curate.base.llm_settings import LLMSettings
from medcurate.curate.llm import LLM, Request
from medcurate.curate.llm.parse_reply import object_schema
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus, MedcurateError
from medcurate.store.records import Message
from medcurate.train.evaluation.suite import EvalSuite
from medcurate.ui.checkup import Check

QUESTION = 'How many chambers has the human heart? Reply in JSON, with the one key "chambers".'
LONGEST_WAIT = 60.0


def named_models(recipe: Recipe) -> list[str]:
    """Those that its passes and sections call, and then any others under `llm.models`."""
    suite = EvalSuite.load(recipe.eval or {}, recipe.folder)
    sections = filter(None, (*recipe.steps(), *recipe.distill, recipe.synthesize, recipe.pairs, suite))
    return list(dict.fromkeys([*(model for section in sections for model in section.asks()), *recipe.llm.models]))


def try_models(recipe: Recipe) -> Iterator[Check]:
    """No record is sent, and no workspace is touched."""
    if not (models := named_models(recipe)):
        yield Check("models", "ok", "the recipe calls no language model")
    elif recipe.llm.offline:
        yield Check("models", "note", "none was tried, since the recipe's calls go by file (llm.offline)")
    else:
        timeout = min(recipe.llm.timeout, LONGEST_WAIT)
        settings = recipe.llm.model_copy(update={"batch": False, "max_calls": None, "retries": 0, "timeout": timeout})
        yield from (_try(model, settings) for model in models)


def _try(model: str, settings: LLMSettings) -> Check:
    schema = object_schema(chambers="number")
    request = Request(model, [Message(role="user", content=QUESTION)], schema=schema, temperature=0, expected_tokens=20)
    start = time.monotonic()
    try:
        settings.check([model])
        with TemporaryDirectory() as folder, Corpus(folder) as corpus:
            llm = LLM(corpus, settings.model_copy(update={"budget": None}))
            with llm:
                [reply] = llm.ask([request])
    except MedcurateError as error:
        return Check(model, "problem", str(error).replace("; replies so far are saved", ""))
    if not reply.ok:
        return Check(model, "problem", f"{reply.problem}.")
    return Check(model, "ok", f"answered in {time.monotonic() - start:.1f} s")
