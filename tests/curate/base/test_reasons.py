import re
from string import Formatter

import polars as pl
import pytest

from medcurate import MedcurateError, Record, RecordPass, run_passes
from medcurate.curate.base.bundled import bundled_names
from medcurate.curate.base.reasons import word_reason, wordings
from medcurate.curate.pipeline.registry import built_in_passes, pass_class
from medcurate.curate.review.outcomes import WORDS
from medcurate.curate.review.settlement import UNDER_DISPUTE
from medcurate.store.ledger.bounds import Band
from medcurate.store.ledger.verdicts import COPY_REASONS, add_verdict
from medcurate.store.text.chinese import HAN
from support.review import dialogue


@pytest.mark.parametrize("name", bundled_names("reasons"))
def test_every_code_is_worded_in_both_languages_from_the_same_values(name):
    for code, said in [*wordings(name)["codes"].items(), *wordings(name)["sentences"].items()]:
        assert said.keys() == {"en", "zh"} and HAN.search(said["zh"]), code
        english, chinese = ({field for _, field, _, _ in Formatter().parse(text) if field} for text in said.values())
        assert english == chinese, code


class OwnWords(RecordPass):
    name = "own_words"

    def measure(self, batch, context):
        return pl.DataFrame({"verdict": "review", "code": ["borderline", None], "reason": [None, "it has {braces}"]})


def test_a_code_is_stored_in_english_and_shown_in_chinese_and_a_sentence_is_quoted(corpus):
    corpus.add([Record.qa("One?", "Yes."), Record.qa("Two?", "No.")])
    run_passes(corpus, {"passes": [OwnWords()]})
    coded, sentence = corpus.sql("FROM decisions ORDER BY seq")
    assert coded["reason"] == word_reason(coded) == "The automatic check could not decide"
    assert word_reason(coded, "zh") == "自动检查无法判定"
    assert word_reason(sentence, "zh") == "it has {braces}"


class Silent(RecordPass):
    name = "silent"

    def measure(self, batch, context):
        return pl.DataFrame({"verdict": ["keep"] * batch.height})


def test_a_finding_needs_a_reason_or_a_code(corpus):
    corpus.add([Record.qa("One?", "Yes.")])
    with pytest.raises(MedcurateError, match="'silent' gave a finding with no 'reason'"):
        run_passes(corpus, {"passes": [Silent()]})


def english_in(said):
    return re.findall("[A-Za-z]{3,}", said)


def test_plain_keeps_and_peoples_verdicts_are_shown_in_chinese_and_stored_as_they_were(corpus):
    asked, answered = (
        "高血压患者平时饮食要注意什么？",
        "要少吃盐，每天不超过五克，多吃蔬菜水果，控制体重，按时服药并监测血压。",
    )
    corpus.add(
        [
            Record.qa(asked, answered),
            dialogue("咳嗽三天了怎么办呢？", "有没有发热？", "没有发热。", "多喝水，注意休息。"),
        ]
    )
    deita = [{"deita": {"keep_at": 1, "hold_doubtful": False}}, {"deita": {"complexity": False, "keep_share": 1}}]
    passes = ["clean", "safety", "privacy", "values", {"dedup": {"methods": ["exact"]}}, "self_instruct", *deita]
    run_passes(corpus, {"passes": passes})
    add_verdict(corpus, 1, "drop", role="physician", who="李", reason="not fit to train on; 剂量有误")
    rows = corpus.sql("FROM decisions ORDER BY seq, position")
    assert [english_in(word_reason(row, "zh")) for row in rows] == [[]] * 17
    assert (rows[0]["code"], rows[0]["reason"], word_reason(rows[0])) == (None, *["nothing to repair"] * 2)
    assert word_reason(rows[8], "zh") == "由医生 李 剔除：不宜用于训练；剂量有误"


def test_each_fixed_sentence_of_a_pass_or_a_review_has_its_chinese():
    classes = [each for each in map(pass_class, built_in_passes()) if hasattr(each, "reason_for_the_rest")]
    stored = [(each.name, each.reason_for_the_rest) for each in classes]
    stored += [("physician", each) for each in (*WORDS.values(), *COPY_REASONS.values(), UNDER_DISPUTE)]
    stored += [("deita", each) for band in (Band(2, 1), Band(2, 2), Band(2, 1, 0.5)) for each in band.reasons()]
    assert [each for each in stored if english_in(word_reason({"pass": each[0], "reason": each[1]}, "zh"))] == []
