from string import Formatter

import polars as pl
import pytest

from medcurate import MedcurateError, Record, RecordPass, run_passes
from medcurate.curate.base.bundled import bundled_names
from medcurate.curate.base.reasons import word_reason, wordings
from medcurate.store.text.chinese import HAN


@pytest.mark.parametrize("name", bundled_names("reasons"))
def test_every_code_is_worded_in_both_languages_from_the_same_values(name):
    for code, said in wordings(name)["codes"].items():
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
