"""The input formats of a scorer that is read by its next digit.

The released Deita scorers were trained on one wording, which belongs to their authors and is not shipped here. It is
read from their own source file, which is parsed and never run.
"""

import ast
from importlib.util import find_spec
from pathlib import Path

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.store import UsageError

OWN_FILE, DEITA_FILE = "digits.yaml", "llama_scorer.py"
OURS = BUNDLED / "deita" / OWN_FILE
FIELDS = {"complexity": "{question}", "quality": "{answer}"}
NOT_THEIR_FORMAT = (
    "deita: the released scorers are not given the input format that they were trained on, so the scores will differ "
    f"from theirs. Install Deita's own package, or put its {DEITA_FILE} in a folder and name that in 'prompts'."
)


def formats_file(folder: Path | None, *, released: bool) -> Path:
    if folder:
        return next((folder / name for name in (OWN_FILE, DEITA_FILE) if (folder / name).is_file()), folder / OWN_FILE)
    return (_in_deita_package() if released else None) or OURS


def _in_deita_package() -> Path | None:
    spec = find_spec("deita")
    files = (Path(root, "selection/scorer", DEITA_FILE) for root in (spec and spec.submodule_search_locations) or ())
    return next((file for file in files if file.is_file()), None)


def read_formats(path: Path) -> dict[str, str]:
    """`complexity` and `quality`, with the fields {question} and {answer}: Deita's {instruction} and {output}."""
    found = _assigned_in(path) if path.suffix == ".py" else read_yaml(path)
    formats = {}
    for name, field in FIELDS.items():
        text = found.get(name) if isinstance(found, dict) else None
        formats[name] = str(text).replace("{instruction}", "{question}").replace("{output}", "{answer}")
        if not isinstance(text, str) or field not in formats[name]:
            raise UsageError(f"{path} needs a prompt named '{name}' that holds {field}.")
    return formats


def _assigned_in(path: Path) -> dict[str, str]:
    try:
        tree = ast.parse(path.read_bytes())
    except (OSError, SyntaxError, ValueError) as error:
        raise UsageError(f"Cannot read {path} as Python source: {error}. Copy it from Deita again.") from error
    return {
        function.name.removesuffix("_template"): node.value
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef) and function.name.endswith("_template")
        for node in ast.walk(function)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and "{instruction}" in node.value
    }
