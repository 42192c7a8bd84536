"""The public data that some tests measure on. It is not part of the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("MEDCURATE_SHARED", ROOT.parent / "shared"))


def shared(relative):
    """A path in the shared folder; skips the test when it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs {relative} in a folder named 'shared' beside the checkout")
    return path
