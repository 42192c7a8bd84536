import pytest

from medcurate import Recipe, UsageError
from medcurate.curate.base.bundled import bundled_names, find_yaml, read_yaml
from medcurate.curate.pipeline.registry import pass_class, pass_names, summary
from medcurate.ui.settings import options_of


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("passes: [dedupe]", "no pass 'dedupe'. Did you mean 'dedup'"),
        ("pases: [clean]", "no option 'pases'. Did you mean 'passes'"),
        ("passes: [privacy: {acton: drop}]", "privacy: there is no option 'acton'. Did you mean 'action'"),
        ("passes: [privacy: {action: redcat}]", "'redcat' is not allowed. Did you mean 'redact'"),
        ("passes: [privacy: drop]", "expected options such as"),
        ("passes: [keyword]", "terms"),
        ("passes: [deita: {keep_share: 5}]", "keep_share: input should be less than or equal to 1, not 5"),
        ("passes: [deita: {keep_at: 2, drop_at: 9}]", "must not be above"),
        ("passes: [deita: {keep_at: .nan}]", "finite"),
        ("passes: clean", "as a list"),
        ("passes:\n  - privacy:\n    action: drop", "Check the indent"),
        ("passes: [clean]\npasses: [dedup]", "line 2: not valid YAML: 'passes' is given twice"),
        ("passes: [clean", "line 1: not valid YAML"),
        ("passes: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("- clean", "not a recipe"),
        ("", "not a recipe"),
    ],
)
def test_a_bad_recipe_says_what_to_change(tmp_path, text, message):
    (tmp_path / "recipe.yaml").write_text(text)
    with pytest.raises(UsageError, match=message):
        Recipe.load(tmp_path / "recipe.yaml")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(UsageError, match="Did you mean 'quickstart'"):
        Recipe.load("quikstart")


def test_inputs_are_found_beside_the_recipe(tmp_path):
    (tmp_path / "qa.csv").touch()
    (tmp_path / "recipe.yaml").write_text("inputs: [qa.csv, {path: 'hf:some/set', encoding: big5}]", "utf-16")
    beside, remote = Recipe.load(tmp_path / "recipe.yaml").inputs
    assert (beside.path, remote.path) == (str(tmp_path / "qa.csv"), "hf:some/set")
    assert remote.read_options().encoding == "big5"


@pytest.mark.parametrize("name", bundled_names())
def test_a_built_in_recipe_loads_and_saves_as_itself(name, tmp_path):
    variables = read_yaml(find_yaml(name)).get("variables", {})
    recipe = Recipe.load(name, {key: "openai:NAME" for key, value in variables.items() if isinstance(value, dict)})
    (tmp_path / "saved.yaml").write_text(recipe.to_yaml(), "utf-8")
    assert recipe.description
    assert Recipe.load(tmp_path / "saved.yaml").chosen() == recipe.chosen()


def test_a_pass_that_is_switched_off_is_no_step():
    assert [step.name for step in Recipe.load({"passes": [{"clean": {"enabled": False}}, "dedup"]}).steps()] == [
        "dedup"
    ]


@pytest.mark.parametrize("name", pass_names())
def test_every_pass_and_option_has_help(name):
    assert summary(pass_class(name))
    assert [option.name for option in options_of(pass_class(name)) if not option.help] == []


def test_another_package_adds_a_pass_through_the_entry_point(tmp_path, monkeypatch):
    (tmp_path / "extra-1.dist-info").mkdir()
    (tmp_path / "extra-1.dist-info" / "METADATA").write_text("Name: extra\nVersion: 1\n")
    entries = "[medcurate.passes]\nlength = support.passes:Length\nbroken = nowhere:Pass\n"
    (tmp_path / "extra-1.dist-info" / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    assert "length" in pass_names()
    assert Recipe.load({"passes": [{"length": {"keep_at": 7}}]}).passes[0].band().keep_at == 7
    with pytest.raises(UsageError, match="does not load"):
        Recipe.load({"passes": ["broken"]})
