from medcurate.curate.llm import LLM, Request
from support.tiny_models import tiny_gpt2


def ask(corpus, model, *texts, **options):
    with LLM(corpus) as llm:
        replies = llm.ask(Request(f"local:{model}", [{"role": "user", "content": text}], **options) for text in texts)
        return replies, llm.meter.calls


def test_a_real_model_answers_once(corpus):
    questions = "Translate to German: Thank you.", "Answer yes or no. Is the sky blue on a clear day?"
    replies, calls = ask(corpus, "google/flan-t5-small", *questions, max_tokens=12)
    assert ("dank" in replies[0].value.lower(), replies[1].value.lower() in ("yes", "no"), calls) == (True, True, 2)
    assert ask(corpus, "google/flan-t5-small", *questions) == (replies, 0)


def test_a_reply_that_never_ends_and_a_prompt_too_long_are_failures(corpus, tmp_path):
    model = tiny_gpt2(tmp_path / "model", chatml=True)
    replies, _ = ask(corpus, model, "What is the dose?", "dose " * 500, max_tokens=2)
    assert [reply.failure for reply in replies] == ["cut_off", "rejected"]
    assert ask(corpus, model, "What is the dose?", max_tokens=2, keep_cut_off=True, read=str)[0][0].ok
