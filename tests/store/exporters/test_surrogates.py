import json
import re

import polars as pl

from medcurate.curate.privacy import PLACEHOLDER, redact_batch
from medcurate.store import Monitor, Record
from medcurate.store.exporters.surrogates import surrogates_in, with_surrogates
from medcurate.train.config.recipe import DataSet
from medcurate.train.data.pools import _Copier
from support.privacy import TEXTS


def test_no_placeholder_is_left_and_the_same_batch_gets_the_same_surrogates():
    redacted = redact_batch(pl.DataFrame({"texts": [[text] for text in TEXTS[::4]], "id": "x"}))
    filled = with_surrogates(redacted)
    assert filled.columns == redacted.columns and filled.equals(with_surrogates(redacted))
    for (before,), (after,) in zip(redacted["texts"], filled["texts"], strict=True):
        assert re.fullmatch(".+".join(map(re.escape, re.sub(PLACEHOLDER, "\0", before).split("\0"))), after)
        assert not re.search(PLACEHOLDER, after)


def test_a_surrogate_fits_its_language_and_its_title_and_is_one_throughout():
    texts = ["我叫[NAME_1]，[NAME_2]医生让我去[HOSPITAL_1]。", "[NAME_1]你好。"]
    filled = with_surrogates(pl.DataFrame({"texts": [texts], "meta": ['{"who": "[NAME_1]"}']}))
    (question, answer), meta = filled.row(0)
    name = re.fullmatch(r"我叫(\w{3})，\w医生让我去\w+院。", question)[1]
    assert answer == f"{name}你好。" and json.loads(meta) == {"who": name}
    assert re.fullmatch(
        r"I'm \w+ \w+\. Dr\. \w+ sent me\.", surrogates_in(["I'm [NAME_1]. Dr. [NAME_2] sent me."])[0], re.ASCII
    )


def test_two_people_never_get_one_name():
    for number in range(60):
        (text,) = surrogates_in([f"{number}：[NAME_1]医生，[NAME_2]医生，[NAME_3]医生"])
        assert len(set(re.findall("(.)医生", text))) == 3


def test_no_phone_number_or_e_mail_address_can_be_real():
    for number in range(50):
        english, chinese = (surrogates_in([f"{number} {word} [PHONE_1] [EMAIL_1]"])[0] for word in ("call", "电话"))
        assert re.search(r" \d{3}-555-01\d\d \S+@example\.(com|org|net)$", english)
        assert re.search(r" 0\d\d-0\d{7} \S+@example\.(com|org|net)$", chinese)


def test_training_reads_surrogates_unless_told_not_to(corpus, tmp_path):
    corpus.add([Record.qa("I'm [NAME_1]. Is it gout?", "Yes, [NAME_1].")])

    def texts(**options):
        return (
            _Copier(f"set{len(options)}", DataSet(**options), Monitor())
            .copy(corpus, tmp_path)
            .table["texts"][0]
            .as_py()
        )

    question, answer = texts()
    assert question == f"I'm {answer[5:-1]}. Is it gout?" and "[" not in answer
    assert texts(surrogates=False)[1] == "Yes, [NAME_1]."
