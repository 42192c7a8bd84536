import json
import pickle
import re
from datetime import date, timedelta

import pytest

from medcurate.curate.base.context import Context
from medcurate.curate.passes.privacy import Privacy
from medcurate.curate.pipeline.runner import refresh, run_passes
from medcurate.curate.pipeline.worker import Measuring
from medcurate.curate.privacy.workspace import WorkspaceRedactor, withhold_everywhere
from medcurate.store import Record, UsageError
from medcurate.store.ingest import ingest
from medcurate.store.ledger.operator_acts import add_edit
from medcurate.store.ledger.redactions import void_source_redactions, workspace_secret
from medcurate.store.ledger.verdicts import correct
from medcurate.store.readers import ReadOptions
from support.privacy import files_holding, write_jsonl

SHIFT = {"passes": [{"privacy": {"dates": "shift"}}]}
DATED = "Dr. Okafor saw me on 2021-03-05 and again on 2021-04-17."


def texts(corpus):
    return [record.texts[0] for record in corpus.select()]


def test_a_workspace_shifts_the_same_way_each_time_and_copies_still_go(corpus):
    corpus.add([Record.qa(DATED, "43 days."), Record.qa(DATED, "43 days.")])
    assert run_passes(corpus, {"passes": [*SHIFT["passes"], {"dedup": {"methods": ["exact"]}}]}).kept == 1
    (first,) = texts(corpus)
    assert (
        re.fullmatch(r"Dr. \[NAME_1\] saw me on [\d-]{10} and again on [\d-]{10}\.", first)
        and "2021-03-05" not in first
    )
    run_passes(corpus, {"passes": [{"privacy": {"dates": "shift", "allow": ["gout"]}}]})
    assert texts(corpus) == [first, first]
    assert corpus.sql("SELECT reason FROM decisions")[0]["reason"] == "redacted 1 name, 2 dates (2 shifted)"


def test_no_export_holds_the_secret(medcurate, tmp_path):
    (tmp_path / "recipe.yaml").write_text(json.dumps(SHIFT))
    medcurate("run", "recipe.yaml", write_jsonl(tmp_path / "a.jsonl", [{"question": DATED, "answer": "43 days."}]))
    medcurate("export", "--metadata", "-o", "out/train.jsonl")
    (row,) = json.loads(medcurate("sql", "SELECT value FROM settings WHERE key = 'secret'", "--json").stdout)
    assert len(row["value"]) == 64 and files_holding(tmp_path / "out", row["value"]) == []


def test_shifted_dates_pass_a_second_redaction_and_true_ones_do_not(corpus):
    corpus.add([Record.qa(DATED, "43 days.")])
    corpus.set_setting("secret", "00")
    run_passes(corpus, SHIFT)
    (record,), redactor = corpus.select(), WorkspaceRedactor(corpus)
    shifted, original = redactor.redact([record.texts[0], DATED], seq=record.seq)
    assert shifted == record.texts[0] and not re.search(r"\d{4}", original)
    assert "[DATE_1]" in redactor.redact(record.texts)[0]


def test_a_correction_of_shifted_text_is_not_shifted_again(corpus):
    corpus.add([Record.qa(DATED, "44 days.")])
    corpus.set_setting("secret", "00")
    run_passes(corpus, SHIFT)
    (record,) = corpus.select()
    correct(corpus, record.seq, [record.texts[0], "43 days."], who="reviewer")
    refresh(corpus)
    assert [list(each.texts) for each in corpus.select()] == [[record.texts[0], "43 days."]]


def test_a_phrase_that_was_pointed_out_goes_from_every_record_and_from_later_ones(corpus):
    corpus.add(
        map(Record.document, ["We gave it to sparrow at noon.", "SPAR\u200bROW has gout.", "Sparrows carry mites."])
    )
    run_passes(corpus, {"passes": ["privacy"]})
    assert withhold_everywhere(corpus, "Sparrow") == withhold_everywhere(corpus, " Sparrow ") == 2
    assert texts(corpus) == ["Sparrows carry mites."]
    corpus.add([Record.document("Ask sparrow, sparrow knows.")])
    refresh(corpus)
    assert texts(corpus) == [
        "We gave it to [NAME_1] at noon.",
        "[NAME_1] has gout.",
        "Sparrows carry mites.",
        "Ask [NAME_1], [NAME_1] knows.",
    ]
    assert WorkspaceRedactor(corpus).redact(["about sparrow"]) == ["about [NAME_1]"]
    for phrase in ("x", "nobody"):
        with pytest.raises(UsageError):
            withhold_everywhere(corpus, phrase)


