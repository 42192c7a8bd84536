import json
import re

from medcurate import Record, run_passes
from medcurate.curate.base.bundled import BUNDLED


def planted(*kinds):
    rows = (BUNDLED / "demo/README.md").read_text(encoding="utf-8").splitlines()
    return {name for row in rows if row[2:].startswith(kinds) for name in re.findall(r"\b(?:en|zh)-\d+", row)}


def as_record(row):
    if "messages" in row:
        return Record.conversation(row["messages"], id=row["id"])
    if "options" in row:
        return Record.choice(row["question"], list(row["options"].values()), row["answer"], id=row["id"])
    return Record.qa(row["question"], row["answer"], id=row["id"])


def test_the_rules_find_what_the_readme_says_is_planted(corpus):
    with (BUNDLED / "demo/sample.jsonl").open(encoding="utf-8") as file:
        corpus.add(as_record(json.loads(line)) for line in file)
    run_passes(corpus, {"passes": ["clean", "safety", {"keyword": {"terms": "anesthesia", "settle": False}}]})

    def ids(condition):
        return {row["id"] for row in corpus.sql(f"SELECT id FROM decisions WHERE {condition}")}

    assert ids("pass = 'clean' AND verdict = 'drop'") == planted("Junk", "Advertising")
    assert ids("pass = 'safety' AND verdict = 'drop'") == planted("Abuse")
    assert ids("pass = 'keyword' AND verdict = 'drop'") == planted("Off topic")
    assert ids("verdict = 'review'") == planted("Passing")
