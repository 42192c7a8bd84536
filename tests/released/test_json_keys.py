"""`json-keys.txt` has a line for each key that a released command printed. Add to it; never remove a line."""

import json
import shlex
from pathlib import Path

from medcurate.curate.base.bundled import BUNDLED
from support.tiny_models import tiny_gpt2

KEYS = Path(__file__).with_name("json-keys.txt")
RECIPE = """
passes: [clean, safety, privacy, {keyword: {terms: anesthesia}}, {dedup: {methods: [exact, near]}}, deita]
export: {output: run.jsonl}
"""
JUDGED = "passes: [privacy, {cross_filter: {judges: ['openai:a', 'openai:b']}}]"
EXAM = {"question": "Which reverses morphine?", "options": {"A": "Naloxone", "B": "Atropine"}, "answer": "A"}
PASSAGE = "Propofol lowers the blood pressure soon after it is given. Older patients need a smaller dose of it. "
SESSION = """
ingest sample.jsonl
run recipe.yaml sample.jsonl
status
explain en-015
export -o out.jsonl
report -o report.html
passes
recipes
doctor
terms list
terms show anesthesia
terms suggest anesthesia
review push --xlsx queue.xlsx
review pull --xlsx queue.xlsx --reviewer test
review audit --size 5
review calibrate --draw 5
review status
distill quality --teacher openai:a --dry-run
pairs --doctor openai:a --judge openai:b --dry-run
eval benchmarks
eval carve own -o sets --qa 3 --choice 0 --cases 0
eval choice exam.jsonl -m openai:a -k 0
eval text sets/qa.jsonl -m openai:a
eval results
train lora --model model --dry-run
synthesize book.txt -g openai:a -n 2
run judged.yaml --dry-run
forget en-015
"""
# Under these, the keys are data: a pass's options, a language, a user's columns.
FREE_FORM = {"details", "meta", "mapping", "config", "options", "recipe"}


def key_paths(value, path=""):
    if isinstance(value, list):
        for each in value:
            yield from key_paths(each, f"{path}[]")
    elif isinstance(value, dict):
        for key in filter(str.isidentifier, value):
            yield f"{path}.{key}"
            if key not in FREE_FORM:
                yield from key_paths(value[key], f"{path}.{key}")


def test_every_released_json_key_is_still_printed(medcurate, provider, tmp_path):
    (tmp_path / "sample.jsonl").write_bytes((BUNDLED / "demo" / "sample.jsonl").read_bytes())
    files = {"recipe.yaml": RECIPE, "judged.yaml": JUDGED, "exam.jsonl": json.dumps(EXAM), "book.txt": PASSAGE * 9}
    for name, content in files.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    tiny_gpt2(tmp_path / "model")
    printed = set()
    for line in SESSION.strip().splitlines():
        output = json.loads(medcurate(*shlex.split(line), "--json").stdout)
        printed.update(f"{line}: {path}" for path in key_paths(output))
    assert sorted(set(KEYS.read_text(encoding="utf-8").splitlines()) - printed) == []
