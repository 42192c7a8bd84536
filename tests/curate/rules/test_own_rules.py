import pickle
import re

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from medcurate import MedcurateError, Recipe, Record, UsageError, run_passes
from medcurate.curate.base.reasons import word_reason
from medcurate.curate.pipeline.runner import refresh
from medcurate.curate.rules import patterns
from medcurate.store.ledger.verdicts import add_verdict

RECORDS = [
    Record.qa("Dose of metformin?", "Start at 500mg. Visit example.com", id="ad", meta={"votes": 9}),
    Record.qa("甲亢怎么治？", "口服甲巯咪唑5mg。", id="zh"),
    Record.qa("Is example.com right?", "Visit example.com", id="only"),
    Record.choice("Which lowers glucose?", ["Agar", "Insulin"], "B", id="exam"),
]
DOSES = '''
import polars as pl
import medcurate

class Doses(medcurate.RecordPass):
    """Hold doses."""

    unit: str = "mg"
    """The unit."""

    def measure(self, batch, context):
        print("measured", batch.height)
        found = pl.col("texts").list.join(" ").str.contains(self.unit)
        verdict = pl.when(found).then(pl.lit("review")).otherwise(pl.lit("keep"))
        return batch.select(verdict=verdict, reason=pl.lit("a dose"))
'''


@pytest.fixture
def corpus(corpus):
    corpus.add(RECORDS, "forum")
    return corpus


def ids(corpus, status):
    return [record.id for record in corpus.select(status)]


@pytest.mark.parametrize(
    ("rule", "dropped", "held"),
    [
        ({"drop": r"example\.com"}, ["ad", "only"], []),
        ({"drop": ["EXAMPLE", "甲亢"], "in": "question", "ignore_case": True}, ["zh", "only"], []),
        ({"keep": r"(?<!\d)5mg"}, ["ad", "only", "exam"], []),
        ({"drop": "^B$"}, [], []),
        ({"drop": "Visit", "review": r"\dmg"}, ["ad", "only"], ["zh"]),
        ({"drop_where": "(meta->>'votes')::INT > 5"}, ["ad"], []),
        ({"keep_where": "lang = 'en' AND file = 'forum'", "review_where": "answer = ''"}, ["zh"], ["exam"]),
    ],
)
def test_filter(corpus, rule, dropped, held):
    run_passes(corpus, {"passes": [{"filter": rule}]})
    assert (ids(corpus, "dropped"), ids(corpus, "review")) == (dropped, held)


def test_a_filter_gives_its_rule_or_the_users_words_and_never_the_text(corpus):
    run_passes(corpus, {"passes": [{"filter": {"drop": r"\d{3}mg"}}, {"filter": {"drop": "甲", "reason": "广告"}}]})
    first, second = corpus.sql("FROM decisions WHERE verdict = 'drop' ORDER BY position")
    assert first["reason"].endswith(r"\d{3}mg") and "500" not in str(first)
    assert word_reason(second, "zh") == "符合本项目自定的规则：广告"


def test_replace(corpus):
    rules = [
        {"pattern": r"(\d)mg", "with": r"\1 mg ($1)"},
        {"pattern": r"\s*Visit \S+", "with": "", "in": "answer"},
        {"pattern": "[AB]", "with": "a"},
    ]
    funnel = run_passes(corpus, {"passes": [{"replace": rule} for rule in rules]})
    assert [list(record.texts[1:]) for record in corpus.select()] == [
        ["Start at 500 mg ($1)."],
        ["口服甲巯咪唑5 mg ($1)。"],
        ["agar", "Insulin", "B"],
    ]
    assert ids(corpus, "dropped") == ["only"]
    assert refresh(corpus) == funnel


