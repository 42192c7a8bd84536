import re
from importlib.util import find_spec

import pytest

from medcurate import UsageError
from medcurate.curate.base.bundled import bundled_names
from medcurate.train.config.recipe import TrainingRecipe


def settings(recipe, *names):
    stages = TrainingRecipe.load(recipe).steps()
    return {stage.name: tuple(getattr(stage, name) for name in names) for stage in stages if hasattr(stage, names[0])}


def test_aquila_med_has_the_papers_hyperparameters():
    assert settings("aquila-med", "batch_size", "learning_rate", "epochs", "scheduler", "weights") == {
        "pretrain-1": (768, 1e-4, 1, "cosine", "all"),
        "pretrain-2": (384, 1e-5, 1, "cosine", "all"),
        "sft": (128, 2e-6, 2, "cosine", "all"),
        "dpo": (64, 2e-7, 2, "cosine", "all"),
    }
    first, second, sft, dpo = TrainingRecipe.load("aquila-med").stages
    assert (first.warmup, first.max_length, second.warmup, second.max_length, dpo.beta) == (
        0.05,
        4096,
        0.01,
        4096,
        0.03,
    )
    assert (sft.max_length, sft.weight_decay, sft.dropout, sft.validation, sft.keep_best) == (2048, 0.1, 0.1, 0.1, True)


def test_hypnos_has_the_papers_hyperparameters():
    assert settings("hypnos", "learning_rate", "batch_size", "max_length", "weights", "part", "epochs") == {
        "embeddings": (5e-5, 192, 1024, "embeddings", (0, 1 / 8), 1),
        "general": (5e-5, 192, 1024, "lora", (1 / 8, 1), 1),
        "specialty": (5e-5, 192, 1024, "all", (0, 1), 3),
    }


@pytest.mark.parametrize("name", bundled_names("train"))
def test_one_switch_scales_a_recipe_down_and_keeps_its_shape(name):
    small = {"recipe": name, "small": True}
    assert TrainingRecipe.load(small).model == "distilbert/distilgpt2"
    assert {*settings(small, "batch_size", "max_tokens").values()} == {(4, 4096)}
    assert settings(small, "weights", "epochs", "mix", "part") == settings(name, "weights", "epochs", "mix", "part")


def test_a_change_outranks_the_recipe_and_the_small_switch():
    recipe = {"recipe": "hypnos", "small": True, "batch_size": 2, "stages": {"general": {"batch_size": 3}}}
    assert settings(recipe, "batch_size") == {"embeddings": (2,), "general": (3,), "specialty": (2,)}
    assert TrainingRecipe.load({**recipe, "model": "mine"}).model == "mine"


def test_a_file_builds_on_a_recipe_and_finds_its_data_beside_it(tmp_path):
    (tmp_path / "exam.jsonl").touch()
    (tmp_path / "mine.yaml").write_text("{recipe: aquila-med, learning_rate: 1e-5, skip: dpo, data: {sft: exam.jsonl}}")
    recipe = TrainingRecipe.load("mine.yaml", tmp_path)
    assert recipe.data["sft"].path == [str(tmp_path / "exam.jsonl")]
    assert recipe.data["sft"].kinds == ["conversation", "choice"]
    assert [stage.learning_rate for stage in recipe.steps()] == [1e-5] * 3


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ("loar", "Did you mean 'lora'?"),
        ({"max_step": 3}, "Did you mean 'max_steps'?"),
        ({"max_steps": 0}, "max_steps: input should be greater than 0"),
        ({"beta": 0.1}, "no stage of this recipe has the setting 'beta'"),
        ({"stages": ["stf"]}, "no kind of stage 'stf'"),
        ({"stages": []}, "stages: list should have at least 1 item"),
        ({"stages": 3}, "write 'stages' as"),
        ({"stages": [{"sft": 3}]}, "write a stage as"),
        ({"stages": ["sft", "sft"]}, "two stages are called 'sft'"),
        ({"stages": [{"sft": {"name": "../up"}}]}, "name: string should match"),
        ({"stages": ["sft", "merge"]}, "no adapter to merge"),
        ({"stages": {"lroa": {"epochs": 1}}}, "Did you mean 'lora'?"),
        ({"skip": "lora"}, "every stage is skipped"),
        ({"part": [0.5, 0.1]}, "from < to"),
        ({"keep_best": True, "validation": 0}, "keep_best compares"),
        ({"qlora": True, "weights": "all"}, "set 'weights: lora'"),
        ({"qlora": True, "accelerate": "zero3"}, "does not go with ZeRO-3"),
        ({"accelerate": "zero"}, "Did you mean 'zero3'?"),
        ({"data": "missing.jsonl"}, "no file or folder 'missing.jsonl'"),
        ({"recipe": "hypnos", "data": {"genral": "x"}}, "Did you mean 'general'?"),
        ("hypnos", "--data general=FILE"),
    ],
)
def test_a_bad_recipe_is_refused_with_its_fix(recipe, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        TrainingRecipe.load(recipe).check()


def test_a_recipe_cannot_build_on_itself(tmp_path):
    (tmp_path / "loop.yaml").write_text("recipe: loop.yaml")
    with pytest.raises(UsageError, match="builds on itself"):
        TrainingRecipe.load(tmp_path / "loop.yaml")


@pytest.mark.parametrize(
    ("option", "package"), [({"qlora": True}, "bitsandbytes"), ({"accelerate": "zero3"}, "deepspeed")]
)
def test_an_option_says_what_to_install(option, package):
    if find_spec(package):
        pytest.skip(f"{package} is installed")
    with pytest.raises(UsageError, match=f"pip install {package}"):
        TrainingRecipe.load(option).check()
