import gc

import pytest
from click.testing import CliRunner
from hypothesis import settings

from medcurate import Corpus
from medcurate.ui.cli.main import cli
from support.provider import provider  # noqa: F401

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def quick_collections():
    """Training collects garbage after each stage, and would walk every library that earlier tests have loaded."""
    gc.freeze()


@pytest.fixture
def workspace(tmp_path):
    return tmp_path / "workspace"


@pytest.fixture
def corpus(workspace):
    with Corpus(workspace) as opened:
        yield opened


@pytest.fixture
def medcurate(workspace, tmp_path, monkeypatch):
    """Runs a command in this process, in a scratch folder, on `workspace`, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MEDCURATE_WORKSPACE", str(workspace))

    def run(*arguments, code=0):
        result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
        assert "This is a fault in medcurate" not in result.stderr
        assert result.exit_code == code, result.output
        return result

    return run
