import pytest

from medcurate import ExportConfig, Recipe, Record, UsageError, run_passes


@pytest.fixture
def corpus(corpus):
    corpus.add([Record.qa("Insulin?", "At 5 mg.", id="en"), Record.qa("疼吗？", "不疼。", id="zh")], "a.csv")
    corpus.add([Record.qa("Why?", "So.", id="other", meta={"ward": 3})], "b.csv")
    run_passes(corpus, {"passes": [{"replace": {"pattern": "mg", "with": "units"}}]})
    return corpus


@pytest.mark.parametrize(
    ("condition", "ids"),
    [
        ("file = 'b.csv'", ["other"]),
        ("answer LIKE '%units%' -- as it stands now", ["en"]),
        ("text LIKE '%mg%'", []),
        ("question = '疼吗？' OR (meta->>'ward') = '3'", ["zh", "other"]),
        ("standings.source = 1 AND id IN (SELECT id FROM decisions WHERE rewritten)", ["en"]),
        ("id <> ') OR (copy x' AND lang = 'zh'", ["zh"]),
    ],
)
def test_a_condition_names_files_and_text(corpus, condition, ids):
    assert [record.id for record in corpus.select(where=condition)] == ids


@pytest.mark.parametrize(
    "condition",
    [
        "lang='zh') or (lang='en'",
        "true; SELECT 1",
        "EXISTS (FROM enable_logging(storage='file', storage_path='log.csv'))",
        "EXISTS (FROM \"Enable_Profiling\" /* */ (save_location='log.csv'))",
        "EXISTS (FROM query('SELECT 1'))",
        "EXISTS (WITH d AS (DELETE FROM records RETURNING 1) FROM d)",
        "EXISTS (WITH d AS (COPY records TO 'log.csv') FROM d)",
        "lang = '\udcff'",
    ],
)
def test_a_condition_only_narrows(corpus, condition, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UsageError):
        corpus.select(where=condition)
    with pytest.raises(UsageError):
        corpus.sql(f"SELECT 1 WHERE {condition}")
    assert corpus.status().kept == 3 and not (tmp_path / "log.csv").exists()


def test_a_recipes_condition_is_checked_before_any_work():
    with pytest.raises(UsageError, match="language"):
        Recipe.load({"export": {"output": "a", "where": "language = 'zh'"}}).check()


def test_sql_keeps_columns_of_one_name_and_pivots(corpus, medcurate):
    assert corpus.sql("SELECT 1 AS a, 2 AS a, 3 AS a_1") == [{"a": 1, "a_2": 2, "a_1": 3}]
    corpus.close()
    shown = medcurate("sql", "PIVOT (SELECT lang, status FROM standings) ON lang USING count(*)", "--json").stdout
    assert "".join(shown.split()) == '[{"status":"kept","en":2,"zh":1}]'


def test_settings_built_in_python_are_refused_in_plain_words():
    with pytest.raises(UsageError, match="format: 'csv' is not allowed"):
        ExportConfig(format="csv", output="a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("passes: &a [*a]", "inside itself"),
        ("passes: []\ndescription: 2024-13-45", "line 2.*2024-13-45.*in quotes"),
        ("\n".join(["a0: &a0 [x, x]", *(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(30))]), "repeat too much"),
    ],
)
def test_odd_yaml_is_explained(tmp_path, text, message):
    (tmp_path / "r.yaml").write_text(text)
    with pytest.raises(UsageError, match=message):
        Recipe.load(tmp_path / "r.yaml")