@given(
    st.sampled_from([r"a*", r"\bb", r"(a|甲)(b)?", r"\d+$", r"^a", r"(?m)^b", r"[a-b&&]", r"a++b", r"\<a", r"\s\w"]),
    st.lists(st.text("ab甲1 <&\n", max_size=8), min_size=1, max_size=8),
)
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_pattern_means_what_it_does_in_python(pattern, texts):
    replaced = patterns.UserPattern(pattern).replaced_in(pl.Series(texts), r"<\g<0>>")
    assert replaced.to_list() == [re.sub(pattern, r"<\g<0>>", text) for text in texts]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("filter", "give a rule"),
        ({"filter": {"drop": "a("}}, "not a regular expression"),
        ({"filter": {"drop": "\bmg"}}, "single quotes"),
        ({"filter": {"drop": ""}}, "empty"),
        ({"filter": {"drop_where": "true) OR (true"}}, "not one SQL condition"),
        ({"filter": {"drop_where": "language = 'zh'"}}, "It can name id, file"),
        ({"replace": {"pattern": "a", "with": r"\2"}}, "no group"),
        ("nowhere.py", "no file"),
    ],
)
def test_a_bad_rule_is_refused_before_any_work(entry, message):
    with pytest.raises(UsageError, match=message):
        Recipe.load({"passes": [entry]}).check()


def test_a_pass_file_is_cached_until_it_is_edited_and_loads_from_any_folder(corpus, tmp_path, capsys):
    (file := tmp_path / "doses.py").write_text(DOSES)
    (recipe := tmp_path / "r.yaml").write_text("passes: [doses.py]")
    for _ in range(2):
        assert run_passes(corpus, recipe).review == 2
    add_verdict(corpus, 1, "keep", role="physician", who="dr")
    assert refresh(corpus).review == 1
    assert capsys.readouterr().out == "measured 4\n"
    file.write_text(DOSES.replace('= "mg"', '= "Agar"'))
    run_passes(corpus, recipe)
    assert ids(corpus, "review") == ["exam"]
    [changed] = Recipe.load(recipe, {"doses.unit": "g"}).passes
    assert changed.unit == "g" and pickle.loads(pickle.dumps(type(changed))) is type(changed)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = (", "line 1: SyntaxError"),
        ("x = 1", "holds no pass"),
        (DOSES + "class More(Doses): pass", "Name one, as in 'doses.py:Doses'"),
        (DOSES + "    name = 'privacy'", "cannot be called 'privacy'"),
        (DOSES.replace("batch.height", "batch.hight"), "doses.py, line 12: AttributeError"),
    ],
)
def test_a_faulty_pass_file_is_pointed_at(corpus, tmp_path, code, message):
    (tmp_path / "doses.py").write_text(code)
    with pytest.raises(MedcurateError, match=message):
        run_passes(corpus, {"passes": [str(tmp_path / "doses.py")]})


def test_a_variable_cannot_name_code(tmp_path):
    (tmp_path / "doses.py").write_text("raise SystemError")
    (tmp_path / "r.yaml").write_text("variables: {a: doses.p}\npasses: ['${a}y']")
    with pytest.raises(UsageError, match="cannot name code"):
        Recipe.load(tmp_path / "r.yaml")


@pytest.mark.parametrize("file_is_gone", [False, True])
def test_physicians_answers_come_through_a_pass_file(corpus, medcurate, tmp_path, monkeypatch, file_is_gone):
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)
    corpus.close()
    (tmp_path / "doses.py").write_text(DOSES)
    (tmp_path / "r.yaml").write_text("passes: [privacy, doses.py: {unit: 500mg}]")
    medcurate("run", "r.yaml")
    medcurate("review", "push", "--xlsx", "q.xlsx")
    book = load_workbook("q.xlsx")
    book.worksheets[0]["B1"], sheet = "Dr Ng", book.worksheets[1]
    sheet.cell(3, [cell.value for cell in sheet[1]].index("verdict") + 1, "accept")
    book.save("q.xlsx")
    if file_is_gone:
        (tmp_path / "doses.py").unlink()
    medcurate("review", "pull", "--xlsx", "q.xlsx")
    assert "4 in = 4 kept" in medcurate("status").stdout
