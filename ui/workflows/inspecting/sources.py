"""Each source's health: what share of it is garbled, advertising, templated, off topic or duplicate."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import polars as pl

from medcurate.curate.base.reasons import word_code, wordings
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.scoring.unchecked import are_facts_unchecked, facts_unchecked
from medcurate.store import Corpus
from medcurate.store.queries.source_samples import source_counts, source_duplicates, source_samples
from medcurate.store.records import to_records

SHARES = ("garbled", "advertising", "templated", "off_topic", "duplicate")
BROKEN_FROM = {"garbled": 0.5, "advertising": 0.25, "templated": 0.5, "off_topic": 0.4, "duplicate": 0.5}
"""A source gets a warning from this share. Towards `templated` count only answers that are mostly template."""
MOSTLY = 0.5
SAMPLE, SAMPLE_OF_ALL, SMALLEST_SAMPLE = 400, 8_000, 40
FEWEST_TO_WARN = 20
EXAMPLES, EXCERPT = 3, 160


@dataclass(frozen=True)
class SourceHealth:
    """It holds no text. A share is None where no record could be checked for it."""

    file: str
    records: int
    sampled: int
    """How many the shares rest on. Duplicates are counted over all."""
    shares: dict[str, float | None]
    examples: dict[str, list[str]]
    """Record ids, the plainest cases first."""
    seqs: dict[str, list[int]]
    warnings: list[str]
    """The names of the shares that are so large that the source as a whole is broken."""

    def warning_lines(self, language: str = "en") -> list[str]:
        return [
            word_code("sources", code, {"file": self.file, "share": f"{self.shares[code]:.0%}"}, language) or code
            for code in self.warnings
        ]

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "seqs"}


def share_name(key: str, language: str = "en") -> str:
    names: dict[str, str] = wordings("sources")["terms"][f"share of {key}"]
    return names.get(language, names["en"])


def source_health(corpus: Corpus) -> list[SourceHealth]:
    """From a sample of each source's records as they were read, whatever the passes have done with them since."""
    counts = source_counts(corpus)
    size = min(SAMPLE, max(SAMPLE_OF_ALL // max(len(counts), 1), SMALLEST_SAMPLE))
    samples = _faults(corpus, size).partition_by("number", as_dict=True) if any(n for *_, n in counts) else {}
    duplicates = source_duplicates(corpus, EXAMPLES)
    gate = Gate(corpus)
    files = gate.files(name for _, name, _ in counts)
    found = [_health(files[name], records, samples.get((n,)), duplicates.get(n, {})) for n, name, records in counts]
    ids = gate.ids(name for each in found for names in each.examples.values() for name in names)
    return [
        replace(each, examples={key: [ids[name] for name in names] for key, names in each.examples.items()})
        for each in found
    ]


@dataclass(frozen=True)
class HealthReport:
    """`excerpts` are of the examples to show, by `seq`. `remarks` say what the shares do not."""

    sources: list[SourceHealth]
    excerpts: dict[int, str]
    remarks: list[str]

    def examples(self, source: SourceHealth) -> list[tuple[str, str, str]]:
        """The share's name, the record's id and its excerpt."""
        return [
            (share_name(key), name, self.excerpts[seq])
            for key in SHARES
            for name, seq in zip(source.examples[key], source.seqs[key], strict=False)
            if seq in self.excerpts
        ]


def health_report(corpus: Corpus, examples: int = 1, most_sources: int | None = None) -> HealthReport:
    """With `examples` of each fault, for up to `most_sources`: those with warnings first."""
    found = source_health(corpus)
    worst = sorted(found, key=lambda each: not each.warnings)[:most_sources]
    found = [replace(each, seqs={key: seqs[:examples] for key, seqs in each.seqs.items()}) for each in found]
    remarks = [facts_unchecked()] * are_facts_unchecked(corpus)
    if any(each.sampled < each.records for each in found):
        most = max(each.sampled for each in found)
        remarks.insert(0, f"Shares but the last are from up to {most:,} records of each source.")
    shown = [seq for each in worst for seqs in each.seqs.values() for seq in seqs[:examples]]
    return HealthReport(found, _excerpts(corpus, shown), remarks)


def _excerpts(corpus: Corpus, seqs: list[int]) -> dict[int, str]:
    """The start of each record's question and answer, without identifiers."""
    from medcurate.curate.scoring.estimate.scorer import as_one_pair

    def short(text: str, length: int) -> str:
        text = " ".join(text.split())
        return text if len(text) <= length else f"{text[:length]}…"

    shown = {}
    for record in (each.record for each in Gate(corpus).screen(seqs, as_read=True).values()):
        asked, said = as_one_pair(record)
        opening = "" if record.kind == "document" else f"{short(asked, EXCERPT // 3)} → "
        shown[record.seq or 0] = opening + short(said, EXCERPT - len(opening))
    return shown


def _faults(corpus: Corpus, size: int) -> pl.DataFrame:
    from medcurate.curate.scoring.estimate.health import faults_of

    sample = pl.concat(source_samples(corpus, size).batches())
    found = faults_of(list(to_records(sample)), sample["number"].to_list())
    known = pl.when(sample["advertising"]).then(pl.col("advertising").clip(MOSTLY)).otherwise("advertising")
    return found.with_columns(known.alias("advertising"), *sample.select("seq", "id", "number", "showable"))


def _health(file: str, records: int, sample: pl.DataFrame | None, copies: dict[str, Any]) -> SourceHealth:
    shares: dict[str, float | None] = dict.fromkeys(SHARES)
    examples, seqs = {key: [] for key in SHARES}, {key: [] for key in SHARES}  # type: dict[str, Any], dict[str, Any]
    if sample is None:
        return SourceHealth(file, records, 0, shares, examples, seqs, [])
    warnings = []
    for key in SHARES[:-1]:
        checked = sample[key].drop_nulls().to_numpy()
        if len(checked):
            shares[key] = round(float((checked > 0).mean()), 4)
        if len(checked) >= FEWEST_TO_WARN and (checked > MOSTLY * (key == "templated")).mean() >= BROKEN_FROM[key]:
            warnings.append(key)
        if shares[key]:
            plainest = sample.filter(pl.col(key) > 0, "showable").sort(key, "seq", descending=[True, False])
            examples[key], seqs[key] = (plainest[column].head(EXAMPLES).to_list() for column in ("id", "seq"))
    shares["duplicate"] = repeated = round(copies.get("records", 0) / records, 4)
    examples["duplicate"], seqs["duplicate"] = copies.get("ids", []), copies.get("seqs", [])
    if records >= FEWEST_TO_WARN and repeated >= BROKEN_FROM["duplicate"]:
        warnings.append("duplicate")
    return SourceHealth(file, records, len(sample), shares, examples, seqs, warnings)
