"""Which Python `make` builds its environment with."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

MAKE, MAKEFILE = shutil.which("make"), Path(__file__).parents[1] / "Makefile"
pytestmark = pytest.mark.skipif(not MAKE, reason="needs make")


def python(path, version):
    """Runs the real check as that version would, and notes which one was asked for an environment."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"""#!/bin/sh
case $1 in
-c) exec "{sys.executable}" -c "import ensurepip, sys; sys.version_info = {version}; $2";;
-m) echo {path.name} > chosen;;
esac
""")
    path.chmod(0o755)


@pytest.mark.parametrize(
    ("pythons", "flags", "chosen"),
    [
        ({"python3": 11, "python3.13": 13}, [], "python3"),
        ({"python3": 14, "python3.12": 12, "python3.13": 13}, [], "python3.13"),
        ({"python3": 10, "python3.11": 11}, [], "python3.11"),
        ({"python3": 11, "mine": 12}, ["PYTHON=mine"], "mine"),
        ({"python3": 11, "mine": 14}, ["PYTHON=mine"], None),
        ({"python3": 14}, [], None),
        ({"python3": 13, "../.venv/bin/python": 14, "../.venv/bin/pip": 14}, [], "python3"),
        ({"python3": 14, "../.venv/bin/python": 12, "../.venv/bin/pip": 12}, [], ""),
    ],
)
def test_a_python_on_which_the_server_installs_is_picked_or_asked_for(tmp_path, pythons, flags, chosen):
    for name, minor in pythons.items():
        python(tmp_path / "bin" / name, (3, minor, 1))
    command, environment = [MAKE, "-f", MAKEFILE, "venv", *flags], {"PATH": str(tmp_path / "bin")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    made = (tmp_path / "chosen").read_text().strip() if (tmp_path / "chosen").exists() else ""
    assert (made, done.returncode == 0, "PYTHON=" in done.stderr) == (chosen or "", chosen is not None, chosen is None)
