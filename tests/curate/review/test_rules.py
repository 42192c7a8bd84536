"""The four rules of review, after every event of random histories. REVIEW_SEEDS=0-99 plays more of them."""

import json
import os
import re

import pytest

from medcurate import Corpus
from medcurate.curate.review.corrections import boxes, is_box
from medcurate.curate.review.sections import sections
from support.review import PHONE
from support.review_history import NICKNAME, History

FIRST, LAST = map(int, os.environ.get("REVIEW_SEEDS", "0-1").split("-"))


@pytest.fixture(scope="module", params=range(FIRST, LAST + 1))
def history(request, tmp_path_factory):
    with Corpus(tmp_path_factory.mktemp("history")) as corpus:
        return History(corpus, request.param).play(18)


def answers(now):
    return [(now.items[name], form) for (name, _), form in now.said.items()]


def rulings(now, seq):
    return [
        (item, form) for item, form in answers(now) if item.adjudicates and item.seq == seq and item.form == "quality"
    ]


def edits(form):
    return [text for name, text in form.items() if is_box(name)]


def test_what_a_person_enters_is_applied_as_meant_or_refused_aloud(history):
    for now in history.moments:
        for seq, texts in now.kept.items():
            for place, text in enumerate(texts):
                assert history.edits[text] == (seq, place) if text in history.edits else f"turn {place}." in text
        looked_again = {item.hidden.get("follows") for item in now.items.values() if item.state == "settled"}
        for item, form in answers(now):
            finds_fault = form["verdict"] in ("reject", "correct", "missed") or edits(form)
            if finds_fault and item.seq in now.kept and not rulings(now, item.seq) and item.item not in looked_again:
                mended = now.kept[item.seq]
                assert edits(form) and item.state == "settled", (now.event, item.item, form)
                assert edits(form)[0] in mended or mended[history.edits[edits(form)[0]][1]] in history.edits
        for (name, reviewer), form in now.fresh.items():
            item = now.items[name]
            if "comment" in form:
                assert any(f"{item.content['id']} ({reviewer})" in warning for warning in now.warnings)
                assert item.state != "open" or name in now.notices


def test_authority_has_an_order(history):
    for now in history.moments:
        said = answers(now)
        released = {item.seq for item, form in said if form["verdict"] == "identifier"}
        for seq in now.kept:
            assert PHONE not in now.originals[seq].texts[0] or seq in released, (now.event, seq)
        for item in now.showable:
            assert item.form == "identifier" or "[PHONE" not in json.dumps(item.content) or item.seq in released
        if any("names" in form for _, form in said):
            shown = [item.content["records"] for item in now.items.values()]
            assert NICKNAME not in json.dumps([now.kept, shown])
        for item, form in said:
            barred = form["verdict"] == "missed" or ("harm" in form and not rulings(now, item.seq))
            if barred:
                assert all(now.originals[seq].texts != now.originals[item.seq].texts for seq in now.kept), now.event
            if item.adjudicates and len(rulings(now, item.seq)) == 1 and "comment" not in form:
                outcome = now.items[item.adjudicates].outcome or {"verdict": None}
                assert outcome["verdict"] in (
                    "correct" if edits(form) else form["verdict"],
                    *[None] * bool(edits(form)),
                )
                assert form["verdict"] != "reject" or item.seq not in now.kept
        shown = {
            (i.seq, doubt["pass"])
            for i, form in said
            if form["verdict"] != "reject"
            for doubt in i.content.get("why", [])
        }
        for seq in now.kept:
            meta = now.originals[seq].meta
            assert "flag" not in now.passes or meta["flag"] == "keep" or (seq, "flag") in shown
            assert meta["score"] >= (0.7 if "given" in now.passes else 0.4) or (seq, "given") in shown


def test_a_claim_says_what_it_covers(history):
    for now in history.moments:
        sampled = any(item.queue.startswith(("sample", "adjudication-sample")) for item, _ in answers(now))
        assert sampled or now.claims or now.claim.status == "unchecked"
        assert now.claim.statements or now.claim.status == "unchecked"
        if now.claim.status in ("certified", "audited"):
            judged = [now.originals[item.seq].texts for item, _ in answers(now)]

            def rest(kept, judged=judged, now=now):
                return {seq: texts for seq, texts in kept.items() if now.originals[seq].texts not in judged}

            assert any(rest(kept) == rest(now.kept) for kept in now.claims.values()), now.event


def test_a_clinician_can_decide_at_a_glance(history):
    for item in {item.item: item for now in history.moments for item in now.showable}.values():
        shown = {section.name: section for section in sections(item)}
        for reason in (turn.text for turn in shown["why"].turns if not turn.label) if "why" in shown else ():
            assert not re.search(r"given|flag|privacy|\d", reason)
            assert bool(re.search("[a-z]", reason)) == (item.language == "en")
        for name, place in boxes(item).items():
            turn = shown["record"].turns[place]
            assert turn.text == item.content["records"][0]["texts"][place]
            assert not name.startswith("turn_") or turn.label.startswith(f"{name[5:]}. ")
