import gzip
import hashlib
import json
import os
import threading
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from medcurate import Corpus, MedcurateError, Monitor, Record, UsageError, run_passes
from medcurate.store.base.errors import Cancelled
from medcurate.store.exporters import ExportConfig, export
from medcurate.store.exporters.layouts import HOLDS
from medcurate.store.ingest import ingest
from medcurate.store.readers import read_records
from medcurate.store.readers.cells import tidy


def turns(*said):
    roles = {"s": "system", "u": "user", "a": "assistant"}
    return [{"role": roles[each[0]], "content": each[2:]} for each in said]


RECORDS = [
    Record.conversation(turns("s Be brief.", "u Hi", "a Hello", "u 疼吗？", "a 不疼。"), id="chat"),
    Record.document("Propofol\u2028is a phenol.", id="note"),
    Record.choice("Which?", ["x", "y"], "B", "So.", id="exam", generator="local:m", meta={"year": 2020}),
    Record.preference(turns("u Why?"), "So.", "No.", id="pair"),
]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    with Corpus(tmp_path_factory.mktemp("mixed")) as corpus:
        corpus.add(RECORDS)
        yield corpus


def exported(corpus, folder, **options):
    result = export(corpus, ExportConfig(output=folder / "out.jsonl", **options))
    return [json.loads(line) for line in (folder / "out.jsonl").read_text(encoding="utf-8").splitlines()], result


def test_messages_and_text_have_exactly_their_shapes(mixed, tmp_path):
    rows, result = exported(mixed, tmp_path)
    assert rows == [
        {"id": "chat", "messages": RECORDS[0].messages()},
        {"id": "exam", "messages": turns("u Which?\nA. x\nB. y", "a B. y\n\nSo.")},
        {"id": "pair", "messages": turns("u Why?", "a So.")},
    ]
    assert "疼吗".encode() in (tmp_path / "out.jsonl").read_bytes()
    assert result.left_out == {"documents, which the format 'text' holds": 1}
    rows, result = exported(mixed, tmp_path, format="text")
    assert rows == [{"id": "note", "text": "Propofol\u2028is a phenol."}]
    assert sum(result.left_out.values()) == 3


HUMAN, SO, NO = ({"from": who, "value": said} for who, said in (("human", "Why?"), ("gpt", "So."), ("gpt", "No.")))
ALPACA = {"input": "", "system": "", "history": []}


@pytest.mark.parametrize(
    ("format", "record", "expected"),
    [
        ("sharegpt", "pair", {"conversations": [HUMAN], "chosen": SO, "rejected": NO}),
        ("alpaca", "pair", {**ALPACA, "instruction": "Why?", "chosen": "So.", "rejected": "No."}),
        ("preference", "pair", {"prompt": turns("u Why?"), "chosen": turns("a So."), "rejected": turns("a No.")}),
        (
            "alpaca",
            "chat",
            {
                **ALPACA,
                "instruction": "疼吗？",
                "output": "不疼。",
                "system": "Be brief.",
                "history": [["Hi", "Hello"]],
            },
        ),
    ],
)
def test_other_layouts(mixed, tmp_path, format, record, expected):
    assert exported(mixed, tmp_path, format=format, where=f"id = '{record}'")[0] == [{"id": record, **expected}]


def test_turns_that_a_trainer_would_refuse_are_mended_or_counted(corpus, tmp_path):
    corpus.add(
        Record.conversation(turns(*said))
        for said in (["a Pain?", "u Yes.", "u Here.", "a I see.", "u Bye."], ["a Pain?", "u No."], ["u Why?", "a So."])
    )
    rows, result = exported(corpus, tmp_path, format="sharegpt")
    assert [[turn["value"] for turn in row["conversations"]] for row in rows] == [
        ["", "Pain?", "Yes.\nHere.", "I see."],
        ["Why?", "So."],
    ]
    assert (result.records, list(result.left_out.values())) == (2, [1])
    assert "1 conversation" in result.notes[0]
    rows, _ = exported(corpus, tmp_path, format="openai")
    assert [(*row, row["messages"][-1]["role"]) for row in rows] == [("messages", "assistant")] * 3


@pytest.mark.parametrize("format", HOLDS)
def test_no_records_make_a_valid_export(corpus, tmp_path, format):
    result = export(corpus, ExportConfig(format=format, output=tmp_path / "out", validation=0.1))
    assert [(file.records, file.path.exists()) for file in result.files] == [(0, True)] * 2


