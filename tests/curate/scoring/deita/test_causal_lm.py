import pytest
import torch

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.curate.base.context import Context
from medcurate.curate.models.likelihood import CausalModel
from medcurate.curate.pipeline.recipe import build_pass
from medcurate.curate.scoring.deita.causal_lm import expectations
from medcurate.curate.scoring.deita.choose import choose
from medcurate.store import Monitor, UsageError
from support.scores import PAIRS, SOUND, decided, qa_records, with_verdict
from support.tiny_models import tiny_llama

MODEL = "distilbert/distilgpt2"
PROMPTS = read_yaml(BUNDLED / "deita/digits.yaml")


def direct(model, prompt, digits):
    """The expectation, from one plain forward pass."""
    tokens = [model.tokenizer.bos_token_id, *model.tokenizer.encode(prompt, add_special_tokens=False)]
    with torch.no_grad():
        logits = model.model(torch.tensor([tokens])).logits[0, -1, model.tokenizer.convert_tokens_to_ids(digits)]
    return float(logits.float().softmax(0) @ torch.arange(1.0, 7))


def test_the_pass_reads_the_expected_digit_and_refuses_a_language_that_the_model_spells_in_bytes(corpus):
    corpus.add(qa_records([*SOUND["en"][3:], SOUND["zh"][0]]))
    found, model = decided(corpus, "deita", scorer=MODEL), CausalModel.load(MODEL)
    tolerance = 0.005 if model.model.dtype == torch.float32 else 0.25
    for number, (question, answer) in enumerate(SOUND["en"][3:]):
        for name, prompt in PROMPTS.items():
            # GPT-2 joins the space to the digit.
            expected = direct(model, prompt.format(question=question, answer=answer)[:-1], [f"Ġ{n}" for n in "123456"])
            assert found[f"r{number}"]["details"][name] == pytest.approx(expected, abs=tolerance)
    assert with_verdict(found, "failed") == {"r2"}
    assert "cannot read Chinese" in found["r2"]["reason"]


def test_a_llama_model_is_read_on_bare_digits(tmp_path):
    model = CausalModel.load(tiny_llama(tmp_path), exact=True)
    prompts = [PROMPTS["complexity"].format(question=question) for question, _ in PAIRS[:3]]
    digits = [model.tokenizer.tokenize(f"\n{n}")[-1] for n in "123456"]
    assert expectations(model, prompts) == pytest.approx([direct(model, text, digits) for text in prompts], abs=1e-4)


def test_a_long_answer_is_cut_and_the_prompt_stays_whole(corpus, monkeypatch):
    model, seen = CausalModel.load(MODEL, window=96), []
    monkeypatch.setattr(CausalModel, "load", lambda name: model)
    monkeypatch.setattr(model, "_fit", lambda context, _, fit=model._fit: seen.append(fit(context, [])) or seen[-1])
    corpus.add(qa_records([("What is {answer}?", "gout and " * 500)]))
    assert decided(corpus, "deita", scorer=MODEL)["r0"]["score"] >= 1
    prompt = model.tokenizer.decode(seen[-1][1:])
    assert prompt.startswith(PROMPTS["quality"][:30])
    assert "What is {answer}?" in prompt
    assert prompt.endswith("##Quality:")


def test_the_released_models_are_not_trusted_with_chinese():
    assert not any(map(choose("deita").reads, ("zh", "mixed", "other")))


def test_own_prompts_are_checked_before_any_work(tmp_path):
    (tmp_path / "digits.yaml").write_text("complexity: '{question}'\nquality: 'Rate it: '\n")
    with pytest.raises(UsageError, match="'quality' that holds"):
        choose(MODEL, prompts=tmp_path).check()


THEIR_SOURCE = """
raise SystemExit("this file must be read, not run")

class Llama_Scorer:
    @property
    def complexity_template(self):
        template = ("How hard? {instruction}  \\n" "Level: ")
        return template

    @property
    def quality_template(self):
        return "How good? {instruction} / {output} \\nLevel: "
"""
THEIR_FORMATS = {
    "complexity": "How hard? {question}  \nLevel: ",
    "quality": "How good? {question} / {answer} \nLevel: ",
}


def test_the_released_scorers_say_so_when_their_own_format_is_not_in_use(corpus):
    notices, released = [], build_pass({"deita": {"scorer": "deita"}})
    released.prepare(corpus.select(), Context(corpus, Monitor(notices.append)))
    assert "llama_scorer.py" in notices[0].message
    assert "not in the format" in choose("deita").label
    assert not choose(MODEL).caveat


def test_their_format_is_read_from_their_package_or_from_a_copy_of_its_file(tmp_path, monkeypatch):
    folder = tmp_path / "deita/selection/scorer"
    folder.mkdir(parents=True)
    for path in (tmp_path / "deita/__init__.py", folder / "llama_scorer.py"):
        path.write_text(THEIR_SOURCE)
    pointed_to = build_pass({"deita": {"scorer": "deita", "prompts": str(folder)}})._scorer
    monkeypatch.syspath_prepend(tmp_path)
    for scorer in (pointed_to, choose("deita")):
        assert (scorer._prompts, scorer.caveat) == (THEIR_FORMATS, "")
    assert choose(MODEL)._prompts == PROMPTS
