"""Physicians' answers as training data for the quality scorer."""

from dataclasses import replace

from medcurate.curate.privacy import redact
from medcurate.store.db.database import Database
from medcurate.store.records import Record
from medcurate.store.review import reviews

QUALITY = {"accept": 6.0, "correct": 3.0, "reject": 0.0}


def physician_labels(db: Database) -> list[tuple[Record, float]]:
    """The redacted text as it was judged, from 0 to 6. A corrected text is one more example, at 6.

    Records of calibration samples are left out: a scorer must not learn from the records that certify it.
    """
    reserved, labels = reviews.calibration_seqs(db), {}
    for item in reviews.items(db):
        if item.form == "quality" and item.outcome and item.seq not in reserved:
            record = replace(reviews.shown_record(item), id=item.content["id"], seq=item.seq)
            labels[item.seq, item.shown] = (record, QUALITY[item.outcome["verdict"]])
            if "texts" in item.outcome:
                labels[item.seq, "corrected"] = (
                    replace(record, texts=redact(item.outcome["texts"])),
                    QUALITY["accept"],
                )
    return list(labels.values())
