"""How fast dedup is, and what its shortcuts miss.

python -m benchmarks.speed.dedup scale [RECORDS]   exact and near: first run, 1% more, copies, a template
python -m benchmarks.speed.dedup semantic          MedQuAD, against encoding every record
python -m benchmarks.speed.dedup semhash FOLDER    MedQuAD, beside semhash; FOLDER is its `pip install --target`
python -m benchmarks.speed.dedup index [VECTORS]   recall of the approximate index
"""

import json
import os
import resource
import subprocess
import sys
import time
import zlib
from functools import partial
from itertools import islice

import numpy as np

from benchmarks.accuracy.dedup import COSINE, drops, medquad, survivors, workspace
from benchmarks.helpers.common import print_table, timed
from medcurate import Corpus, Record
from medcurate.curate.dedup.guard.compare_records import Content, compare_records
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.curate.models.embeddings import encode
from medcurate.curate.models.neighbours import neighbours
from medcurate.curate.passes.dedup import Dedup
from medcurate.curate.pipeline.runner import run_passes

WITHOUT_ENCODER = {"passes": [{"dedup": {"methods": ["exact", "near"]}}]}
ONE_FOCUS_IN = 25


def seconds_for(corpus: Corpus) -> tuple[float, float]:
    """By the clock, and of processor time over all cores."""
    start = time.process_time()
    return timed(lambda: run_passes(corpus, WITHOUT_ENCODER))[1], time.process_time() - start


