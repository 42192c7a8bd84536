import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import polars as pl
import pytest

import medcurate as api
from medcurate.curate.passes.keyword import Keyword
from medcurate.curate.pipeline.worker import Measuring
from support import ray_runs

ISOLATED = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]


@pytest.fixture
def on_ray(tmp_path):
    if not find_spec("ray"):
        pytest.skip("needs the extra [ray]")
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("Ray is only run in a network namespace of its own, and this machine cannot make one")

    def run(scenario):
        done = subprocess.run([*ISOLATED, sys.executable, ray_runs.__file__, scenario, tmp_path], capture_output=True)
        assert done.returncode == 0, done.stderr.decode()[-3000:]
        return json.loads(done.stdout.splitlines()[-1])

    return run


def test_two_nodes_decide_as_one_machine_does_though_a_worker_and_a_node_die(on_ray, corpus):
    api.run(corpus, ray_runs.RECIPE, ray_runs.SAMPLE)  # It also fetches the model, which the namespace could not.
    result = on_ray("two_nodes")
    assert (result["workers"], result["killed"], result["doubled"]) == (2, ["clean", "privacy"], [])
    assert result["decisions"] == corpus.sql(ray_runs.DECISIONS)
    assert "Partition" in result["sent"]
    assert not result["driver_loaded_torch"]


def test_a_cluster_that_we_start_stays_on_loopback_and_asks_no_metadata_address(on_ray, tmp_path, monkeypatch):
    (temporary := tmp_path / ("too-long-for-a-socket" * 3)).mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    result = on_ray("own_cluster")
    assert result["kept"] > 150
    assert not list(temporary.glob("mc*"))
    assert any("dashboard.py" in process for process in result["watched"]), "the process that would probe was not seen"
    assert [place for place in result["reached"] if "169.254" in place or "metadata" in place] == []
    assert result["listening"] and {ip.removeprefix("::ffff:") for ip in result["listening"]} <= {"127.0.0.1", "::1"}


def test_a_worker_with_other_files_is_refused(tmp_path):
    (tmp_path / "terms.txt").write_text("propofol")
    measuring = Measuring.by(Keyword.parse({"terms": str(tmp_path / "terms.txt")}, "keyword"))
    (tmp_path / "terms.txt").write_text("aspirin")
    with pytest.raises(api.MedcurateError, match="other files than this machine"):
        measuring(pl.DataFrame())


def test_an_address_needs_the_engine(medcurate):
    assert "--engine ray" in medcurate("run", "quickstart", "--address", "127.0.0.1:6379", code=2).stderr
