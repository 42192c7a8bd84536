"""Files to read, made on the spot."""

import csv
import io
import json

from medcurate.store.readers import ReadOptions, read_records

QUESTIONS = [
    ("q1", "What is a safe dose of propofol?", "About 1.5–2.5 mg/kg; less in the elderly, and at 37 °C."),
    ("q2", 'Is "MAC" higher in infants?', "Yes.\nIt peaks at six months, then falls."),
    ("007", "Any allergies?", "None"),
]
CHINESE = [
    ("1", "麻醉前需要禁食多久？", "固体食物禁食6小时，清水2小时。"),
    ("2", "术后恶心怎么办？", "可以使用止吐药，必要时复诊。"),
]
HEADER = ("id", "question", "answer")


def as_csv(rows, separator=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def as_jsonl(rows):
    return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)


def as_objects(rows):
    return [dict(zip(HEADER, row, strict=True)) for row in rows]


def saved(folder, content, name="data"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **options):
    """A file's records, and the (row, reason) of its bad rows."""
    rejects = []
    records = list(read_records(path, ReadOptions(**options), on_reject=rejects.append))
    return records, [(reject.row, reject.reason) for reject in rejects]


def triples(path, **options):
    return [(record.id, *record.texts) for record in read_records(path, ReadOptions(**options))]