def scale(count: str = "100000") -> None:
    os.environ["MEDCURATE_WORKERS"] = "1"  # All processor time is then this process's.
    total, more, crowd = int(count), int(count) // 100, min(int(count), 100_000)
    command = [sys.executable, "-m", "benchmarks.helpers.speed_corpus", str(total + more)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as maker, workspace([]) as corpus:
        lines = map(json.loads, maker.stdout or ())
        records = (Record.qa(row["question"], row["answer"], meta={"copy_of": row["copy_of"]}) for row in lines)
        for start in range(0, total, 20_000):
            corpus.add(islice(records, min(20_000, total - start)))
        rows = [[f"{total:,} records", *seconds_for(corpus)]]
        (planted,) = corpus.sql("""
            SELECT count(*) AS all, count(*) FILTER (verdict = 'drop') AS found
            FROM decisions JOIN records USING (seq) WHERE meta->>'copy_of' <> ''
        """)
        corpus.add(records)
        rows.append(["1% more", *seconds_for(corpus)])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{planted['found']:,} of {planted['all']:,} planted copies found; peak {peak:.2f} GB", flush=True)
    question, answer = "Is {} mg of amlodipine a day safe?", "Check a daily dose of {} mg against the label."
    for title, doses in (("copies of one text", [5] * crowd), ("doses in one template", range(crowd))):
        with workspace([Record.qa(question.format(dose), answer.format(dose)) for dose in doses]) as corpus:
            rows.append([f"{crowd:,} {title}", *seconds_for(corpus)])
            assert corpus.status().as_dict()["kept"] == len(set(doses))
    print_table(["exact and near", "seconds", "CPU seconds"], rows)


def greedy(count: int, pairs: list[tuple[int, int]]) -> list[int]:
    """For each record, the first earlier one that it is paired with and that stays; or itself."""
    places = list(range(count))
    for later, earlier in sorted(pairs):
        if earlier < later == places[later] and places[earlier] == earlier:
            places[later] = earlier
    return places


def semantic() -> None:
    """Encoding all of MedQuAD takes a CPU half an hour, so that is done for whole topics, one in ONE_FOCUS_IN."""
    records = medquad()
    with workspace(records) as corpus:
        places, seconds = timed(lambda: survivors(corpus, {}))
        encoded = corpus.value("SELECT count(*) FROM cache")
    chosen = [n for n, each in enumerate(records) if zlib.crc32(each.meta["focus"][:6].encode()) % ONE_FOCUS_IN == 0]
    sample = [records[place] for place in chosen]
    encode(["Load the model first."])
    vectors, encoding = timed(lambda: encode(["\n".join(record.texts) for record in sample]))
    encoding *= sum(len(each.text) for each in records) / sum(len(each.text) for each in sample)
    ours, theirs, cosines = (each.tolist() for each in neighbours(vectors, at_least=Dedup().threshold))
    near = [(one, other, cosine) for one, other, cosine in zip(ours, theirs, cosines, strict=True) if other < one]
    contents = [Content(record.roles, record.texts) for record in sample]
    passed = [(a, b) for a, b, _ in near if compare_records(contents[a], contents[b]).likeness <= Likeness.CLOSE]
    duplicates = [pair for pair in enumerate(greedy(len(sample), passed)) if pair[0] != pair[1]]
    found = sum(places[chosen[one]] == places[chosen[other]] for one, other in duplicates)
    unguarded = greedy(len(sample), [(one, other) for one, other, cosine in near if cosine >= COSINE])
    print(f"Encoded {encoded} of {len(records):,} records; found {found} of the sample's {len(duplicates)} duplicates.")
    rows = [
        ["dedup, all records", seconds, *drops(records, places)],
        [f"cosine ≥ {COSINE}, {len(sample)} records; time scaled to all", encoding, *drops(sample, unguarded)],
    ]
    print_table(["MedQuAD", "seconds", "dropped", "with another focus"], rows)


def semhash(folder: str) -> None:
    """semhash gets a static model distilled from all-MiniLM-L6-v2, which is not timed, and its default threshold."""
    sys.path.append(folder)
    from model2vec.distill import distill
    from semhash import SemHash

    records = medquad()
    model = distill("sentence-transformers/all-MiniLM-L6-v2")
    texts = ["\n".join(record.texts) for record in records]
    result, theirs = timed(lambda: SemHash.from_records(texts, model=model).self_deduplicate())
    firsts = {text: place for place, text in reversed(list(enumerate(texts)))}
    replaced = {each.record: firsts[each.duplicate_of] for each in result.filtered}
    their_places = [replaced.get(text, firsts[text]) for text in texts]
    with workspace(records) as corpus:
        places, ours = timed(lambda: survivors(corpus, {}))
    rows = [["dedup", ours, *drops(records, places)], ["semhash", theirs, *drops(records, their_places)]]
    print_table(["MedQuAD", "seconds", "dropped", "with another focus"], rows)


def index(count: str = "1000000") -> None:
    """Random vectors around 2,000 topics, and queries that are as near to one of them as a rewording would be."""
    rng = np.random.default_rng(0)
    topics, vectors = rng.standard_normal((2000, 384), np.float32), np.empty((int(count), 384), np.float32)
    for part in np.array_split(vectors, 50):
        part[:] = topics[rng.integers(2000, size=len(part))] + 2 * rng.standard_normal(part.shape, np.float32)
        part /= np.linalg.norm(part, axis=1, keepdims=True)
    queries = vectors[:5000] + rng.standard_normal((5000, 384), np.float32) * np.float32(0.45 / 384**0.5)
    queries /= np.linalg.norm(queries, axis=1, keepdims=True)
    (asked, truth, cosines), exact = timed(lambda: neighbours(vectors, queries, exact=True))
    rows = []
    for at_least in (0.9, -1):
        (rough_asked, rough, _), seconds = timed(partial(neighbours, vectors, queries, at_least=at_least, exact=False))
        hit = np.isin(asked << 32 | truth, rough_asked << 32 | rough)
        rows.append([f"{len(vectors):,}", at_least, hit[cosines >= at_least].mean(), exact, seconds])
    print_table(["vectors", "10 nearest, from cosine", "recall", "exact, s", "build and search, s"], rows)


if __name__ == "__main__":
    name, *arguments = sys.argv[1:] or ["scale"]
    {"scale": scale, "semantic": semantic, "semhash": semhash, "index": index}[name](*arguments)
