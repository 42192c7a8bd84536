import hashlib
import json
import os
import subprocess
import sys

from support.shared import ROOT

PAGE = """<Document source="NIH"><Focus>Gout</Focus><QAPairs>
<QAPair><Question qtype="causes">Why?</Question><Answer/></QAPair>
<QAPair><Question qtype="treatment">How is gout treated?</Question><Answer>With colchicine.</Answer></QAPair>
</QAPairs></Document>"""
ROW = {"id": "1_NIH/7#2", "question": "How is gout treated?", "answer": "With colchicine."}
ROW |= {"source": "NIH", "focus": "Gout", "qtype": "treatment"}


def test_files_come_from_their_commit_and_one_that_differs_is_named(tmp_path):
    (repository := tmp_path / "host/lab/set/1_NIH").mkdir(parents=True)

    def commit(rows):
        (repository.parent / "问答.csv").write_bytes(rows)
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Data"], ["rev-parse", "HEAD"]):
            git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", *arguments]
            said = subprocess.run(git, cwd=repository.parent, check=True, capture_output=True, text=True).stdout
        return said.strip()

    (repository / "7.xml").write_text(PAGE)
    first, second = commit(b"a,b\r\n"), commit(b"changed")
    expected = {"zh_qa/a.csv": b"a,b\r\n", "en_qa/medquad.jsonl": json.dumps(ROW).encode() + b"\n"}
    hashes = [hashlib.sha256(content).hexdigest() for content in expected.values()]
    (tmp_path / "manifest.csv").write_text(
        f"file,repository,commit,path,sha256\nzh_qa/a.csv,lab/set,{first},问答.csv,{hashes[0]}\n"
        f"en_qa/medquad.jsonl,lab/set,{first},*/*.xml,{hashes[1]}\nzh_qa/b.csv,lab/set,{second},问答.csv,{hashes[0]}\n"
        f"zh_qa/c.csv,lab/gone,{first},c.csv,{hashes[0]}\n",
        encoding="utf-8",
    )
    command = [sys.executable, "-m", "benchmarks.fetch_data", "--manifest", tmp_path / "manifest.csv"]
    environment = {**os.environ, "MEDCURATE_SHARED": str(tmp_path / "shared")}
    done = subprocess.run(
        [*command, "--host", tmp_path / "host"], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert {name: (tmp_path / "shared/data" / name).read_bytes() for name in expected} == expected
    assert done.returncode == 1 and "b.csv.differs is not the file" in done.stderr and "lab/gone" in done.stderr
    assert not (tmp_path / "shared/data/zh_qa/b.csv").exists()
