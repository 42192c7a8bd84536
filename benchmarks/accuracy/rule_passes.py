"""What `clean` and `safety` do to the public data, and what the rule passes cost.

Give files to measure them instead. The times leave out reading the files and storing the decisions.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.helpers.common import print_table, shared
from medcurate import Corpus, run_passes
from medcurate.curate.base.context import Context
from medcurate.curate.pipeline.recipe import build_pass
from medcurate.store.ingest import ingest

FOLDERS = ("dialogue", "en_qa", "formats", "general", "mcq", "prose", "zh_qa")
PASSES = ("clean", "safety", {"keyword": {"terms": "anesthesia", "settle": False}})


def main() -> None:
    paths = [Path(name) for name in sys.argv[1:]] or [shared(f"data/{name}") for name in FOLDERS]
    with tempfile.TemporaryDirectory() as folder, Corpus(Path(folder) / "workspace") as corpus:
        ingest(corpus, paths)
        batches, context, costs = list(corpus.select().batches()), Context(corpus), []
        records = sum(batch.height for batch in batches)
        for step in map(build_pass, PASSES):
            wall, cpu = time.perf_counter(), time.process_time()
            for batch in batches:
                step.measure(batch, context)
            costs.append([step.name, records, time.perf_counter() - wall, time.process_time() - cpu])
        run_passes(corpus, {"passes": ["clean", "safety"]})
        found = corpus.sql(
            "SELECT pass, verdict, code, count(*) AS records FROM decisions GROUP BY ALL ORDER BY pass, records DESC"
        )
    print_table(["pass", "records", "seconds", "CPU seconds"], costs)
    print_table(list(found[0]), [list(row.values()) for row in found])


if __name__ == "__main__":
    main()
