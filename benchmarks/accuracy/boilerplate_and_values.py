"""What `boilerplate` strips and what `values` holds, on records that neither was tuned on."""

import hashlib
import re
import tempfile

import medcurate
from benchmarks.helpers.common import print_table
from benchmarks.helpers.labelled import CONSULTATIONS, labelled, pairs_of

# Finds this site's headings and footers, to count them. The pass does not use it.
SITE_FRAME = re.compile(
    "(?:病情|问题|病例)分析|指导(?:意见|建议)|意见建议|健康指导|医生询问|以上是对.{0,80}这个问题的建议"
)
UNSEEN = ("zh_qa/medical_sft_1K_format.jsonl", "en_qa/medicationqa.xlsx")
SOURCES = (CONSULTATIONS, "en_qa/icliniq.json", "dialogue/meddialog_en.txt", "en_qa/medquad.jsonl", *UNSEEN)


def held_out_pairs(source: str) -> list[tuple[str, str]]:
    """The labels' test split, which takes a fifth of the rows by their hash, or all of an unseen source."""
    rows = enumerate(pairs_of(source))
    chosen = (pair for row, pair in rows if source in UNSEEN or _hash(source, row) % 10 >= 8)
    return [pair for pair in chosen if all(pair)]


def _hash(source: str, row: int) -> int:
    return int(hashlib.sha256(f"{source}:{row}".encode()).hexdigest(), 16)


def curated(pairs: list[tuple[str, str]]) -> tuple[list[str], list[str | None], int]:
    with tempfile.TemporaryDirectory() as folder, medcurate.Corpus(folder) as corpus:
        corpus.add([medcurate.Record.qa(*pair) for pair in pairs])
        held = medcurate.run_passes(corpus, {"passes": ["boilerplate", "values"]}).review
        records = sorted(corpus.select("kept", "dropped", "review"), key=lambda record: record.seq)
        codes = corpus.sql("SELECT code FROM decisions WHERE pass = 'boilerplate' ORDER BY seq")
        return [record.texts[1] for record in records], [row["code"] for row in codes], held


def main() -> None:
    rows = []
    for source in SOURCES:
        pairs = held_out_pairs(source)
        answers, codes, held = curated(pairs)
        before = [answer for _, answer in pairs]
        framed = [f"{sum(map(bool, map(SITE_FRAME.search, texts))) / len(texts):.1%}" for texts in (before, answers)]
        left = sum(map(len, answers)) / sum(map(len, before))
        marked = [codes.count(code) for code in ("stripped", "advertising", "only_boilerplate")]
        rows.append([source, len(pairs), *marked, f"{left:.1%}", " to ".join(framed), held])
        if source == CONSULTATIONS:
            ads = {each.answer for each in labelled("test", source=source) if "ad" in each.faults}
            selling = [answer in ads for answer, code in zip(before, codes, strict=True) if code == "advertising"]
            print(f"{sum(selling)} of {len(selling)} marked as advertising are labelled so, of {len(ads)} labelled.\n")
    headers = ["Source", "Records", "Stripped", "Advertising", "Hollow", "Text left", "Site frame", "Held by values"]
    print_table(headers, rows)


if __name__ == "__main__":
    main()
