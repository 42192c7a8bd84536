import json
import re
from string import Formatter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Record
from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.curate.pipeline.registry import built_in_passes
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.privacy.engine.rule import TYPES
from medcurate.store import Corpus
from medcurate.ui.report import write_report
from medcurate.ui.report.charts import Axis
from medcurate.ui.report.excerpts import side_by_side
from medcurate.ui.report.wording import percent
from support.review import qa


def test_an_empty_workspace_and_one_before_any_pass(medcurate, workspace, tmp_path):
    Corpus(workspace).close()
    assert "holds no records yet" in medcurate("report", "-o", "-").stdout
    with Corpus(workspace) as corpus:
        corpus.add([qa("a"), qa("b")])
    result = json.loads(medcurate("report", "-o", "out/report.html", "--json").stdout)
    page = (tmp_path / result["path"]).read_bytes()
    assert len(page) == result["bytes"] and page.startswith(b"<!doctype html>")
    assert b"2 records came in. No check has run yet" in page


def test_a_real_evaluation_reaches_the_page_without_its_folder(medcurate, workspace, tmp_path):
    Corpus(workspace).close()
    (tmp_path / "answers.csv").write_text("prediction,reference\nfast six hours,fast for six hours\nrest,rest now\n")
    result = json.loads(medcurate("eval", "text", tmp_path / "answers.csv", "--json").stdout)
    page = medcurate("report", "-o", "-").stdout
    assert f"<b>{result['rouge_l']:.1f}</b>" in page and "answers" in page and str(tmp_path) not in page


def test_it_replaces_an_earlier_report_and_nothing_else(medcurate, workspace, tmp_path):
    data = tmp_path / "data.jsonl"
    data.write_text('{"question": "Why?", "answer": "Because."}')
    medcurate("ingest", data)
    medcurate("report", "-o", "page")
    medcurate("report", "-o", "page")
    for target in (data, workspace / "corpus.duckdb", workspace, "report.pdf"):
        assert "Name an HTML file" in medcurate("report", "-o", target, code=2).stderr
    assert "Cannot write" in medcurate("report", "-o", data / "report.html", code=1).stderr
    assert "0 to 20" in medcurate("report", "-o", "page", "--examples", -1, code=2).stderr
    assert "Because" in data.read_text()


def test_the_page_does_not_grow_with_the_records_their_length_or_their_files(corpus, tmp_path):
    for file in range(8):
        corpus.add([qa(f"n{file}-{n}", "Rest and drink. " * 100, score=n / 100) for n in range(100)], f"file{file}")
    run_passes(corpus, {"passes": ["given"]})
    page = write_report(corpus, tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(page) < 40_000 and "3 others" in page


@pytest.mark.parametrize("bounds", [{}, {"keep_share": 0.5}, {"keep_at": 0.5, "drop_at": 0.5}])
def test_equal_scores_and_every_kind_of_band_are_drawn(corpus, tmp_path, bounds):
    corpus.add([qa(f"n{n}", score=0.5) for n in range(4)])
    run_passes(corpus, {"passes": [{"given": bounds}]})
    page = write_report(corpus, tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.findall(r"<g><title>.*: (\d+)</title>", page) == ["4"]
    assert ('class="zone keep"' in page) == ("keep_share" not in bounds)


def test_both_languages_have_the_same_phrases_and_name_all_that_is_built_in():
    def fields(words):
        return {
            (section, name): {field for _, field, _, _ in Formatter().parse(phrase)} - {"s", None}
            for section, phrases in words.items()
            for name, phrase in phrases.items()
        }

    english, chinese = (read_yaml(BUNDLED / "report" / f"{language}.yaml") for language in ("en", "zh"))
    assert fields(english) == fields(chinese)
    assert set(built_in_passes()) <= english["passes"].keys() & english["purposes"].keys()
    assert set(TYPES) == set(english["identifiers"])


@given(st.integers(0, 60), st.integers(0, 60), st.sampled_from(["Rest for 120 minutes. ", "术后休息120分钟。"]))
def test_a_difference_is_shown_however_deep_it_lies_and_no_number_is_cut(before, after, filler):
    records = (Record.document(f"{filler * before}Give {dose} mg. {filler * after}") for dose in (5, 50))
    for side, dose in zip(side_by_side(*records), ("5", "50"), strict=True):
        pieces = side.parts[0][1]
        shown = "".join(piece.text for piece in pieces)
        assert [piece.text for piece in pieces if piece.mark == "differs"] == [dose]
        assert set(re.findall(r"\d+", shown)) <= {dose, "120"} and len(shown) < 450


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=5))
def test_an_axis_holds_its_values_and_a_few_ticks(values):
    axis = Axis.around(values)
    assert axis.low - 1e-6 <= min(values) and max(values) <= axis.high + 1e-6
    assert 2 <= len(axis.ticks) <= 8


def test_a_share_never_rounds_to_none_or_all():
    assert [percent(part, 10_000) for part in (0, 1, 5000, 9999, 10_000)] == ["0%", "<0.1%", "50%", ">99.9%", "100%"]
