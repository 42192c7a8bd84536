import hashlib
import os

import pytest

from medcurate.store.db import checksums
from medcurate.store.db.checksums import checksum


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(checksums, "REMEMBERED_FROM_BYTES", 0)
    path = tmp_path / "records.jsonl"
    path.write_bytes(b"5 mg")
    return path


@pytest.fixture
def readings(monkeypatch):
    calls, digest = [], hashlib.file_digest
    monkeypatch.setattr(hashlib, "file_digest", lambda *given: calls.append(1) or digest(*given))
    return calls


def test_an_untouched_file_is_read_once(corpus, file, readings, monkeypatch):
    monkeypatch.setattr(checksums, "SETTLED_SECONDS", -1)
    assert [checksum(corpus, file) for _ in range(2)] == [hashlib.sha256(b"5 mg").hexdigest()] * 2
    assert len(readings) == 1


def test_a_change_that_keeps_the_size_and_the_date_is_seen(corpus, file, monkeypatch):
    monkeypatch.setattr(checksums, "SETTLED_SECONDS", -1)
    checksum(corpus, file)
    before = file.stat()
    while file.stat().st_ctime_ns == before.st_ctime_ns:
        file.write_bytes(b"6 mg")
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert checksum(corpus, file) == hashlib.sha256(b"6 mg").hexdigest()


def test_a_file_that_was_just_written_is_not_remembered(corpus, file, readings, monkeypatch):
    monkeypatch.setattr(checksums, "SETTLED_SECONDS", 3600)
    checksum(corpus, file)
    checksum(corpus, file)
    assert len(readings) == 2
