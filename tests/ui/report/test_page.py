"""The page as Chromium shows it."""

import re

import pytest

from medcurate import Corpus, Record
from medcurate.curate.pipeline.plan import move_bounds
from medcurate.curate.pipeline.runner import refresh, run_passes
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.scoring.judging import judge_report
from medcurate.store.ingest import ingest
from medcurate.store.ledger.replies import spending
from medcurate.store.ledger.verdicts import add_verdict
from medcurate.store.review.audits import audit_summaries
from medcurate.store.review.claims import set_claim
from medcurate.ui.report import write_report
from support.browser import new_page
from support.report import add_evaluations, add_reviews
from support.review import NOTATION, answer, prepare, qa

DOSE = "Give {} mg of morphine slowly into a vein, and watch the breathing and the blood pressure for an hour."
FASTING = "Stop eating solid food six hours before the operation, and stop clear drinks two hours before it."
TITLE = "</title><script>window.hacked=1</script>"


@pytest.fixture(scope="module")
def curated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curated")
    (folder / "rows.jsonl").write_text('{"question": "Why fast?", "answer": "To keep the stomach empty."}\n{broken\n')
    records = [
        Record.qa("How much morphine?", DOSE.format(5), id="five", meta={"score": 0.9}),
        Record.qa("How much morphine for a horse?", DOSE.format(50), id="fifty", meta={"score": 0.8}),
        *(Record.qa("When do I stop eating?", FASTING, id=f"copy{n}", meta={"score": 0.75}) for n in range(3)),
        Record.qa("术前要禁食多久？", "一般禁食六小时，有问题请拨打13812345678。", id="zh", meta={"score": 0.95}),
        Record.choice("Which is an opioid?", ["Fentanyl", "Ketamine"], "A", id="exam", meta={"score": 0.1}),
        qa("<img src=x>", NOTATION, score=0.2),
        qa("blank", " "),
        qa("refused", "Ketamine keeps the airway reflexes.", score=1),
    ]
    with Corpus(folder / "workspace") as corpus:
        corpus.add(records, source="<b>ward")
        ingest(corpus, folder / "rows.jsonl")
        add_verdict(
            corpus, corpus.value("SELECT seq FROM records WHERE id = 'refused'"), "drop", role="operator", who="x"
        )
        run_passes(corpus, {"passes": ["privacy", {"dedup": {"methods": ["exact", "near"]}}, "given"]})
        add_evaluations(corpus)
    with Corpus(folder / "workspace", read_only=True) as corpus:
        yield corpus


@pytest.fixture(scope="module")
def shown(browser, curated, tmp_path_factory):
    with new_page(browser) as page:
        page.goto(write_report(curated, tmp_path_factory.mktemp("page") / "report.html", title=TITLE).as_uri())
        yield page


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def rows(page, selector):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{selector} tbody tr").evaluate_all(script)


def test_nothing_is_fetched_or_run_and_text_shows_as_typed(shown):
    assert shown.requests == [shown.url]
    assert not shown.errors and shown.evaluate("window.hacked") is None
    assert shown.locator("script, img, link, iframe, [style], [src], a:not([href^='#'])").count() == 0
    assert NOTATION in texts(shown, "#reasons dd")
    assert shown.title() == shown.locator("h1").inner_text() == TITLE
    assert "<b>ward" in shown.locator("#mix-source").inner_text()


def test_the_policy_lets_in_the_pages_own_style_and_no_other(shown):
    shown.evaluate("document.head.insertAdjacentHTML('beforeend', '<style>.tiles {display: none}</style>')")
    assert shown.evaluate("getComputedStyle(document.querySelector('.tiles')).display") == "flex"


def test_the_figures_are_the_stores(shown, curated):
    funnel = curated.status()
    for fate in ("kept", "review", "dropped", "unreadable"):
        assert getattr(funnel, fate) > 0
        assert texts(shown, f"#count-{fate} b") == [str(getattr(funnel, fate))]
    for fate in ("dropped", "review"):
        assert sum(map(int, texts(shown, f".{fate}-reason .num"))) == getattr(funnel, fate)
    left = [funnel.input, funnel.input - 1, *(step.kept + step.review for step in funnel.passes)]
    assert texts(shown, "#funnel b.num") == list(map(str, [*left, funnel.kept + funnel.review, funnel.kept]))
    scored = funnel.passes[-1]
    assert texts(shown, ".zones b") == [str(scored.dropped), str(scored.review), str(scored.kept)]
    assert rows(shown, "#mix-language") == [["English", "10 90.9%", "3 75%"], ["Chinese", "1 9.1%", "1 25%"]]
    assert texts(shown, "#privacy .line") == ["Phone numbers 1"]


def test_the_zones_end_at_the_bounds(shown):
    edges = "all => all.map(each => each.getBBox().x)"
    ticks = dict(zip(texts(shown, "#scores svg > text"), shown.locator("#scores svg > text").all(), strict=True))
    places = [ticks[tick].evaluate("tick => tick.x.baseVal[0].value") for tick in ("0.2", "0.8")]
    expected = [places[0] + (places[1] - places[0]) * (bound - 0.2) / 0.6 for bound in (0.3, 0.7)]
    assert shown.locator("#scores .zone").evaluate_all(edges)[1:] == pytest.approx(expected, abs=1)


def test_duplicates_are_grouped_and_a_saved_pair_has_its_difference_marked(shown):
    assert texts(shown, "#duplicates figcaption") == ["3 records say the same"]
    assert texts(shown, "#guard .id") == ["five", "fifty"]
    assert {"5", "50"} <= set(texts(shown, "#guard .record mark.differs"))
    assert "It kept 1 pair apart" in shown.locator("#guard").inner_text()


