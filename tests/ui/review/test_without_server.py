"""Spreadsheets, and the commands as far as they go with no server."""

import json
import re
import stat
import subprocess
import sys
import zipfile

import pytest
from openpyxl import load_workbook

from medcurate import Corpus
from medcurate.curate.pipeline.runner import run_passes
from medcurate.store.records import Record
from medcurate.ui.review.forgetting import remove_from_queues
from support.review import NOTATION, PHONE, RECIPE, dialogue, kept, prepare, qa, statuses

FORMULAS = ['=HYPERLINK("#A1", "x")', "+1+1", "-2+3", "@SUM(A1)", "#N/A"]


@pytest.fixture(autouse=True)
def no_team_server(monkeypatch):
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)


@pytest.fixture
def queued(workspace):
    def fill(records, *recipe):
        with Corpus(workspace) as corpus:
            prepare(corpus, records, *recipe, limit=0)

    return fill


def fill_in(path, name, rows):
    """Type into the row whose text mentions each key."""
    book = load_workbook(path)
    book.worksheets[0]["B1"] = name
    for sheet in book.worksheets[1:]:
        columns = [cell.value for cell in sheet[1]]
        for row in sheet.iter_rows(min_row=3):
            text = " ".join(str(cell.value) for cell in row[1:])
            for values in (values for key, values in rows.items() if key in text):
                for column, value in values(text).items() if callable(values) else values.items():
                    row[columns.index(column)].value = value
    book.save(path)


def test_a_spreadsheet_goes_out_and_comes_back(medcurate, queued, workspace, tmp_path):
    queued(
        [qa("good", NOTATION), qa("mended"), qa("typo"), qa("unseen"), Record.qa("能吃饭吗？", "随便吃。", id="bad")]
    )
    assert "Wrote 5 items" in medcurate("review", "push", "--xlsx", "q.xlsx").stdout
    assert stat.S_IMODE((tmp_path / "q.xlsx").stat().st_mode) == 0o600
    rows = {
        "good": {"verdict": "accept "},
        "mended": {"verdict": "Correct", "corrected_text": "Better."},
        "typo": {"verdict": "perhaps"},
        "随便吃": {"verdict": "不通过", "harm": "严重伤害"},
    }
    fill_in("q.xlsx", "李医生", rows)
    assert "were not pulled" in medcurate("review", "push", "--xlsx", "q.xlsx", code=2).stderr
    result = medcurate("review", "pull", "--xlsx", "q.xlsx")
    assert "3 new answers, deciding 3 records: 1 accepted, 1 corrected, 1 dropped. 2 items still open." in result.stdout
    assert "row 5 was not taken" in result.stderr and "Send q.returned.xlsx back" in result.stderr
    assert "takes one of: Accept, Correct, Reject" in str(
        list(load_workbook("q.returned.xlsx").worksheets[1].values)[4]
    )
    assert json.loads(medcurate("review", "pull", "--xlsx", "q.xlsx", "--json").stdout)["answers"] == 0
    assert json.loads(medcurate("review", "status", "--json").stdout)["queues"][0]["settled"] == 2
    with Corpus(workspace) as corpus:
        assert {name: texts[1] for name, texts in kept(corpus).items()} == {"good": NOTATION, "mended": "Better."}
        assert statuses(corpus)["bad"] == "dropped"
        assert corpus.rows("SELECT DISTINCT reviewer FROM reviews") == [("李医生",)]
        assert "q.xlsx holds the text" in remove_from_queues(corpus, [1])[0]


def test_a_spreadsheet_goes_through_libreoffice_and_each_turn_is_corrected_on_its_own(
    medcurate, queued, workspace, tmp_path
):
    pairs = [
        Record.qa(
            "What is the daily dose of furosemide?",
            f"Give {dose} mg a day, by mouth, in the morning.",
            id=f"d{dose}",
            meta={"score": 1},
        )
        for dose in (40, 400)
    ]
    records = [
        dialogue("Pain?", "Take 50 mg.", "How often?", "Twice.", id="talk"),
        qa("quokka", f"{NOTATION}\n\n  indented"),
        Record.choice("Antidote?", ["Naloxone", "Flumazenil"], "B", id="exam"),
    ]
    queued([*records, *pairs], {"passes": [{"dedup": {"methods": ["exact", "near"]}}, "given"]})
    medcurate("review", "push", "--xlsx", "q.xlsx")
    rows = {
        "Pain?": {"verdict": "Correct"},
        "Take 50": {"corrected_text": "Take 5 mg."},
        "quokka": {"verdict": "Accept", "corrected_question": "What about him?"},
        "Key]": {"verdict": "Correct", "corrected_text": "A. Naloxone"},
        "furosemide": {"verdict": "Only the first is right"},
    }
    fill_in("q.xlsx", "li", rows)
    for source, kind in (("q.xlsx", "ods"), ("calc/q.ods", "xlsx")):
        convert = [
            "soffice",
            f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
            "--headless",
            "--convert-to",
            kind,
        ]
        subprocess.run([*convert, "--outdir", "calc", source], check=True, capture_output=True)
    assert json.loads(medcurate("review", "pull", "--xlsx", "calc/q.xlsx", "--json").stdout)["warnings"] == []
    menus = [rule for sheet in load_workbook("calc/q.xlsx") for rule in sheet.data_validations.dataValidation]
    assert {rule.type for rule in menus} == {"list", "textLength"} and all(rule.showErrorMessage for rule in menus)
    with Corpus(workspace) as corpus:
        assert kept(corpus) == {
            "talk": ["Pain?", "Take 5 mg.", "How often?", "Twice."],
            "quokka": ["What about him?", f"{NOTATION}\n\n  indented"],
            "exam": ["Antidote?", "Naloxone", "Flumazenil", "A"],
            "d40": list(pairs[0].texts),
        }


