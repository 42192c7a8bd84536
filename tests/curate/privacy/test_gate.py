"""Identifiers are planted in every field, and every way out is searched for them."""

import html
import json
import re
import zipfile

import polars as pl
import pytest

from medcurate import Corpus, Record
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.privacy.ids_and_filenames import personal_generators, personal_ids
from medcurate.curate.privacy.workspace import withhold_everywhere
from medcurate.store.exporters.layouts import HOLDS
from medcurate.store.ledger.verdicts import add_verdict
from medcurate.ui.workflows.inspecting.explain import explain
from support.privacy import write_jsonl

PLANTED = ["whitlock", "okonkwo", "张伟明", "555-0177", "5550177", "13712345671", "dana@", "ada@", "8841207"]
EN = "I'm Dana Whitlock, 415-555-0177, dana&#64;example.org, da\u200bna@exam\u200bple.org, MRN 8841207."
ZH = "患者姓名：张伟明，电话137\u200b12345671。"
WRITER = "Dr. Ada Okonkwo <ada@example.org>"
META = {"patient_name": "Dana Whitlock", "note": EN, "call dana&#64;example.org": "yes", "seen": {"备注": [ZH]}}
FILE = "dana_whitlock_13712345671.jsonl"
DOSE = "For asthma take {} mg of prednisolone each morning for five days, with food, and use the salbutamol inhaler."


def say(role, text, **more):
    return {"role": role, "content": f"{EN} {text}", **more}


ROWS = [
    {
        "id": "415-555-0177",
        "messages": [
            say("system", "You advise on asthma."),
            say("user", "What helps my wheeze at night?"),
            say("assistant", "Double the dose of everything.", weight=0),
            say("user", "Is that safe for asthma?"),
            say("assistant", "No. Keep to the inhaler.", reasoning_content=f"{EN} Think of the airway."),
        ],
    },
    {
        "id": "visit_13712345671",
        "question": f"{ZH}哮喘发作怎么办？",
        "answer": f"{ZH}请使用沙丁胺醇吸入剂，并及时就医。",
    },
    {"id": "dana_whitlock_3", "question": f"{EN} What dose of prednisolone?", "answer": DOSE.format(40)},
    {"id": "dana&#64;example.org", "question": f"{EN} What dose of prednisolone?", "answer": DOSE.format(400)},
    {"id": "张伟明-5", "question": f"{EN} What dose of prednisolone?", "answer": DOSE.format(40)},
    {"text": f"{EN} Asthma narrows the airways, and an inhaled steroid keeps them open. {ZH}"},
    {
        "question": f"{EN} Which opens the airway?",
        "A": "Salbutamol",
        "B": f"Ask {EN}",
        "answer": "A",
        "explanation": EN,
    },
    {"prompt": f"{EN} May I run?", "chosen": f"{EN} Yes, after a warm-up.", "rejected": f"{EN} Never again."},
    {"id": "415-555-0177 b", "question": f"{EN} DISCARD this. {ZH}", "answer": f"Dear Ms. Whitlock, rest. {ZH}"},
    {"id": "Dana Whit\u200block", "question": EN, "answer": ""},
]
DISCARD = {"filter": {"drop": "8841207. DISCARD"}}
JUDGE = {"judge": {"judges": ["openai:one"], "refit": False, "keep_at": 8, "drop_at": 2}}
DEDUP = {"dedup": {"methods": ["exact", "near"]}}


