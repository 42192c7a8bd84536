"""Training's files are one more way out of a workspace."""

from pathlib import Path

import yaml

from medcurate import Corpus, Record, run_passes

SAID = "I'm Dana Whitlock, 415-555-0177, dana&#64;example.org."


def test_training_files_hold_no_identifier(medcurate, llama, workspace):
    with Corpus(workspace) as corpus:
        fields = {"meta": {"patient_name": "Dana Whitlock"}, "generator": "Dana Whitlock"}
        corpus.add(Record.qa(f"{SAID} Is {n} mg safe?", "Yes.", id=f"dana_whitlock_{n}", **fields) for n in range(8))
        run_passes(corpus, {"passes": ["privacy"]})
    Path("mine.yaml").write_text(yaml.safe_dump({"model": llama, "stages": ["sft"]}))
    said = medcurate("train", "mine.yaml", "--llamafactory", "lf").output
    written = "".join(path.read_text(errors="replace") for path in Path("lf").rglob("*") if path.is_file())
    assert "mg safe?" in written
    assert [each for each in ("whitlock", "555-0177", "dana&#64;") if each in (said + written).lower()] == []