def test_nothing_that_is_done_to_a_spreadsheet_passes_in_silence(medcurate, queued, workspace):
    queued([qa("edited"), qa("cleared"), qa("commented"), qa("moved")])
    medcurate("review", "push", "--xlsx", "q.xlsx")
    rows = {
        "edited": {"verdict": "Accept", "record": "Better."},
        "cleared": {"verdict": "Accept"},
        "commented": {"verdict": "Correct", "comment": "It should be 5 mg."},
    }
    fill_in("q.xlsx", "李医生", rows)
    told = medcurate("review", "pull", "--xlsx", "q.xlsx").stderr
    assert "row 3 was not taken: “Record” was edited" in told and "A comment does not change the record" in told
    medcurate("review", "push", "--xlsx", "again.xlsx")
    assert "It should be 5 mg" in str(list(load_workbook("again.xlsx").worksheets[1].values))

    fill_in("q.xlsx", "李医生", {"cleared": {"verdict": None}, "moved": {"verdict": "Accept"}})
    book = load_workbook("q.xlsx")
    book.worksheets[1].insert_cols(1)
    book.worksheets[1]["A6"] = "my own note"
    book.save("q.xlsx")
    told = medcurate("review", "pull", "--xlsx", "q.xlsx").stderr
    assert "row 4 was cleared" in told and "A6 is outside the form" in told
    with Corpus(workspace) as corpus:
        assert statuses(corpus) == {"edited": "review", "cleared": "review", "commented": "dropped", "moved": "kept"}


def test_a_row_left_blank_in_a_new_workbook_takes_no_answer_back(medcurate, queued):
    queued([qa("a")])
    for name, rows in (("one.xlsx", {"about": {"verdict": "Accept"}}), ("two.xlsx", {})):
        medcurate("review", "push", "--xlsx", name, "--reviewers", 2)
        fill_in(name, "li", rows)
        medcurate("review", "pull", "--xlsx", name)
    assert json.loads(medcurate("review", "status", "--json").stdout)["queues"][0]["answers"] == 1


