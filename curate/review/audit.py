"""Blind random samples from before and after a pass, as in Table IV of the Hypnos paper."""

import random

from medcurate.store import Corpus, MedcurateError, Selection, UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.ledger.steps import arrivals, stored_steps
from medcurate.store.review import audits, coverage, samples
from medcurate.store.review.samples import WHOLE_RECIPE

from .items import Presenter, digest
from .queueing import enqueue


def draw_audit(
    corpus: Corpus,
    step: str | None = None,
    size: int = 100,
    seed: int = 0,
    reviewers: int | None = None,
    language: str | None = None,
    *,
    after_only: bool = False,
) -> int:
    """Queue `size` records from before a step and as many from after it, and return how many items were new.

    Without a step, the samples are of the input and of the kept records. Each step, size and seed is drawn once, and
    again when the records after the step have changed.
    """
    steps = {each.name: each for each in stored_steps(corpus)}
    name = step or WHOLE_RECIPE
    if not steps:
        raise MedcurateError("No pass has run here, so there is nothing to audit. Run a recipe first.")
    if name not in (*steps, WHOLE_RECIPE):
        raise UsageError(f"The last recipe has no pass '{name}'. {did_you_mean(name, [*steps, WHOLE_RECIPE])}")
    if size < 1:
        raise UsageError(f"A sample needs at least 1 record, not {size}.")
    if pending := corpus.status().pending:
        raise MedcurateError(f"{pending:,} records have not been through the passes. Run the recipe again first.")
    audited = steps.get(name)
    position, question = (
        (audited.position, "topic" if audited.question == "topic" else "quality") if audited else (1, "quality")
    )
    design = digest([name, size, seed, after_only])
    earlier = [each for each in coverage.stored_claims(corpus) if each.study.startswith(design)]
    if earlier and not coverage.drift(corpus, earlier[-1]):
        return 0
    before = arrivals(corpus, position)
    after = Selection(corpus, samples.passed(corpus, position)) if audited else corpus.select()
    if not after:
        raise MedcurateError(f"No record is left after '{name}', so there is nothing to compare.")

    study = f"{design}-{len(earlier)}"
    presenter, chance, items = Presenter(corpus, language), random.Random(study), []
    with corpus.transaction():
        for arm, population in (("before", before), ("after", after))[after_only:]:
            sample, rows = population.sample(size, chance.getrandbits(32)), []
            presenter.expect(records := list(sample))
            for record, version in zip(records, sample.index["digest"], strict=True):
                items.append(presenter.sample_item(record, question, name))
                rows.append((items[-1].seqs[0], version, None, items[-1].item))
            samples.add_sample(corpus, study, arm, rows)
        chance.shuffle(items)  # The order must not tell the arms apart.
        audits.add_audit(corpus, study, name, question, len(before), len(after))
        return enqueue(corpus, items, reviewers)
