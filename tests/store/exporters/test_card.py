import hashlib
import json
import re

import pytest
import yaml

from medcurate import Context, ReadOptions, Record, forget, run_passes
from medcurate.store.exporters import ExportConfig, export, facts
from medcurate.store.ingest import ingest
from medcurate.store.ledger.verdicts import add_verdict
from medcurate.train.evaluation.carving import Carve, carve
from support.exams import EXAM, consultations, write_items
from support.reading import CHINESE, HEADER, QUESTIONS, as_csv, saved


def card_of(corpus, folder, **options):
    return export(corpus, ExportConfig(output=folder / "out" / "set.jsonl", **options)).card.read_text(encoding="utf-8")


def test_the_card_accounts_for_the_data_and_names_nothing_private(corpus, tmp_path):
    source = saved(tmp_path, as_csv([HEADER, *QUESTIONS, *CHINESE]), "clinic.csv")
    saved(tmp_path, "Propofol was given.", "notes/Zhang San.txt")
    terms = saved(tmp_path, "propofol\n麻醉\n", "my lists/terms.txt")
    ingest(corpus, [source, tmp_path / "notes"])
    run_passes(corpus, {"passes": [{"privacy": {"allow": ["Dr Li Wei"]}}, {"keyword": {"terms": str(terms)}}]})
    text, funnel = card_of(corpus, tmp_path, include_review=True), corpus.status()
    for path in (source, tmp_path / "out/set.jsonl"):
        assert hashlib.sha256(path.read_bytes()).hexdigest() in text
    assert "| zh | 1 | 50.0% |" in text
    assert "| clinic.csv | 5 | 2 |" in text
    assert f"6 in = {funnel.kept} kept + {funnel.dropped} dropped" in text
    assert "terms: terms.txt" in text
    assert not [private for private in (str(tmp_path), "my lists", "Zhang", "Li Wei", "q1") if private in text]


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("local:/home/ann/models/qwen", "local:qwen"),
        ("~/models/qwen/", "qwen"),
        ("C:\\Users\\ann\\terms.txt", "terms.txt"),
        ("../ann/terms.txt", "terms.txt"),
        ("local:Qwen/Qwen3-0.6B", "local:Qwen/Qwen3-0.6B"),
        ("mg/kg", "mg/kg"),
    ],
)
def test_a_path_is_shown_by_its_last_part(corpus, tmp_path, value, shown):
    corpus.add([Record.qa("Why?", "So.", generator=value)])
    assert f"| {shown} | 1 | 100.0% |" in card_of(corpus, tmp_path)


def test_names_stay_text(corpus, tmp_path):
    corpus.add([Record.qa("Why?", "So.")], source="a|b\n<img src=x>")
    assert r"| a\|b \<img src=x\> | 1 | 1 |" in card_of(corpus, tmp_path)


def test_audits_are_quoted_without_their_date(corpus, tmp_path, monkeypatch):
    before = {"answered": 50, "valid": 30, "share": 0.6, "low": 0.462, "high": 0.724}
    audit = {"pass": "deita", "drawn_at": "2031-01-02", "complete": False, "reviewers": 2}
    monkeypatch.setattr(facts, "audit_summaries", lambda db: [{**audit, "before": before, "after": {"answered": 0}}])
    text = card_of(corpus, tmp_path)
    assert "| deita (unfinished) | 60.0% (46.2% to 72.4%; 30 of 50) | no answers yet | 2 |" in text
    assert "2031" not in text


def test_the_llama_factory_entry_joins_those_that_are_there(corpus, tmp_path):
    corpus.add([Record.qa("Why?", "So."), Record.qa("疼吗？", "不疼。")])
    theirs = {"set": {"hf_hub_url": "their/set"}}
    registry = saved(tmp_path, json.dumps(theirs), "out/dataset_info.json")
    card_of(corpus, tmp_path, format="sharegpt", validation=0.5)
    ours = {"formatting": "sharegpt", "columns": {"messages": "conversations"}}
    assert json.loads(registry.read_bytes()) == theirs | {
        "set_jsonl": {"file_name": "set.jsonl", **ours},
        "set_validation": {"file_name": "set.validation.jsonl", **ours},
    }
    registry.write_text("{broken")
    card_of(corpus, tmp_path)
    assert registry.read_text() == "{broken"


