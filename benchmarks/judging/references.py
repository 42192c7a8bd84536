"""Whether the search for references finds the passages that bear on a record, and no others.

The references are the answers of MEDIQA's validation set that its raters found correct. A record is a question with
another of its correct answers, from another site. The Chinese guideline on hypertension is searched with consultations
that do, and do not, name it. Half of the records chose `NEAR`; the other half is reported.
"""

import sys
from urllib.parse import urlparse
from xml.etree import ElementTree

from benchmarks.helpers.common import print_table, shared
from benchmarks.helpers.labelled import CONSULTATIONS, pairs_of
from medcurate import Monitor, Record
from medcurate.curate.judges.references import References, passages_of, read_passages

from .samples import MEDIQA


def english() -> tuple[References, list[tuple[str, str]]]:
    passages, asked = [], []
    for question in ElementTree.parse(shared(f"data/{MEDIQA}")).getroot():
        name, sites = question.attrib["QID"], dict[str, list[str]]()
        for answer in question.iter("Answer"):
            if int(answer.attrib["ReferenceScore"]) >= 3:
                site = urlparse(answer.findtext("AnswerURL", "")).netloc
                sites.setdefault(site, []).append(answer.findtext("AnswerText", ""))
        if len(sites) > 1:
            first, *others = sites.values()
            passages += [each for text in first for each in passages_of(Record.document(text, source=name))]
            asked += [(name, f"{question.findtext('QuestionText')}\n{text}") for texts in others for text in texts]
    return References(passages), asked


def main() -> None:
    half = slice(0 if "--tune" in sys.argv else 1, None, 2)
    books, asked = english()
    asked = asked[half]
    unrelated = ["\n".join(pair) for pair in pairs_of("en_qa/icliniq.json")][half]
    guideline = References(read_passages([shared("data/documents/zh_guideline.pdf")], Monitor()))
    consultations = ["\n".join(pair) for pair in pairs_of(CONSULTATIONS)][half]
    on_diet = [text for text in consultations if "高血压" in text and "饮食" in text]
    off = [text for text in consultations if "血压" not in text and "食" not in text]
    rows = []
    for bound in (0.04, 0.06, 0.08, 0.1, 0.15, 0.2) if "--tune" in sys.argv else (None,):
        found = books.nearest([text for _, text in asked], 3, bound)
        right = sum(name in {each.source for each in near} for (name, _), near in zip(asked, found, strict=True))
        searches = ((books, unrelated), (guideline, on_diet), (guideline, off))
        shown = [f"{sum(map(bool, index.nearest(texts, 3, bound)))} of {len(texts)}" for index, texts in searches]
        rows.append([bound or "as set", f"{right} of {len(asked)}", *shown])
    headers = [
        "Right source in 3 (en)",
        "Any shown, unrelated (en)",
        "Any shown, on the subject (zh)",
        "Unrelated (zh)",
    ]
    print_table(["Cosine", *headers], rows)


if __name__ == "__main__":
    main()
