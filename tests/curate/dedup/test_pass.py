import json
import subprocess
import sys

import pytest

from medcurate import MedcurateError, Record
from medcurate.curate.base.reasons import word_reason
from medcurate.curate.dedup import version
from medcurate.curate.dedup.search import compare_pairs as guard
from medcurate.curate.dedup.search import pool
from medcurate.curate.models import embeddings
from medcurate.store.ledger.verdicts import add_verdict
from support.dedup import codes, dedup
from support.shared import shared

CHEAP = {"methods": ["exact", "near"]}
QUESTION = "How much amlodipine do I take for high blood pressure?"
ANSWER = "Take 5 mg of amlodipine in the morning, and call the clinic about swollen ankles or a racing heart."
YES, NO = (
    Record.qa("Can I take ibuprofen with warfarin?", text) for text in ("Yes, that is fine.", "No. It makes you bleed.")
)


def spied(monkeypatch, module, name):
    """The arguments of each call, which still goes through."""
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given, **named: calls.append(given) or real(*given, **named))
    return calls


@pytest.mark.parametrize(("name", "dropped"), [("same", "b"), ("distinct", "")])
def test_the_shared_cases(corpus, name, dropped):
    rows = map(json.loads, shared(f"cases/dedup_{name}.jsonl").read_text(encoding="utf-8").splitlines())
    for found in dedup(corpus, [Record.qa(row["question"], row["answer"], id=row["id"]) for row in rows]):
        assert found["duplicate_of"] == (found["id"][:-1] + "a" if found["id"][-1] == dropped else None)


def test_of_many_copies_the_first_stays_and_all_point_to_it(corpus):
    texts = ["腰麻后头痛应卧床休息并多喝水。"] * 1000 + ["腰麻后头痛应卧床休息并多喝水。祝您早日康复！"] * 2
    found = dedup(corpus, map(Record.document, texts), **CHEAP)
    assert codes(found) == [None] + ["exact"] * 999 + ["near"] * 2
    assert {each["duplicate_of"] for each in found[1:]} == {found[0]["id"]}


def test_a_guarded_record_names_the_words_that_differ(corpus, medcurate):
    records = [Record.qa(QUESTION.replace("How much", f"Why {n} mg of"), ANSWER, id=str(n)) for n in (5, 50)]
    _, kept = dedup(corpus, records, **CHEAP)
    assert (kept["verdict"], kept["code"], kept["details"]["difference"]) == ("keep", "guarded", "number")
    corpus.close()
    assert "Resembles another record, but differs in a number (“50” ↔ “5”)" in medcurate("explain", "50").stdout
    assert word_reason(kept, "zh") == "与另一条记录相似，但数值不同 (“50” ↔ “5”)"


def test_no_reason_holds_a_record_id(corpus):
    records = [Record.qa(*each.texts, id=f"MRN{place}") for place, each in enumerate([YES, NO, NO])]
    records += [Record.qa(QUESTION, ANSWER + end, id=f"MRN{end}") for end in ("", " Thanks.", " Take 2.")]
    found = dedup(corpus, records, **CHEAP)
    assert set(codes(found)) == {"conflict", "exact", "near", "guarded"}
    assert not any("MRN" in each["reason"] for each in found)


def test_a_new_guard_compares_again(corpus, monkeypatch):
    dedup(corpus, [YES, NO], **CHEAP)
    calls = spied(monkeypatch, guard, "compare_records")
    dedup(corpus, **CHEAP)
    assert not calls
    monkeypatch.setattr(version, "GUARD_VERSION", version.GUARD_VERSION + 1)
    dedup(corpus, **CHEAP)
    assert len(calls) == 1


def test_a_chain_never_joins_what_differs(corpus):
    texts = [f"{ANSWER} {QUESTION} Ask about it {word} the visit." for word in ("on", "at", "for")]
    at, on, for_ = (Record.document(texts[place]) for place in (1, 0, 2))
    assert codes(dedup(corpus, [at, on, for_], **CHEAP)) == ["guarded", "near", "guarded"]


def test_a_vague_record_does_not_stand_for_two_that_differ(corpus):
    records = [Record.qa(QUESTION, f"{ANSWER} You {verb}take it with food.") for verb in ("", "can ", "must ")]
    assert [each["verdict"] for each in dedup(corpus, records, **CHEAP)] == ["keep", "drop", "keep"]


def test_short_and_empty_texts_keep_apart(corpus):
    texts = ["a", "b", "痛", "痒", "+", "-", "?", "hi", "thanks", "5", "0.5", "05"]
    assert {each["verdict"] for each in dedup(corpus, map(Record.document, texts))} == {"keep"}


def test_the_same_texts_in_other_roles_are_no_copy(corpus):
    records = [
        Record("conversation", roles, ["Be brief.", ANSWER]) for roles in (["user", "assistant"], ["system", "user"])
    ]
    assert [each["verdict"] for each in dedup(corpus, records, **CHEAP)] == ["keep", "keep"]


def test_exact_alone_drops_only_copies(corpus):
    records = [Record.qa(QUESTION, text) for text in (ANSWER, ANSWER, ANSWER + " Thanks!")]
    assert codes(dedup(corpus, records, methods=["exact"])) == [None, "exact", None]


def test_a_shuffled_question_is_dropped_and_one_with_another_key_reviewed(corpus):
    stem, options = "哪种药物可以拮抗肝素？", ["鱼精蛋白", "维生素K", "纳洛酮", "阿托品"]
    records = [Record.choice(stem, *rest) for rest in ((options, "A"), (options[::-1], "D"), (options, "B"))]
    assert codes(dedup(corpus, records, **CHEAP)) == ["conflict", "near", "conflict"]