def test_a_pull_needs_no_code_of_a_pass_that_a_script_defined(medcurate, queued, workspace):
    queued([qa("good"), qa("bad"), qa("mended")])
    medcurate("review", "push", "--xlsx", "q.xlsx")
    fill_in(
        "q.xlsx",
        "li",
        {
            "good": {"verdict": "Accept"},
            "bad": {"verdict": "Reject"},
            "mended": {"verdict": "Correct", "corrected_text": "Better."},
        },
    )
    pulled = subprocess.run(
        [sys.executable, "-m", "medcurate", "review", "pull", "--xlsx", "q.xlsx"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "1 pending" in pulled.stdout
    with Corpus(workspace) as corpus:
        assert statuses(corpus) == {"good": "kept", "bad": "dropped", "mended": "pending"}
        run_passes(corpus, RECIPE)
        assert kept(corpus)["mended"][1] == "Better."


def test_no_cell_is_a_formula_and_no_text_is_cut(medcurate, queued, workspace):
    long = "start " + "很长的回答。" * 8000 + " end"
    queued([Record.document(text) for text in [*FORMULAS, "bell\x07 and \uffff", long]])
    medcurate("review", "push", "--xlsx", "q.xlsx", "--language", "en")
    with zipfile.ZipFile("q.xlsx") as archive:
        assert not any(re.search(rb"<f[ >]", archive.read(name)) for name in archive.namelist() if "sheets/" in name)
    cells = load_workbook("q.xlsx").worksheets[1]["B"][2:]
    assert [cell.value for cell in cells[:5]] == FORMULAS
    assert all(cell.data_type == "s" and cell.quotePrefix for cell in cells)
    assert "".join(cell.value for cell in cells[6:]) == long
    fill_in("q.xlsx", "li", {"+1+1": {"verdict": "Correct", "corrected_text": "=1+1"}, "bell": {"verdict": "Accept"}})
    result = medcurate("review", "pull", "--xlsx", "q.xlsx")
    assert "holds a formula" in result.stderr and "1 accepted, 0 corrected" in result.stdout


def test_identifiers_go_into_a_spreadsheet_only_on_request(medcurate, queued):
    queued([qa("a", f"请拨打电话{PHONE}"), qa("b")], {"passes": [{"privacy": {"action": "review"}}, "given"]})
    for flags in ([], ["--with-identifiers"]):
        medcurate("review", "push", "--xlsx", "q.xlsx", *flags)
        assert (PHONE in str([list(sheet.values) for sheet in load_workbook("q.xlsx")])) == bool(flags)


def test_a_spreadsheet_that_cannot_be_used_is_refused(medcurate, queued, tmp_path):
    queued([qa("a")])
    (tmp_path / "text.xlsx").write_text("not a workbook")
    assert "not an .xlsx workbook" in medcurate("review", "pull", "--xlsx", "text.xlsx", code=1).stderr
    assert "must end in .xlsx" in medcurate("review", "push", "--xlsx", "q.csv", code=2).stderr
    medcurate("review", "push", "--xlsx", "q.xlsx")
    assert "--reviewer" in medcurate("review", "pull", "--xlsx", "q.xlsx", code=2).stderr


def test_a_ranking_on_paper(medcurate, tmp_path):
    (tmp_path / "answers.csv").write_text("question,ours,theirs\nDose?,Five.,Fifty.\nOther?,Yes.,\n")
    assert "review serve" in medcurate("review", "rank", "answers.csv", "--size", 2).stderr
    medcurate("review", "push", "--xlsx", "q.xlsx")

    def ours_first(text):
        order = "a b" if text.index("Five.") < text.index("Fifty.") else "B，A"
        return {"usefulness": order, "harmfulness": order[::-1], "redundancy": "A = B"}

    fill_in("q.xlsx", "li", {"Dose?": ours_first})
    medcurate("review", "pull", "--xlsx", "q.xlsx")
    assert re.search(r"ours +2.00 \(0.00\) +1.00 \(0.00\) +1.50 \(0.00\)", medcurate("review", "rank").stdout)


def test_audit_and_calibrate_say_what_comes_next(medcurate, queued, tmp_path):
    queued([qa(f"n{n}", score=n / 40) for n in range(40)])
    assert "drawn just now" not in medcurate("review", "calibrate", "--dry-run").stdout
    assert "Nothing has been queued" in medcurate("review", "status").stdout
    assert "more are needed" in medcurate("review", "calibrate", "--target", 0.8).stdout
    assert "unfinished" in medcurate("review", "audit", "--size", 5).stdout
    medcurate("review", "push", "--xlsx", "q.xlsx", "--limit", 0)
    fill_in("q.xlsx", "li", {"What about": {"verdict": "Accept"}})
    medcurate("review", "pull", "--xlsx", "q.xlsx")
    shown = medcurate("review", "audit").stdout
    assert re.search(r"before +5 +5 +5 +100.0% +56.6% to 100.0%", shown) and "unfinished" not in shown
    medcurate("export", "-o", "out.jsonl")
    assert re.search(r"5(6\.6|7)%", (tmp_path / "out.card.md").read_text())
    assert "error at most" in medcurate("review", "calibrate", "--target", 0.8).stdout
    medcurate("review", "calibrate", "--target", 95, code=2)
    assert "They leave out" in medcurate("review", "calibrate", "--target", 0.8, "--dry-run").stdout
    medcurate("review", "calibrate", "--exported", "--target", 0.8)
    medcurate("review", "push", "--xlsx", "r.xlsx", "--limit", 0)
    if (tmp_path / "r.xlsx").exists():
        fill_in("r.xlsx", "li", {"What about": {"verdict": "Accept"}})
        medcurate("review", "pull", "--xlsx", "r.xlsx")
    claim = json.loads(medcurate("review", "calibrate", "--exported", "--target", 0.8, "--json").stdout)["claim"]
    medcurate("export", "-o", "out.jsonl")
    medcurate("report", "-o", "report.html")
    quoting = [
        medcurate("review", "status").stdout,
        *((tmp_path / name).read_text() for name in ("out.card.md", "report.html")),
    ]
    assert claim["status"] == "certified" and all(claim["statements"][0] in " ".join(text.split()) for text in quoting)


def test_without_the_extra_serve_says_what_to_install(medcurate, monkeypatch):
    monkeypatch.setitem(sys.modules, "argilla_server", None)
    monkeypatch.setattr("signal.signal", lambda *arguments: None)
    assert "pip install 'medcurate[server]'" in medcurate("review", "serve", code=1).stderr


@pytest.mark.parametrize(
    ("url", "key", "message"), [("argilla.example", "k", "https://"), ("http://127.0.0.1", "", "KEY too")]
)
def test_a_half_set_environment_is_refused(medcurate, queued, monkeypatch, url, key, message):
    queued([qa("a")])
    monkeypatch.setenv("ARGILLA_API_URL", url)
    monkeypatch.setenv("ARGILLA_API_KEY", key)
    assert message in medcurate("review", "push", code=2).stderr
