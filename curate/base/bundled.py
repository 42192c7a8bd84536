"""The data that ships in `recipes/`, and reading YAML."""

from pathlib import Path
from typing import Any

import yaml

from medcurate.store.base.errors import UsageError, did_you_mean

BUNDLED = Path(__file__).parents[2] / "recipes"


class _Loader(yaml.SafeLoader):
    """PyYAML lets a repeated key replace the first in silence, which would lose a whole list of passes."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def bundled_names(folder: str = "") -> list[str]:
    return sorted(path.stem for path in (BUNDLED / folder).glob("*.yaml"))


def find_yaml(name_or_path: str | Path, folder: str = "", what: str = "recipe") -> Path:
    """The user's file at this path, or else the bundled one of this name."""
    path, names = Path(name_or_path).expanduser(), bundled_names(folder)
    if path.is_file():
        return path
    if str(name_or_path) in names:
        return BUNDLED / folder / f"{name_or_path}.yaml"
    raise UsageError(f"'{name_or_path}' is neither a file nor a built-in {what}. {did_you_mean(path.stem, names)}")


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(path.read_bytes(), _Loader)
    except OSError as error:
        raise UsageError(f"Cannot read {path}: {error.strerror}.") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise UsageError(f"{path}{line}: not valid YAML: {error.problem}.") from error
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise UsageError(f"{path} is not YAML text. Save it as UTF-8, and give the recipe before the files.") from error