def test_datasets_loads_every_layout(mixed, tmp_path):
    import datasets

    export(mixed, ExportConfig(format="datasets", output=tmp_path / "one"))
    table = datasets.load_from_disk(tmp_path / "one")
    assert list(table["id"]) == ["chat", "note", "exam", "pair"]
    assert (table[0]["messages"], table[0]["text"], table[2]["options"]) == (RECORDS[0].messages(), None, ["x", "y"])
    export(mixed, ExportConfig(format="datasets", output=tmp_path / "one", validation=0.25))
    assert datasets.load_from_disk(tmp_path / "one").num_rows == {"train": 3, "validation": 1}
    export(mixed, ExportConfig(output=tmp_path / "a.parquet"))
    assert datasets.Dataset.from_parquet(str(tmp_path / "a.parquet"), cache_dir=tmp_path).to_list() == table.to_list()


def test_a_field_that_starts_out_empty_has_one_type_on_every_line(corpus, tmp_path):
    import datasets

    rows = [{"question": f"Why {n}?", "answer": "So.", "ward": None, "generator": None} for n in range(60)]
    rows.append({"question": "Why not?", "answer": "So.", "ward": "ICU", "generator": "local:m"})
    (source := tmp_path / "in.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows), encoding="utf-8")
    ingest(corpus, source)
    export(corpus, ExportConfig(output=(output := tmp_path / "out.jsonl"), metadata=True))
    lines = [json.loads(line) for line in output.read_text(encoding="utf-8").splitlines()]
    assert len({tuple((key, type(value)) for key, value in line.items()) for line in lines}) == 1
    loaded = datasets.Dataset.from_json(str(output), cache_dir=tmp_path, chunksize=1024)
    assert (len(loaded), loaded[-1]["generator"], json.loads(loaded[-1]["metadata"])) == (
        61,
        "local:m",
        {"ward": "ICU"},
    )


def test_metadata_is_left_out_unless_asked_for_and_is_then_the_redacted_one(corpus, tmp_path):
    corpus.add([Record.qa("Why?", "So.", meta={"phone": "13812345678", "ward": "ICU"})])
    assert "identifiers included" in exported(corpus, tmp_path, metadata=True)[1].notes[0]
    run_passes(corpus, {"passes": ["privacy"]})
    assert list(exported(corpus, tmp_path)[0][0]) == ["id", "messages"]
    [row], result = exported(corpus, tmp_path, metadata=True)
    assert json.loads(row["metadata"])["ward"] == "ICU"
    assert "13812345678" not in row["metadata"]
    assert result.notes == []


def test_records_that_wait_for_review_or_for_the_passes_are_counted(corpus, tmp_path):
    corpus.add([Record.qa("Why?", "So."), Record.qa("Call 13812345678?", "Yes.")])
    run_passes(corpus, {"passes": [{"privacy": {"action": "review"}}]})
    corpus.add([Record.qa("Call 13812345679?", "Not yet redacted.")])
    rows, result = exported(corpus, tmp_path)
    assert (len(rows), list(result.left_out.values())) == (1, [1, 1])
    rows, result = exported(corpus, tmp_path, include_review=True)
    assert (len(rows), list(result.left_out.values())) == (2, [1])
    assert "1381234567" not in str(rows)


def test_the_split_is_seeded_and_keeps_look_alikes_together(corpus, tmp_path):
    def text(number):
        return " ".join(hashlib.md5(f"{number} {place}".encode()).hexdigest()[:9] for place in range(30))

    corpus.add(Record.document(f"{text(n)} {copy}", id=f"{n}-{copy}") for copy in "ab" for n in range(50))

    def sides(seed):
        _, result = exported(corpus, tmp_path, format="text", validation=0.2, seed=seed)
        return [[record.id for record in read_records(file.path)] for file in result.files]

    train, validation = sides(1)
    assert (len(train), len(validation)) == (80, 20)
    assert not {each[:-2] for each in train} & {each[:-2] for each in validation}
    assert validation == [record.id for record in corpus.select() if record.id in validation]
    assert sides(1) == [train, validation] != sides(2)
    assert "may overlap" in exported(corpus, tmp_path, format="text")[1].notes[0]


def test_the_same_input_gives_the_same_bytes_wherever_it_is(tmp_path):
    def everything(folder):
        folder.mkdir()
        (folder / "in.jsonl").write_text("".join(f'{{"q": "Why {n**7}?", "a": "So."}}\n' for n in range(9)))
        with Corpus(folder / "workspace") as corpus:
            ingest(corpus, folder / "in.jsonl")
            for name, format in {"a.jsonl.gz": "messages", "b.parquet": "parquet", "c": "datasets"}.items():
                export(corpus, ExportConfig(format=format, output=folder / "out" / name, validation=0.3))
        return {path.relative_to(folder): path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()}

    first = everything(tmp_path / "here")
    assert first == everything(tmp_path / "there")
    assert gzip.decompress((tmp_path / "here/out/a.validation.jsonl.gz").read_bytes()).count(b"\n") == 3


@pytest.mark.parametrize("format", ["messages", "datasets"])
def test_an_interrupted_export_leaves_the_earlier_one_whole(mixed, tmp_path, format):
    export(mixed, ExportConfig(format=format, output=tmp_path / "out", where="id = 'chat'"))
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(Cancelled):
        export(mixed, ExportConfig(format=format, output=tmp_path / "out"), monitor)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_what_is_not_an_export_is_never_overwritten(corpus, tmp_path):
    (source := tmp_path / "in.csv").write_text("question,answer\nWhy?,So.\n")
    ingest(corpus, source)
    for format, output, cause in [
        ("messages", source, "ingested"),
        ("messages", corpus.folder / "corpus.duckdb", "database"),
        ("messages", tmp_path, "is a folder"),
        ("datasets", tmp_path, "not an earlier export"),
    ]:
        with pytest.raises(UsageError, match=cause):
            export(corpus, ExportConfig(format=format, output=output))
    with pytest.raises(MedcurateError, match="Cannot write"):
        export(corpus, ExportConfig(output=source / "out.jsonl"))
    assert source.read_text() == "question,answer\nWhy?,So.\n"


def test_a_pipe_is_written_to_and_stays_a_pipe(mixed, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    export(mixed, ExportConfig(output=pipe))
    reader.join()
    assert received[0].count(b"\n") == 3
    assert [path.is_fifo() for path in tmp_path.iterdir()] == [True]


texts = st.text(
    st.sampled_from('"\\\n\t,:[]{} aA1麻😷\u2028\x85\x1b') | st.characters(exclude_categories=["Cs"]), max_size=8
)
texts = texts.map(tidy).filter(bool)
prompts = st.builds(
    lambda system, earlier, asked: turns(
        *(f"s {text}" for text in system), *(turn for u, a in earlier for turn in (f"u {u}", f"a {a}")), f"u {asked}"
    ),
    st.lists(texts, max_size=1),
    st.lists(st.tuples(texts, texts), max_size=2),
    texts,
)
every_kind = st.tuples(
    st.lists(
        st.builds(lambda prompt, text: Record.conversation([*prompt, *turns(f"a {text}")]), prompts, texts),
        min_size=1,
        max_size=5,
    ),
    st.lists(st.builds(Record.document, texts), min_size=1, max_size=3),
    st.lists(
        st.builds(Record.choice, texts, st.lists(texts, min_size=3, max_size=5), st.sampled_from(["A", "BC"]), texts),
        min_size=1,
        max_size=3,
    ),
    st.lists(st.builds(Record.preference, prompts, texts, texts), min_size=1, max_size=3),
)


@given(every_kind)
@settings(max_examples=4, phases=[Phase.generate])  # Each example builds a workspace, too slow to shrink.
def test_an_export_reads_back_as_it_was(tmp_path_factory, kinds):
    folder = tmp_path_factory.mktemp("round-trip")
    records = [replace(record, id=f"{n:03}") for n, record in enumerate(each for kind in kinds for each in kind)]
    with Corpus(folder / "workspace") as corpus:
        corpus.add(records)
        whole = [(name, "conversation") for name in ("messages", "sharegpt", "alpaca")] + [("text", "document")]
        whole += [(name, "preference") for name in ("preference", "sharegpt", "alpaca")]
        for format, kind in [*whole, ("parquet", None), ("datasets", None)]:
            where = kind and f"kind = '{kind}'"
            export(corpus, ExportConfig(format=format, output=folder / format, where=where, card=False))
            expected = [(r.id, r.kind, r.roles, r.texts) for r in records if kind in (None, r.kind)]
            assert [(r.id, r.kind, r.roles, r.texts) for r in read_records(folder / format)] == expected, format
