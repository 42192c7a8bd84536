"""Setting a test set aside."""

from medcurate.curate.base.context import Context
from medcurate.store import Corpus, Monitor
from medcurate.store.ledger.testsets.frozen_benchmarks import Frozen
from medcurate.train.evaluation.carving import Carve, carve


def carve_test_set(corpus: Corpus, config: Carve, monitor: Monitor | None = None) -> Frozen:
    with Context(corpus, monitor or Monitor()) as context:
        return carve(config, context)