def found_in(text):
    """However it is escaped, and whatever stands invisibly inside it."""
    text = re.sub(r"\\+u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), text)
    text = html.unescape(html.unescape(text)).replace("\u200b", "").lower()
    return [text[max(0, at - 60) : at + 30] for each in PLANTED if (at := text.find(each)) >= 0]


def readable(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return re.sub("<[^>]*>", "", "".join(book.read(name).decode(errors="replace") for name in book.namelist()))
    if path.suffix in (".parquet", ".arrow"):
        return str((pl.read_parquet if path.suffix == ".parquet" else pl.read_ipc_stream)(path).rows())
    return path.read_text(encoding="utf-8")


@pytest.fixture
def planted(medcurate, tmp_path):
    def ingest_and_run(*passes):
        write_jsonl(tmp_path / "in" / FILE, [{**row, **META, "generator": WRITER} for row in ROWS])
        medcurate("ingest", f"in/{FILE}")
        (tmp_path / "recipe.yaml").write_text(json.dumps({"passes": passes}))
        return medcurate("run", "recipe.yaml").output

    return ingest_and_run


def terminal(medcurate):
    """What each command that only shows prints, by command."""
    asked = [("sample", "--status", "all", "--full"), ("status", "--reasons"), ("sources", "--examples", 3)]
    asked += [("review", "status"), ("release",), ("diff", "v1"), ("explain", "record#4"), ("explain", "record#9")]
    asked += [(*each, "--json") for each in asked]
    asked += [("explain", f"record#{seq}", "--language", "zh") for seq in (1, 3, 6)]
    return {" ".join(map(str, each)): medcurate(*each).output for each in asked}


def leaks(outputs):
    return {name: found for name, text in outputs.items() if (found := found_in(text))}


def test_nothing_that_was_planted_gets_out(medcurate, planted, provider, tmp_path, workspace):
    def reply(call):
        score = 6 if "wheeze" in call.text else 9
        return json.dumps({"score": score, "rationale": "Thin.", "faulty_sentence": "Keep to the inhaler."})

    provider.reply = reply
    planted(DISCARD, "privacy", "clean", DEDUP, JUDGE)
    medcurate("release", "v1")
    with Corpus(workspace) as corpus:
        add_verdict(corpus, 6, "drop", role="operator", who="me", reason="Whitlock rang from 415-555-0177")
    out = tmp_path / "out"
    out.mkdir()
    outputs = {"audit": medcurate("review", "audit", "--size", 20).output}
    outputs["push"] = medcurate("review", "push", "--xlsx", out / "sheet.xlsx").output
    for name in HOLDS:
        path = out / (name + {"parquet": ".parquet", "datasets": ""}.get(name, ".jsonl"))
        flags = ["--metadata"] * (name != "openai")
        outputs[name] = medcurate("export", "--format", name, "--include-review", *flags, "-o", path).output
    medcurate("export", "--release", "v1", "--metadata", "--surrogates", "-o", out / "v1.jsonl")
    medcurate("report", "-o", out / "report.html")
    (tmp_path / "recipe.yaml").write_text((tmp_path / "recipe.yaml").read_text().replace(":one", ":two"))
    outputs |= terminal(medcurate)
    with pytest.raises(AssertionError, match=r"requests\.jsonl"):  # It stops, and waits for the replies.
        medcurate("run", "recipe.yaml", "--offline", out / "calls", code=-1)
    with Corpus(workspace, read_only=True) as corpus:
        outputs["forms"] = str(corpus.objects("SELECT content FROM review_items"))
    outputs |= {str(path.relative_to(out)): readable(path) for path in out.rglob("*") if path.is_file()}
    outputs["provider"] = "\n".join(call.text for call in provider.calls)

    assert leaks(outputs) == {}
    for name in ("provider", "forms", "sheet.xlsx", "report.html", "messages.jsonl", "calls/requests.jsonl"):
        assert "[NAME_1]" in outputs[name], name
    assert "writer#1" in outputs["messages.card.md"]
    assert "有问题的句子: “Keep to the inhaler.”" in outputs["explain record#1 --language zh"]
    assert "可能识别个人身份的信息已被替换：姓名" in outputs["explain record#1 --language zh"]
    assert re.search(r"\[PHONE_1] found by: \w", outputs["explain record#4"])
    assert "hidden only here" in outputs["explain record#9"]
    for command in (("explain", "record#9"), ("explain", "415-555-0177", "--json"), ("sample", "--status", "dropped")):
        assert found_in(medcurate(*command, "--original").stdout)


def test_nor_onto_the_terminal_or_a_form_where_privacy_has_not_run(medcurate, planted, tmp_path):
    planted("clean", DEDUP)
    medcurate("release", "v1")
    planted(DISCARD, "clean", DEDUP)
    medcurate("review", "audit", "--size", 20)
    medcurate("review", "push", "--xlsx", "sheet.xlsx")
    medcurate("report", "-o", "report.html")
    files = {name: readable(tmp_path / name) for name in ("sheet.xlsx", "report.html")}
    outputs = terminal(medcurate) | files
    assert '"redacted": false' in outputs.pop("release --json")  # Those are the facts of its card.
    assert leaks(outputs) == {}


def test_nor_as_a_recurring_line_or_a_term(medcurate, tmp_path):
    rows = [
        {
            "question": f"What helps {topic} at age {age}?",
            "answer": f"At age {age} {who} needs {drug} for {age - 9} days, or so.\nDear {who} do ring 415-555-0177.",
        }
        for who, topic, drug in (("Dana Whitlock", "asthma", "salbutamol"), ("Mrs. Okonkwo", "gout", "allopurinol"))
        for age in range(20, 80)
    ]
    medcurate("ingest", write_jsonl(tmp_path / FILE, rows))
    (tmp_path / "terms.txt").write_text("asthma")
    lines, terms = medcurate("boilerplate", "--all").output, medcurate("terms", "suggest", "terms.txt").output
    assert "[PHONE_1]" in lines and "salbutamol" in terms
    assert found_in(lines + terms) == []


def test_a_run_and_an_export_without_privacy_say_so(medcurate, planted):
    assert "identifiers are back" not in planted("clean") + planted("privacy")
    assert "No 'privacy' pass" not in medcurate("export", "-o", "a.jsonl").stderr
    assert "identifiers are back" in planted("clean")
    assert "No 'privacy' pass has covered" in medcurate("export", "-o", "a.jsonl").stderr


def test_a_file_that_privacy_has_not_seen_is_not_named(medcurate, planted, tmp_path):
    planted(DISCARD, "privacy")
    write_jsonl(tmp_path / "in" / FILE, [{**row, **META, "generator": WRITER} for row in ROWS[:-1]])
    assert "0 records added" in medcurate("ingest", f"in/{FILE}", "--replace").stdout
    medcurate("ingest", write_jsonl(tmp_path / "Ada Okonkwo.jsonl", [{"text": "Asthma narrows the airways."}]))
    medcurate("export", "--metadata", "-o", "a.jsonl")
    assert leaks({name: readable(tmp_path / name) for name in ("a.jsonl", "a.card.md")}) == {}


def test_old_record_numbers_leave_the_reasons_when_ids_are_replaced(medcurate, tmp_path):
    rows = [
        {"id": f"884120{n}", "question": "What dose?", "answer": DOSE.format(mg)}
        for n, mg in ((7, 40), (8, 40), (9, 400))
    ]
    medcurate("ingest", write_jsonl(tmp_path / "a.jsonl", rows))
    for ids in ("check", "replace"):
        (tmp_path / "recipe.yaml").write_text(json.dumps({"passes": [{"privacy": {"ids": ids}}, DEDUP]}))
        medcurate("run", "recipe.yaml")
        said = medcurate("sql", "FROM decisions", "--json").stdout + medcurate("status", "--reasons").stdout
        assert ("884120" in said) == (ids == "check")


def test_errors_do_not_quote_a_patient(medcurate, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("Dana Whitlock,415-555-0177,asthma\nAda Okonkwo,415-555-0178,gout\n")
    assert found_in(medcurate("ingest", "a.csv", code=1).output) == []

    from medcurate.ui.cli.main import _failure

    message = _failure(ValueError(f"could not parse {EN!r}")).message
    assert found_in(message) == [] and "ValueError: could not parse" in message


def test_a_covered_record_is_shown_as_it_would_be_exported(corpus):
    corpus.add([Record.qa("I saw Dr. Okafor on 2021-03-05 and Zyx came along.", "Come back on 2021-03-12.", id="a")])
    run_passes(corpus, {"passes": [{"privacy": {"dates": "shift"}}]})
    [stored] = corpus.select()
    story = explain(corpus, "a")
    assert (story.record, story.hidden) == (stored, False)
    assert "Okafor" not in str(story.original) and "2021-03-05" not in str(story)
    assert Gate(corpus).records([stored]) == [stored]
    withhold_everywhere(corpus, "Zyx")
    assert "Zyx" not in str(explain(corpus, "a")) + Gate(corpus).texts(["ask Zyx"])[0]


def test_a_piece_of_an_identifier_is_not_quoted(corpus):
    corpus.add([Record.qa(EN, "Take 40 mg.")])
    remarks = {1: {"words": ["0177", "40 mg", "400"], "said": "differs in “Whitl” and “40”"}}
    shown = Gate(corpus).screen([1], remarks)[1].remarks
    assert shown == {"words": ["…", "40 mg", "400"], "said": "differs in “…” and “40”"}


def test_models_and_plain_ids_keep_their_names():
    models = [
        "gpt-4o-2024-08-06",
        "Claude Opus 4",
        "claude_3_5_sonnet_20241022",
        "Kimi",
        "通义千问",
        "华佗GPT",
        "human",
    ]
    models += ["google/gemma-2-9b-it", "anthropic:claude-haiku-4-5", "local:models/Victoria", "Qwen2.5-72B-Instruct"]
    people = [WRITER, "Claude Martin", "张伟明医生", "dana&#64;example.org", "dana_whitlock", "415-555-0177"]
    assert personal_generators(models + people) == people
    plain = [
        "en-015",
        "MedQA-train-7",
        "claude-sonnet-12",
        "高血压-1",
        "max-dose",
        "MEDEC-MS-Validation-3",
        "9f86d081884c7d65",
        "0000001-1",
        "a",
    ]
    personal = ["maria.garcia", "DanaWhitlock7", "visit_张伟明_01", "137\u200b12345671"]
    assert personal_ids(pl.Series(plain + personal)).to_list() == [False] * len(plain) + [True] * len(personal)
