import ast
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

from support.shared import ROOT

FOLDERS = ("store", "curate", "train", "ui", "recipes")
BUILD_FILES = ("pyproject.toml", "README.md", "LICENSE", "__init__.py", "__main__.py", "py.typed")


def shipped():
    files = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*"))
    return {path.relative_to(ROOT) for path in files if path.is_file() and "__pycache__" not in path.parts}


def test_the_wheel_holds_every_module_and_data_file_and_no_more(tmp_path):
    for file in [*shipped(), *map(Path, BUILD_FILES)]:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / file, tmp_path / file)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=tmp_path, check=True)
    [wheel] = (tmp_path / "dist").iterdir()
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert names == {f"medcurate/{file.as_posix()}" for file in [*shipped(), *map(Path, BUILD_FILES[3:])]}


def test_every_library_that_the_code_imports_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [each for extra, listed in project["optional-dependencies"].items() if extra != "dev" for each in listed]
    declared = {plain(re.match(r"[\w.-]+", each)[0]) for each in [*project["dependencies"], *extras]}
    imported = set()
    for file in (file for file in shipped() if file.suffix == ".py"):
        for node in ast.walk(ast.parse((ROOT / file).read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    owners = packages_distributions()
    outside = imported - sys.stdlib_module_names - {"medcurate"}
    assert {name for name in outside if declared.isdisjoint(map(plain, owners.get(name, [name])))} == set()


def plain(name):
    return name.lower().replace("_", "-")