def test_a_record_held_for_review_yields_to_one_that_is_not(corpus):
    records = [Record.qa(QUESTION, ANSWER, meta=meta) for meta in ({"email": "ann@example.org"}, {})]
    held, free = dedup(corpus, records, before=[{"privacy": {"action": "review"}}], **CHEAP)
    assert (held["duplicate_of"], free["verdict"]) == (free["id"], "keep")


def test_physicians_settle_a_conflict_and_overrule_a_merge(corpus):
    found = dedup(corpus, [YES, NO, NO], **CHEAP)
    assert codes(found) == ["conflict", "conflict", "exact"]
    assert found[0]["details"]["other_seq"] == found[1]["seq"]
    for each, verdict in zip(found, ("drop", "keep", "keep"), strict=True):
        add_verdict(corpus, each["seq"], verdict, role="physician", who="reviewer", question="duplicate")
    found = dedup(corpus, [Record.document(ANSWER)], **CHEAP)
    assert [each["verdict"] for each in found] == ["drop", "keep", "keep", "keep"]


def test_conflicts_can_be_kept(corpus):
    assert [each["verdict"] for each in dedup(corpus, [YES, NO], conflicts="keep")] == ["keep", "keep"]


def test_a_template_costs_few_comparisons_floods_no_one_and_still_loses_its_copies(corpus, monkeypatch):
    calls = spied(monkeypatch, guard, "compare_records")
    answers = [ANSWER.replace("5", str(dose)) for dose in range(2, 3000)]
    answers += [ANSWER.replace("5", "ninety"), answers[1500] + " Hope this helps."]
    found = dedup(corpus, [Record.qa(QUESTION, answer) for answer in answers], **CHEAP)
    assert [each["verdict"] for each in found] == ["keep"] * 2998 + ["drop"] * 2
    assert len(calls) < 500


def test_more_records_cost_only_their_own_work(corpus, monkeypatch):
    dedup(corpus, [Record.qa(QUESTION, ANSWER), Record.qa(QUESTION, ANSWER + " Take care."), YES], **CHEAP)
    sketched, calls = spied(monkeypatch, pool, "sketch"), spied(monkeypatch, guard, "compare_records")
    assert codes(dedup(corpus, [NO], **CHEAP)) == [None, "near", "conflict", "conflict"]
    assert ([len(batch) for (batch,) in sketched], len(calls)) == ([1], 1)


def test_reasons_withhold_identifiers_when_nothing_has_redacted_them(corpus):
    records = [Record.qa(f"My phone number is {phone}. {QUESTION}", ANSWER) for phone in ("13812345678", "13987654321")]
    found = dedup(corpus, records, **CHEAP)
    assert codes(found) == ["guarded", "guarded"]
    assert "[identifier]" in found[0]["reason"]
    assert "1381234" not in json.dumps([found, corpus.sql("FROM comparisons")])


@pytest.mark.parametrize(
    ("text", "added", "identifier"),
    [
        (ANSWER, "{} Regards, Dr. Okafor", "Okafor"),
        (ANSWER, "Hello, I'm Dr. Priya Patel. {}", "Patel"),
        (ANSWER, "Dear Mrs. Whitfield, {}", "Whitfield"),
        (ANSWER, "Hi Margaret, {}", "Margaret"),
        ("痛风发作期间不能喝啤酒，因为啤酒的嘌呤含量很高。", "王医生您好，{}", "王"),
    ],
)
def test_a_duplicate_reason_withholds_a_name_in_a_greeting(corpus, text, added, identifier):
    corpus.add([Record.qa(QUESTION, text), Record.qa(QUESTION, added.format(text))])
    found = dedup(corpus, **CHEAP)
    assert found[1]["verdict"] == "drop"
    assert identifier not in json.dumps([found, corpus.sql("FROM comparisons")], ensure_ascii=False)


def test_the_encoder_sees_only_doubtful_pairs_and_confirms_them(corpus, monkeypatch):
    calls = spied(monkeypatch, embeddings, "encode")
    texts = ["The thyroid makes hormones that control growth.", "The thyroid produces hormones which regulate growth."]
    found = dedup(corpus, map(Record.document, [*texts, ANSWER, QUESTION]))
    assert codes(found) == [None, "semantic", None, None]
    assert [text for call in calls for text in call[0]] == texts
    assert codes(dedup(corpus, threshold=0.999)) == ["guarded", "guarded", None, None]


def test_the_loose_guard_lets_unknown_words_pass_but_no_clinical_ones(corpus):
    text = "Wear {} shoes after surgery on the {} foot, so that the wound can heal."
    records = [
        Record.document(text.format(*words)) for words in (("roomy", "left"), ("wide", "left"), ("roomy", "right"))
    ]
    assert [each["verdict"] for each in dedup(corpus, records)] == ["keep"] * 3
    assert [each["verdict"] for each in dedup(corpus, guard="loose")] == ["keep", "drop", "keep"]


def test_a_missing_encoder_is_named(corpus, tmp_path):
    records = [Record.document("Colds usually pass."), Record.document("Colds pass.")]
    with pytest.raises(MedcurateError, match="Cannot load the model"):
        dedup(corpus, records, model=str(tmp_path))


def test_exact_and_near_never_load_torch(workspace):
    script = f"""
import sys
from medcurate import Corpus, Record
from medcurate.curate.pipeline.runner import run_passes
corpus = Corpus({str(workspace)!r})
corpus.add([Record.document({ANSWER!r} + end) for end in ("", " Thanks.", " Usually.")])
print(run_passes(corpus, {{"passes": [{{"dedup": {CHEAP}}}]}}).as_dict()["kept"] < 3, "torch" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "True False\n"