def test_a_personal_file_name_is_withheld_though_none_of_its_records_reaches_privacy(corpus, tmp_path):
    files = {"ward.csv": QUESTIONS, "dana_whitlock.csv": [("x", "What should I do about it?", "ok")]}
    for name, rows in files.items():
        ingest(corpus, saved(tmp_path, as_csv([HEADER, *rows]), name))
        run_passes(corpus, {"passes": ["clean", "privacy"]})
    assert [each["pass"] for each in corpus.explain("x").decisions] == ["clean"]
    text = export(corpus, ExportConfig(output=tmp_path / "out.jsonl")).card.read_text(encoding="utf-8")
    assert "ward.csv" in text
    assert "whitlock" not in text


def test_the_rows_add_up_and_say_what_was_checked(corpus, tmp_path):
    write_items(tmp_path / "forum.jsonl", [*consultations(12), Record.qa("Hm?", "Ask Dana Whitlock.")])
    (tmp_path / "more").mkdir()
    saved(tmp_path, as_csv([HEADER, *CHINESE]), "more/zh.csv")
    saved(tmp_path, as_csv([HEADER, *QUESTIONS]), "more/en.csv")
    ingest(corpus, tmp_path / "forum.jsonl", ReadOptions(licence="CC BY 4.0", origin="https://example.org/forum"))
    ingest(corpus, tmp_path / "more")
    exam = {"benchmarks": str(write_items(tmp_path / "exam.jsonl", EXAM)), "methods": "ngram"}
    terms = saved(tmp_path, "horoscope", "terms.txt")
    passes = [{"filter": {"drop": "Whitlock"}}, {"keyword": {"exclude": str(terms)}}, {"decontaminate": exam}]
    run_passes(corpus, {"passes": passes})
    carve(Carve(name="own", qa=2, where="file = 'forum.jsonl'"), Context(corpus))
    first, second, *_ = corpus.select()
    add_verdict(corpus, first.seq, "drop", role="physician", who="dr")
    forget(corpus, [second.id])
    run_passes(corpus, {"passes": passes})
    text = card_of(corpus, tmp_path, where="file = 'forum.jsonl'", count=2)
    rows = dict(re.findall(r"^\| (read|[−=] [^|]+) \| (\d+) \|$", text, re.MULTILINE))
    assert int(rows["read"]) - sum(int(n) for what, n in rows.items() if "−" in what) == int(rows["= exported"]) == 2
    assert (rows["− frozen as test items"], rows["− erased on request"], rows["− dropped by filter"]) == ("2", "1", "1")
    for fact in (
        "| CC BY 4.0 | https://example.org/forum |",
        "| more/zh.csv | 2 | 0 | not given |",
        "    file = 'forum.jsonl'",
        "Benchmarks screened: exam",
        "| Duplicates | not checked |",
        "No `privacy` pass has run",
        hashlib.sha256(b"horoscope").hexdigest(),
    ):
        assert fact in text
    assert "Whitlock" not in text and str(tmp_path) not in text
    head = yaml.safe_load(text.split("---\n")[1])
    assert head["license"] == "cc-by-4.0" and (head["language"], head["size_categories"]) == (["zh"], ["n<1K"])
    assert head["configs"][0]["data_files"] == [{"split": "train", "path": "set.jsonl"}]


def test_a_stale_validation_entry_goes(corpus, tmp_path):
    corpus.add([Record.qa("Why?", "So."), Record.qa("疼吗？", "不疼。")])
    card_of(corpus, tmp_path, validation=0.5)
    card_of(corpus, tmp_path)
    assert list(json.loads((tmp_path / "out/dataset_info.json").read_bytes())) == ["set"]


def test_surrogates_replace_placeholders_and_the_card_says_so(corpus, tmp_path):
    corpus.add([Record.qa("My name is Dana Whitlock. Is it safe?", "Yes.")])
    run_passes(corpus, {"passes": ["privacy"]})
    assert "invented" not in card_of(corpus, tmp_path)
    assert "[NAME_1]" in (tmp_path / "out/set.jsonl").read_text()
    assert "invented" in card_of(corpus, tmp_path, surrogates=True)
    assert not re.search(r"Whitlock|\[NAME_", (tmp_path / "out/set.jsonl").read_text())
