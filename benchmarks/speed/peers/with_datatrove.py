"""A length rule, e-mail redaction and MinHash dedup in datatrove: with_datatrove.py OUTPUT_FOLDER INPUT_FOLDER

Its tokenizers want one language a run, so it gets a quick one that splits Chinese by character.
"""

import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from datatrove.executor import LocalPipelineExecutor
from datatrove.pipeline import dedup
from datatrove.pipeline.filters import LambdaFilter
from datatrove.pipeline.formatters import PIIFormatter
from datatrove.pipeline.readers import JsonlReader
from datatrove.pipeline.writers import JsonlWriter
from datatrove.utils.word_tokenizers import WordTokenizer

WORD = re.compile(r"[\u3400-\u9fff]|[^\W\u3400-\u9fff]+")


class Bilingual(WordTokenizer):
    def word_tokenize(self, text: str) -> list[str]:
        return WORD.findall(text)

    def sent_tokenize(self, text: str) -> list[str]:
        return [text]

    def span_tokenize(self, text: str) -> Iterator[tuple[int, int]]:
        yield 0, len(text)


def main(output: str, source: str) -> None:
    cores, config = os.cpu_count() or 1, dedup.MinhashConfig()

    def stage(name: str, steps: list[Any], tasks: int) -> None:
        logs = f"{output}/logs/{name}"
        LocalPipelineExecutor(
            steps, tasks=tasks, workers=min(cores, tasks), logging_dir=logs, start_method="fork"
        ).run()

    signatures, buckets, removals = (f"{output}/{name}" for name in ("signatures", "buckets", "removals"))
    stage("sign", [JsonlReader(source), dedup.MinhashDedupSignature(signatures, config, Bilingual())], cores)
    stage("bucket", [dedup.MinhashDedupBuckets(signatures, buckets, config=config)], config.num_buckets)
    stage("cluster", [dedup.MinhashDedupCluster(buckets, removals, config=config)], 1)
    rules = [LambdaFilter(lambda document: len(document.text) >= 10), PIIFormatter(remove_ips=False)]
    writer = JsonlWriter(f"{output}/kept", compression=None)
    stage("write", [JsonlReader(source), dedup.MinhashDedupFilter(removals), *rules, writer], cores)


if __name__ == "__main__":
    main(*sys.argv[1:])