def test_a_public_source_is_not_redacted_until_it_stops_being_public(corpus, tmp_path):
    ingest(corpus, [write_jsonl(tmp_path / "book.jsonl", [{"text": DATED}])], ReadOptions(public=True))
    ingest(corpus, [write_jsonl(tmp_path / "notes.jsonl", [{"text": f"{DATED} Thanks."}])])
    run_passes(corpus, {"passes": ["privacy"]})
    assert ["Okafor" in text for text in texts(corpus)] == [True, False]
    assert [row["code"] for row in corpus.sql("SELECT code FROM decisions ORDER BY seq")] == ["public", "redacted"]
    assert WorkspaceRedactor(corpus).redact([DATED], seq=1) == [DATED]
    corpus.execute("UPDATE sources SET public = false")
    void_source_redactions(corpus, 1)
    refresh(corpus)
    assert ["Okafor" in text for text in texts(corpus)] == [False, False]


def test_a_worker_redacts_as_the_workspace_does(corpus):
    corpus.add([Record.document(f"{DATED} Ask sparrow.")])
    withhold_everywhere(corpus, "sparrow")
    privacy, context, batch = Privacy(dates="shift"), Context(corpus), corpus.select().collect()
    privacy.prepare(corpus.select(), context)
    findings, _ = pickle.loads(pickle.dumps(Measuring.by(privacy)))(batch)
    assert findings.equals(privacy.measure(batch, context)) and "sparrow" not in findings["texts"][0][0]
    assert workspace_secret(corpus).hex() not in repr(privacy.fingerprint())


@pytest.mark.parametrize("act", [correct, add_edit])
@pytest.mark.parametrize("weeks_apart", [5, None])
def test_after_a_correction_the_metadata_keeps_the_texts_offset(corpus, act, weeks_apart):
    def shifted(first, second):
        asked = f"I was admitted on {first} and seen on {second}."
        corpus.add([Record.qa(asked, "Rest.", meta={"visit_date": str(first), "site": "north"})])
        run_passes(corpus, SHIFT)
        return list(corpus.select())[-1]

    corpus.set_setting("secret", "00")
    first = date(2021, 3, 5)
    record = shifted(first, first + timedelta(weeks=5))
    if weeks_apart is None:  # One true date is the other's shifted one.
        record = shifted(first, date(2021, 3, 5) + (date.fromisoformat(record.meta["visit_date"]) - first))
    for answer in ("Rest, and drink.", "Drink."):
        act(corpus, record.seq, [record.texts[0], answer], who="someone")
        refresh(corpus)
        corrected = list(corpus.select())[-1]
        assert (list(corrected.texts), corrected.meta) == ([record.texts[0], answer], record.meta)


def test_a_correction_does_not_bring_back_a_name_in_the_metadata(corpus):
    corpus.add([Record.qa(DATED, "44 days.", meta={"patient_name": "Dana Whitlock"})])
    corpus.set_setting("secret", "00")
    run_passes(corpus, SHIFT)
    (record,) = corpus.select()
    correct(corpus, record.seq, [record.texts[0], "43 days."], who="reviewer")
    refresh(corpus)
    (corrected,) = corpus.select()
    assert corrected.meta == record.meta and "Whitlock" not in str(corrected.meta)


def test_a_correction_with_true_dates_is_shifted_together_with_the_metadata(corpus):
    corpus.add([Record.qa(DATED, "43 days.", meta={"visit_date": "2021-03-05"})])
    run_passes(corpus, SHIFT)
    correct(corpus, 1, ["I was seen on 2021-03-05.", "Good."], who="someone")
    refresh(corpus)
    (record,) = corpus.select()
    assert record.texts[0] == f"I was seen on {record.meta['visit_date']}." != "I was seen on 2021-03-05."