def test_evaluations_have_intervals_rounds_and_ablations(shown):
    assert texts(shown, ".test:has-text('mmlu') thead th")[1:4] == ["distilbert/distilgpt2", "adapter", "adapter (2)"]
    found = rows(shown, "#evaluations")
    assert ["Accuracy", "31.5 25.5 to 37.5", "41.5 35.5 to 47.5", "36.5 30.5 to 42.5"] in found
    assert ["Losses", "30.0 21.0 to 39.0"] in found
    assert ["Loss (lower is better)", "3.500 3.400 to 3.600", "3.510 3.410 to 3.610", "3.375 3.275 to 3.475"] in found
    assert texts(shown, ".ablation .forest .num")[-1] == "-0.125 -0.145 to -0.105"
    heights = shown.locator(".rounds figure:first-child .c0 circle").evaluate_all("all => all.map(c => c.getBBox().y)")
    assert len(heights) == 3 and heights == sorted(set(heights))  # The scores fall from round to round.
    assert "adapter beats adapter (2)." in shown.content()
    assert "someone" not in shown.content() and "/srv" not in shown.content()


def test_it_fits_a_phone_in_both_languages_and_prints_its_folded_examples(page, shown, curated, tmp_path):
    page.set_viewport_size({"width": 360, "height": 700})
    for url in (shown.url, write_report(curated, tmp_path / "zh.html", language="zh").as_uri()):
        page.goto(url)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert texts(page, "h1") == ["数据筛选报告"]
    visible = "document.querySelector('details:not([open]) .record').checkVisibility()"
    assert not page.evaluate(visible)
    page.emulate_media(media="print")
    assert page.evaluate(visible)


def test_audits_calibrations_rankings_and_agreement(corpus, page, tmp_path):
    calibration = add_reviews(corpus)
    page.goto(write_report(corpus, tmp_path / "report.html").as_uri())
    after = audit_summaries(corpus)[0]["after"]
    assert texts(page, ".audit .num")[1] == f"100.0% {100 * after['low']:.1f} to 100.0"
    assert calibration.applied and texts(page, "#claim p") == set_claim(corpus).lines
    assert any(line.startswith("Certificate of") for line in set_claim(corpus).lines)
    total, *states, _ = map(int, re.findall(r"\d+", texts(page, "#review > p")[0]))
    assert total == sum(states)
    assert rows(page, ".ranking") == [["adapter", *["2.00 ± 0.00"] * 3], ["base", *["1.00 ± 0.00"] * 3]]
    assert rows(page, "#review")[0][2:] == ["2", "1.00"]

    move_bounds(corpus, "given", 0.1, 0.05, set_by="operator")
    refresh(corpus)
    page.goto(write_report(corpus, tmp_path / "report.html").as_uri())
    assert "is stale" in texts(page, "#claim")[0] and "Certificate of" not in page.content()
    corpus.add([qa("late", score=1)])
    page.goto(write_report(corpus, tmp_path / "report.html").as_uri())
    assert "has changed since" in texts(page, "#claim p")[0] and page.locator(".audit").count() == 0


def test_the_summary_claims_no_more_than_is_known_and_shows_what_was_kept(shown, curated):
    assert texts(shown, "#claim")[0].startswith("Unchecked")
    summary = shown.locator("header").inner_text()
    assert "can go into" not in summary and "identifiers may remain" in summary and "checked the facts" in summary
    assert sorted(texts(shown, "#sample .id")) == sorted(record.id for record in curated.select())
    assert {row[0]: row[1] for row in rows(shown, "#sources")} == {"<b>ward": "10", "rows.jsonl": "1"}
    assert rows(shown, "#reasons") == [["rows.jsonl", "Not valid JSON", "1"]]
    assert texts(shown, "#guard figcaption") == ["Difference: a number"]


def test_physicians_drops_go_by_their_reason_and_speakers_by_name(corpus, page, tmp_path):
    visit = Record(
        "conversation", ["assistant", "user", "assistant"], ["Any pain?", "No.", "Good."], id="visit", meta={"score": 1}
    )
    prepare(corpus, [qa("held"), qa("sampled", score=1), qa("poor", score=0), visit])
    draw_audit(corpus)
    for name, queue in (("held", "quality"), ("sampled", "sample")):
        answer(corpus, name, queue=queue, verdict="reject", reason="wrong")
    page.goto(write_report(corpus, tmp_path / "report.html", language="zh").as_uri())
    assert texts(page, ".dropped-reason .line")[0].startswith("医生剔除：医学错误")
    assert texts(page, ".dropped-reason .num") == ["2", "1"]
    assert texts(page, "#sample dt") == ["医生", "用户", "医生"]
    assert texts(page, ".remark") == ["自动检查评分过低"]


def test_judges_and_cost(corpus, page, provider, tmp_path):
    judges = ["openai:judge-2025-01-31", "openai:unpriced"]
    corpus.add([qa(f"n{score}", f"An answer worth SCORE={score}.") for score in (2, 8, 9)])
    prices = {judges[0]: {"input_price": 1000, "output_price": 2000}}
    run_passes(corpus, {"passes": ["privacy", {"cross_filter": {"judges": judges}}], "llm": {"models": prices}})
    page.goto(write_report(corpus, tmp_path / "report.html").as_uri())
    mean = judge_report(corpus)["judges"][0]["mean"]
    first, _, agreement = rows(page, "#judges")
    assert first == [judges[0], "3", "", f"{mean:.2f}", "66.7%", "0"]
    assert agreement[1:] == ["3", "100%", "1.00", "0.00"]
    cost = page.locator("#cost").inner_text()
    assert f"cost {spending(corpus)[0]['cost']:.2f} for 3 calls" in cost and "No price is known for 3 calls" in cost
