import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate.curate.review import forms
from medcurate.curate.review.corrections import boxes, corrected_texts
from medcurate.curate.review.items import as_content, seqs_in
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.sections import sections
from medcurate.curate.review.wording import Refusal, wording
from medcurate.store import UsageError
from medcurate.store.records import Record
from medcurate.store.review import reviews
from support.review import PHONE, answer, dialogue, item_of, pair, prepare, qa


def names(corpus):
    return [item.content["id"] for item in reviews.items(corpus)]


def test_the_least_certain_come_first_and_a_second_push_changes_nothing(corpus):
    scores = {"sure": 0.9, "high": 0.68, "middle": 0.5, "low": 0.4, "poor": 0.1}
    assert prepare(corpus, [qa(name, score=score) for name, score in scores.items()], limit=2) == 2
    assert queue_borderline(corpus, limit=2) == 0
    assert names(corpus) == ["middle", "low"]
    answer(corpus, "middle", verdict="accept")
    assert queue_borderline(corpus, limit=2) == 1
    assert names(corpus) == ["middle", "low", "high"]


def test_a_record_with_copies_goes_before_one_without(corpus):
    copies = [Record.qa("Same?", "Same.", id=f"copy{n}") for n in range(3)]
    prepare(corpus, [qa("alone"), *copies], {"passes": ["copies", "given"]})
    assert names(corpus) == ["copy0", "alone"]


def test_text_is_redacted_even_if_the_recipe_does_not(corpus):
    prepare(corpus, [qa("a@example.org", f"请拨打电话{PHONE}")], {"passes": ["given"]})
    [item] = reviews.items(corpus)
    sent = json.dumps([item.item, item.content])
    assert "[PHONE_1]" in sent
    assert PHONE not in sent and "a@example.org" not in sent


def test_only_the_privacy_queue_shows_identifiers(corpus):
    prepare(corpus, [qa("a", f"请拨打电话{PHONE}")], {"passes": [{"privacy": {"action": "review"}}, "given"]})
    answer(corpus, "a", verdict="identifier")
    queue_borderline(corpus)
    shows = {item.form: PHONE in "".join(s.as_text() for s in sections(item)) for item in reviews.items(corpus)}
    assert shows == {"identifier": True, "quality": False}


def test_forms_follow_the_record_unless_a_language_is_chosen(corpus):
    prepare(corpus, [qa("a"), Record.qa("能吃饭吗？", "术前六小时禁食。")])
    assert [item.queue for item in reviews.items(corpus)] == ["quality-en", "quality-zh"]
    assert prepare(corpus, [qa("b")], language="zh") == 1
    assert forms.asks(item_of(corpus, "b"))[0].options["reject"] == "不通过"
    with pytest.raises(UsageError, match="no forms in 'fr'"):
        queue_borderline(corpus, language="fr")


def test_both_languages_have_the_same_forms():
    def shape(words):
        return [(key, shape(value)) for key, value in words.items()] if isinstance(words, dict) else type(words)

    assert shape(wording("en")) == shape(wording("zh"))


def test_a_topic_form_names_the_subject_and_says_why(corpus):
    record = Record.qa("Will the scar fade?", "Yes. It is done under general anesthesia.", id="a")
    prepare(corpus, [record], {"passes": [{"keyword": {"terms": "anesthesia", "keep_at": 9, "drop_at": 0}}]})
    shown = {section.name: section.as_text() for section in sections(item_of(corpus, "a"))}
    assert shown["topic"] == "Anesthesia and perioperative care"
    assert shown["why"] and not re.search(r"keyword|score", shown["why"])


def test_the_chosen_answer_of_a_pair_has_no_fixed_place(corpus):
    prepare(corpus, [pair(f"operation {n}") for n in range(12)])
    items = reviews.items(corpus)
    assert {item.hidden["chosen"] for item in items} == {"A", "B"}
    assert all(item.content["answers"][item.hidden["chosen"]] == "Fast for six hours." for item in items)
    assert not re.search("chosen|as given", json.dumps([item.content for item in items]))
    assert [seqs_in(item.item) for item in items] == [{item.seq} for item in items]


def item_for(record):
    return reviews.Item("x", "quality-en", "quality", "quality", "en", {"records": [as_content(record)]})


@given(st.lists(st.text(min_size=1).map(lambda text: f"x{text}"), min_size=2, max_size=12), st.data())
def test_each_turn_is_corrected_on_its_own(texts, data):
    item = item_for(dialogue(*texts))
    filled = {name: texts[place] for name, place in boxes(item).items()}
    assert len(filled) == len(texts) and set(filled) <= {ask.name for ask in forms.asks(item)}
    assert corrected_texts(item, filled) == texts
    name, place = data.draw(st.sampled_from(sorted(boxes(item).items())))
    assert corrected_texts(item, {**filled, name: "Give 5 mg."}) == [*texts[:place], "Give 5 mg.", *texts[place + 1 :]]


def test_the_one_box_of_release_0_1_is_read_by_its_dividers_and_never_by_a_guess():
    item = item_for(dialogue("Q1", "Give 50 mg.", "Q2", "Twice a day."))
    start = "--- 1. Answer ---\nGive 50 mg.\n\n--- 2. Answer ---\nTwice a day."
    edited = start.replace("50", "5").replace("\n", "\r\n")
    assert corrected_texts(item, {"corrected_text": edited}) == ["Q1", "Give 5 mg.", "Q2", "Twice a day."]
    for spoilt in (start.replace("--- 2. Answer ---", ""), "Give 5 mg.", start.replace("Twice a day.", "")):
        with pytest.raises(Refusal):
            corrected_texts(item, {"corrected_text": spoilt})


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("a", "A"),
        ("A. Naloxone", "A"),
        ("（Ａ）naloxone", "A"),
        ("Naloxone", "A"),
        ("C, A", "AC"),
        ("A. Naloxone\nC. Cab", "AC"),
        ("Cab", "C"),
    ],
)
def test_a_key_is_taken_as_it_is_shown(typed, key):
    item = item_for(Record.choice("Which?", ["Naloxone", "Flumazenil", "Cab"], "B"))
    assert corrected_texts(item, {"turn_5": typed})[4] == key


@pytest.mark.parametrize("typed", ["E", "B. Naloxone", "the first"])
def test_a_key_that_names_no_one_option_is_refused(typed):
    with pytest.raises(Refusal, match="A, B"):
        corrected_texts(item_for(Record.choice("Which?", ["Naloxone", "Flumazenil"], "B")), {"turn_4": typed})
