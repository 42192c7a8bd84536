"""A bilingual corpus of any size: python -m benchmarks.helpers.speed_corpus COUNT [SEED] > corpus.jsonl

An answer is five real sentences drawn at random. A tenth of the records are planted copies, of which half gain a
sign-off, and `copy_of` names their originals.
"""

import re
import sys
from collections.abc import Iterator

import numpy as np
import polars as pl

from .labelled import SPUN, pairs_of

SOURCES = {"en": "en_qa/medquad.jsonl", "zh": SPUN}
SIGN_OFFS = {"en": " Hope this helps.", "zh": "祝早日康复。"}
BLOCK, SENTENCES, COPIED = 50_000, 5, 0.1


def sentences(texts: list[str]) -> pl.Series:
    found = {each.strip() for text in texts for each in re.split(r"(?<=[.?!])\s+|(?<=[。？！])", text)}
    return pl.Series(sorted(each for each in found if 12 <= len(each) <= 240))


def blocks(count: int, seed: int) -> Iterator[pl.DataFrame]:
    rng = np.random.default_rng(seed)
    pools = {
        lang: [sentences(side) for side in zip(*pairs_of(source), strict=True)] for lang, source in SOURCES.items()
    }
    for start in range(0, count, BLOCK):
        size, parts = min(BLOCK, count - start), []
        copies = int(size * COPIED)
        for (lang, (questions, answers)), share in zip(
            pools.items(), np.array_split(range(size - copies), 2), strict=True
        ):
            drawn = [pl.lit(answers.gather(rng.integers(len(answers), size=len(share)))) for _ in range(SENTENCES)]
            asked = questions.gather(rng.integers(len(questions), size=len(share)))
            answer = pl.concat_str(drawn, separator=" " * (lang == "en"))
            parts.append(pl.select(question=asked, answer=answer).with_columns(lang=pl.lit(lang)))
        originals = pl.concat(parts)[rng.permutation(size - copies)].with_row_index("id", start)
        signed = pl.when(pl.int_range(pl.len()) % 2 == 0).then(pl.col("lang").replace(SIGN_OFFS)).otherwise(pl.lit(""))
        planted = originals[rng.integers(size - copies, size=copies)].rename({"id": "copy_of"})
        planted = planted.with_columns(pl.col("answer") + signed).with_row_index("id", start + size - copies)
        block = pl.concat([originals, planted], how="diagonal")
        yield block.with_columns(pl.col("id", "copy_of").cast(pl.String).fill_null(""))


if __name__ == "__main__":
    for each in blocks(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0):
        each.write_ndjson(sys.stdout.buffer)
