import pytest

from medcurate import Recipe, Record, UsageError, run_passes
from medcurate.curate.pipeline.dry_run import estimate
from medcurate.curate.pipeline.runner import refresh
from medcurate.curate.scoring.judging import judge_report
from medcurate.store.base.errors import Paused
from medcurate.ui.cli.llm import show_judges
from support.provider import JUNK, REFUSAL, serving
from support.replies import judgement

JUDGES = ["openai:one", "anthropic:two"]


def recipe(llm=None, **options):
    return {"passes": ["privacy", {"cross_filter": {"judges": JUDGES, **options}}], "llm": llm or {}}


def add(corpus, *answers, **fields):
    corpus.add(Record.qa("What helps a sore throat?", answer, **fields) for answer in answers)


def decisions(corpus, *columns):
    rows = corpus.sql("FROM decisions WHERE pass = 'cross_filter' ORDER BY seq")
    return [tuple(row[column] for column in columns) for row in rows]


def test_six_and_below_is_dropped_and_moving_the_bounds_costs_nothing(corpus, provider):
    add(corpus, *(f"SCORE={score}" for score in (0, 1, 6, 6.5, 7, 10)))
    run_passes(corpus, recipe())
    assert decisions(corpus, "score", "verdict") == [
        (0, "drop"),
        (1, "drop"),
        (6, "drop"),
        (6.5, "review"),
        (7, "keep"),
        (10, "keep"),
    ]
    assert "Sound advice." in decisions(corpus, "reason")[0][0]
    assert run_passes(corpus, recipe(keep_at=1, drop_at=0)).kept == 5
    assert len(provider.calls) == 12


def test_no_model_judges_what_it_wrote(corpus, provider):
    add(corpus, "Real.")
    add(corpus, "By one.", generator="one")
    add(corpus, "By two.", generator="anthropic:two")
    run_passes(corpus, recipe())
    seen = sorted((call.data("sample").rpartition(": ")[2], call.model) for call in provider.calls)
    assert seen == [("By one.", "two"), ("By two.", "one"), ("Real.", "one"), ("Real.", "two")]
    run_passes(corpus, recipe(judges=["openai:one"]))
    assert decisions(corpus, "verdict", "code")[1] == ("review", "no_independent_judge")


@pytest.mark.parametrize(
    ("second", "outcome"),
    [
        (judgement(10, harmful=True), ("review", "harm_flag")),
        (judgement(10, safety=2), ("review", "harm_flag")),
        (judgement(2), ("review", "judges_disagree")),
        (judgement(6), ("review", "judges_disagree")),
        ("评分：8", ("keep", None)),
    ],
)
def test_doubt_goes_to_review_whatever_the_mean(corpus, provider, second, outcome):
    provider.reply = lambda call: judgement(9) if call.model == "one" else second
    add(corpus, "Warm drinks.")
    run_passes(corpus, recipe())
    assert decisions(corpus, "verdict", "code") == [outcome]


@pytest.mark.parametrize("fault", [JUNK, REFUSAL, judgement(11)])
def test_a_failure_is_a_row_like_any_other_and_only_it_is_retried(corpus, provider, fault):
    add(corpus, "Warm drinks.", "Rest.")
    provider.script = [fault]
    funnel = run_passes(corpus, recipe({"concurrency": 1}))
    assert (funnel.kept, funnel.failed) == (1, 1)
    assert decisions(corpus, "verdict", "score") == [("failed", None), ("keep", 8)]
    assert run_passes(corpus, recipe()).kept == 2
    assert len(provider.calls) == 5


def test_only_redacted_text_is_sent(corpus, provider):
    add(corpus, "Write to jane.roe@example.org or call 13812345678.")
    unguarded = {"passes": [{"cross_filter": {"judges": JUDGES}}, "privacy"]}
    with pytest.raises(UsageError, match="send_unredacted"):
        run_passes(corpus, unguarded)
    run_passes(corpus, recipe())
    assert [("jane.roe" in call.text, "1381" in call.text) for call in provider.calls] == [(False, False)] * 2
    run_passes(corpus, {**unguarded, "llm": {"send_unredacted": True}})
    assert "jane.roe" in provider.calls[-1].text


def test_the_estimate_matches_the_run_and_a_budget_leaves_the_rest_pending(corpus, provider):
    add(corpus, *(f"Advice number {n}." for n in range(10)))
    prices = {"models": {judge: {"input_price": 1, "output_price": 2} for judge in JUDGES}}
    guess = estimate(corpus, recipe(prices))
    assert (guess.calls, provider.calls) == (20, [])
    assert guess.cost == pytest.approx(sum(c.input_tokens + 2 * c.output_tokens for c in guess.charges) / 1e6)
    with pytest.raises(Paused):
        run_passes(corpus, recipe({"max_calls": 7}))
    assert (len(corpus.select("kept")), len(corpus.select("pending"))) == (3, 7)
    assert estimate(corpus, recipe()).calls == 13
    assert run_passes(corpus, recipe({"batch": True})).kept == 10
    assert (len(provider.calls), estimate(corpus, recipe()).calls) == (20, 0)


def test_the_judges_are_reported(corpus, provider, capsys):
    scores = {"one": [9, 8, 2, 3], "two": [8, 3, 2, 1]}
    provider.reply = lambda call: judgement(scores[call.model][int(call.data("sample")[-1])])
    add(corpus, *(f"Advice {n}" for n in range(4)))
    run_passes(corpus, recipe())
    report = judge_report(corpus)
    assert [(row["judge"], row["mean"], row["histogram"][8]) for row in report["judges"]] == [
        ("anthropic:two", 3.5, 1),
        ("openai:one", 5.5, 1),
    ]
    [agreement] = report["agreement"]
    assert (agreement["same_verdict"], agreement["kappa"], agreement["mean_gap"]) == (0.75, 0.5, 2)
    show_judges(report)
    assert "anthropic:two and openai:one" in capsys.readouterr().out


def test_a_users_prompt_replaces_ours_and_voids_the_old_scores(corpus, provider, tmp_path):
    corpus.add([Record.qa("咽痛怎么办？", "多喝温水。")])
    run_passes(corpus, recipe())
    assert "资深医师" in provider.calls[0].text
    (tmp_path / "judge.yaml").write_text('en: {user: "Be strict.\\n{{sample}}"}')
    run_passes(corpus, recipe(prompts=str(tmp_path)))
    assert ["Be strict." in call.text for call in provider.calls] == [False, False, True, True]


def test_a_namesake_on_another_server_is_asked_again(corpus, provider, monkeypatch):
    add(corpus, "Warm drinks.")
    run_passes(corpus, recipe(judges=JUDGES[:1]))
    with serving() as other:
        monkeypatch.setenv("OPENAI_BASE_URL", f"{other.url}/v1")
        run_passes(corpus, recipe(judges=JUDGES[:1]))
    monkeypatch.delenv("OPENAI_BASE_URL")
    assert (len(other.calls), refresh(corpus).kept) == (1, 1)


@pytest.mark.parametrize("judges", [[], ["gpt"], ["openai:"], ["openai:a", "openai:a"]])
def test_bad_judges_are_refused(judges):
    with pytest.raises(UsageError, match="judges"):
        Recipe.load(recipe(judges=judges))
