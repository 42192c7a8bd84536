import gc

import pytest

from medcurate import Corpus, Record, run_passes
from support.passes import Copies, Length, Mask

RECIPE = {"passes": [Mask(), Copies(), Length()]}


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MEDCURATE_DEBUG", "")


@pytest.fixture(autouse=True)
def seldom_collect_garbage():
    """Textual makes so many small objects that collecting them takes an eighth of these tests' time."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    yield
    gc.set_threshold(*usual)


@pytest.fixture
def prepare(workspace):
    def prepare(records, recipe=RECIPE):
        with Corpus(workspace) as corpus:
            corpus.add(records)
            if recipe:
                run_passes(corpus, recipe)
        return workspace

    return prepare


@pytest.fixture
def graded():
    """Answers of 1 to 12 characters, Chinese and English in turn: `length` drops 4, holds 5 and keeps 3."""
    return [
        Record.qa(f"第{n}问是什么？", "答" * n, id=f"r{n}")
        if n % 2
        else Record.qa(f"Question {n}?", "a" * n, id=f"r{n}")
        for n in range(1, 13)
    ]
