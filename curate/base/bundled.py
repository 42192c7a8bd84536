"""The data that ships in `recipes/`, and reading YAML."""

from pathlib import Path
from typing import Any

import yaml

from medcurate.store.base.errors import UsageError, did_you_mean

BUNDLED = Path(__file__).parents[2] / "recipes"
MOST_REPEATED = 100_000
"""The values that aliases may repeat. Aliases of aliases would otherwise fill the memory."""


class _Loader(yaml.SafeLoader):
    """PyYAML lets a repeated key replace the first in silence, which would lose a whole list of passes."""

    def construct_document(self, node: yaml.Node) -> Any:
        sizes: dict[yaml.Node, int | None] = {}
        if _size(node, sizes) > len(sizes) + MOST_REPEATED:
            raise yaml.MarkedYAMLError(problem="its aliases (*name) repeat too much", problem_mark=node.start_mark)
        return super().construct_document(node)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except ValueError as error:
            problem = f"{str(node.value)[:40]} looks like a date or a number and is none ({error}). Put it in quotes"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from error

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _size(node: yaml.Node, sizes: dict[yaml.Node, int | None]) -> int:
    """The values in a node, with its aliases written out."""
    if node not in sizes:
        sizes[node] = None
        inner = [part for pair in node.value for part in pair] if isinstance(node, yaml.MappingNode) else node.value
        sizes[node] = 1 if isinstance(node, yaml.ScalarNode) else 1 + sum(_size(each, sizes) for each in inner)
    if (size := sizes[node]) is None:
        raise yaml.MarkedYAMLError(problem="an alias (*name) stands inside itself", problem_mark=node.start_mark)
    return size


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
