"""What a clinician is shown."""

import json

import polars as pl
import pytest

from medcurate.curate.base.passes import RecordPass
from medcurate.curate.review.ranking import read_answers, unsigned
from medcurate.curate.review.sections import sections
from medcurate.store.records import Record
from support.review import answer, item_of, prepare, qa


class Doubting(RecordPass):
    """Stands in for a judge."""

    name = "doubting"

    def measure(self, batch, context):
        passages = [{"source": "guide.pdf", "place": "p. 12", "text": "At most 4 g a day."}]
        details = json.dumps({"faulty_sentences": ["Take 40 g."], "passages": passages})
        return batch.select("seq", verdict=pl.lit("review"), reason=pl.lit("too much"), details=pl.lit(details)).drop(
            "seq"
        )


def shown(corpus, name):
    return {section.name: section for section in sections(item_of(corpus, name))}


def marked(section):
    return [text for turn in section.turns for text, is_marked in turn.pieces() if is_marked]


def test_the_judges_faulty_sentence_is_marked_beside_its_references(corpus):
    prepare(corpus, [qa("a", "Rest. Take 40 g. Drink.")], {"passes": ["doubting"]})
    form = shown(corpus, "a")
    assert marked(form["record"]) == ["Take 40 g."] and form["why"].as_text() == "too much"
    assert form["passages"].as_text() == "[guide.pdf · p. 12]\nAt most 4 g a day."


@pytest.mark.parametrize(("language", "named"), [("en", "They differ in a number."), ("zh", "两条的数值不同。")])
def test_a_difference_is_named_and_quoted_above_the_pair(corpus, language, named):
    long = "The drug is taken with water after a meal, and a nurse checks on the patient in the evening. " * 3
    records = [
        Record.qa("What is the daily dose of furosemide?", f"{long}Give {dose} mg a day.", id=str(dose))
        for dose in (40, 400)
    ]
    prepare(corpus, records, {"passes": [{"dedup": {"methods": ["exact", "near"]}}]}, language=language)
    form = shown(corpus, "40")
    assert list(form) == ["notice", "difference", "first", "second"]
    assert form["difference"].turns[0].text == named and marked(form["difference"]) == ["40", "400"]
    assert (marked(form["first"]), marked(form["second"])) == (["40"], ["400"])


def test_a_pair_that_is_turned_round_takes_its_reasoning_along(corpus):
    roles = ["user", "reasoning", "chosen", "reasoning", "rejected"]
    prepare(corpus, [Record("preference", roles, ["Eat?", "Why no", "No.", "Why yes", "Yes."], id="a")])
    assert [turn.text for turn in shown(corpus, "a")["question"].turns] == ["Eat?"]
    answer(corpus, "a", verdict="AB".replace(item_of(corpus, "a").hidden["chosen"], ""))
    assert [list(record.texts) for record in corpus.select()] == [["Eat?", "Why yes", "Yes.", "Why no", "No."]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("As GPT-4o, I cannot examine you.", "As [MODEL], I cannot examine you."),
        ("我是ChatGLM3-6B，由清华大学和智谱AI共同训练。", "我是[MODEL]，由[MODEL]共同训练。"),
        ("I'm Claude 3.5 Sonnet, made by Anthropic. Take 5 mg.", "I'm [MODEL], made by [MODEL]. Take 5 mg."),
        ("I am Zorblax, an AI model developed by Acme Labs.", "I am [MODEL], an AI model developed by [MODEL]."),
        ("我叫小济，是由某某科技研发的医疗大模型。", "我叫[MODEL]，是由[MODEL]研发的医疗大模型。"),
        ("Claude Bernard-Horner syndrome is rare. Meta-analyses agree.", None),
        ("Ozempic is made by Novo Nordisk. GPT 45 U/L is a raised value.", None),
        ("该药由辉瑞研发，不要只看百度。I am sorry. As Dr notes say, rest.", None),
    ],
)
def test_a_ranking_shows_no_models_or_makers_name_and_spares_the_medicine(text, expected):
    assert unsigned(text, ["a", "b"]) == (expected or text)


def test_a_column_that_holds_no_answers_is_not_ranked(tmp_path):
    rows = [f"Why {n}?,Because of reason {n}.,It is hard to say {n}.,Cardiac,{n},Seen." for n in range(4)]
    (file := tmp_path / "answers.csv").write_text("\n".join(["question,ours,theirs,ward,minutes,notes", *rows]))
    told = []
    assert set(read_answers([file], say=told.append)["Why 0?"]) == {"ours", "theirs"}
    assert "minutes, notes, ward" in told[0]
    assert set(read_answers([file], ["ours", "notes"])["Why 0?"]) == {"ours", "notes"}
