import os
import random
import resource
import signal
import subprocess
import sys

import pytest

from medcurate import Corpus, Record
from medcurate.curate.base.bundled import BUNDLED
from support import killing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

# How many statements each stage runs at least, when it starts from nothing.
STAGES = {"ingest": 30, "passes": 150, "pull": 40, "export": 4}
KILLS_EACH = 2


def outcome(folder):
    with Corpus(folder / "workspace", read_only=True) as corpus:
        decisions = corpus.sql("SELECT id, pass, verdict, score, reason, duplicate_of FROM decisions ORDER BY ALL")
        return corpus.status(), decisions, {file.name: file.read_bytes() for file in (folder / "out").iterdir()}


def test_a_job_killed_at_random_moments_resumes_to_the_same_result(tmp_path):
    lines = (BUNDLED / "demo" / "sample.jsonl").read_text(encoding="utf-8").splitlines(keepends=True)
    for part in range(3):
        (tmp_path / f"{part}.jsonl").write_text("".join([*lines[part::3], "{broken\n"]), encoding="utf-8")
    killing.whole_job(tmp_path / "unbroken")
    chance, endings = random.Random(2), []
    for stage, statements in STAGES.items():
        for _ in range(KILLS_EACH):
            moment = [stage, str(chance.randrange(statements // KILLS_EACH)), str(chance.uniform(0, 0.01))]
            endings.append(subprocess.run([sys.executable, killing.__file__, tmp_path / "killed", *moment]).returncode)
            with Corpus(tmp_path / "killed" / "workspace", read_only=True) as corpus:
                assert corpus.sql("SELECT seq FROM records GROUP BY seq HAVING count(*) > 1") == []
    assert endings == [-signal.SIGKILL] * len(endings)
    killing.whole_job(tmp_path / "killed")
    assert outcome(tmp_path / "killed") == outcome(tmp_path / "unbroken")
    assert outcome(tmp_path / "killed")[0].unreadable == 3


def command(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "medcurate", *arguments], capture_output=True, text=True, **options)


@pytest.fixture
def stored(workspace):
    with Corpus(workspace) as corpus:
        corpus.add([Record.qa("What lowers a fever?", "Paracetamol.")])


def big_file(folder):
    chance = random.Random(0)
    lines = [f'{{"question": "Q{n}?", "answer": "{chance.randbytes(300).hex()}"}}\n' for n in range(6000)]
    (folder / "big.jsonl").write_text("".join(lines))
    return folder / "big.jsonl"


def with_room_for(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_full_disk_is_named_and_loses_nothing(stored, workspace, tmp_path):
    file = big_file(tmp_path)
    refused = command("ingest", file, "-w", workspace, preexec_fn=with_room_for(1_000_000))
    assert (refused.returncode, "The disk is full" in refused.stderr) == (1, True), refused.stderr
    assert command("ingest", file, "-w", workspace).returncode == 0
    (tmp_path / "out.jsonl").write_text("old")
    refused = command("export", "-o", tmp_path / "out.jsonl", "-w", workspace, preexec_fn=with_room_for(1_000_000))
    assert (refused.returncode, "free space" in refused.stderr) == (1, True), refused.stderr
    assert (tmp_path / "out.jsonl").read_text() == "old" and not list(tmp_path.glob(".*.part"))
    with Corpus(workspace) as corpus:
        assert corpus.status().kept == 6001


def without_root_powers():
    """Root may write anywhere, unless it gives up that capability."""
    if os.geteuid() == 0:
        import ctypes

        drop_capability, override_permissions = 24, 1
        assert ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0) == 0


def test_a_read_only_folder_is_named_and_can_still_be_read(stored, workspace, tmp_path):
    file = big_file(tmp_path)
    for path in [*workspace.iterdir(), workspace]:
        path.chmod(0o500)
    refused = command("ingest", file, "-w", workspace, preexec_fn=without_root_powers)
    assert (refused.returncode, "owner and permissions" in refused.stderr) == (1, True), refused.stderr
    assert "1 in = 1 kept" in command("status", "-w", workspace, preexec_fn=without_root_powers).stdout
    workspace.chmod(0o700)


def test_damage_inside_the_file_is_named_and_nothing_is_written_over_it(medcurate, workspace, tmp_path):
    medcurate("ingest", big_file(tmp_path))
    content = bytearray((workspace / "corpus.duckdb").read_bytes())
    for place in range(20_000, len(content), 100_000):
        content[place] ^= 0xFF
    (workspace / "corpus.duckdb").write_bytes(content)
    assert "looks damaged" in medcurate("export", "-o", "out.jsonl", code=1).stderr
    assert (workspace / "corpus.duckdb").read_bytes() == content and not (tmp_path / "out.jsonl").exists()


def test_ctrl_c_says_how_to_resume(workspace, tmp_path):
    (tmp_path / "recipe.yaml").write_text("passes: [clean, privacy, dedup, deita]")
    arguments = [
        sys.executable,
        "-m",
        "medcurate",
        "run",
        tmp_path / "recipe.yaml",
        big_file(tmp_path),
        "-w",
        workspace,
    ]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as running:
        running.stderr.readline()
        running.send_signal(signal.SIGINT)
        said = running.stderr.read()
    assert (running.returncode, "same command to resume" in said, "Traceback" in said) == (130, True, False), said
