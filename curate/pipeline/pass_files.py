"""A pass in a Python file that the recipe names, as `doses.py` or `rules.py:Doses`."""

import hashlib
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import wraps
from inspect import isabstract
from pathlib import Path
from types import ModuleType
from typing import Any

from medcurate.curate.base.passes import CorpusPass, Pass, RecordPass
from medcurate.store.base.errors import MedcurateError, UsageError, did_you_mean

FILE_ENTRY = re.compile(r"(?s)(.+\.py)(?::(\w+))?")
MODULE_PREFIX = "medcurate_pass_file_"
_loaded: dict[tuple[str, str], type[Pass]] = {}
_entries: dict[type[Pass], str] = {}


def pass_from_file(entry: str, folder: Path | None = None, taken: Collection[str] = ()) -> type[Pass]:
    """The pass that the entry names. `taken` are the names that it may not have."""
    found = FILE_ENTRY.fullmatch(entry)
    assert found
    # Only beside the recipe: a file of that name in the working folder is not the one that its author meant.
    path = ((folder or Path.cwd()) / Path(found[1]).expanduser()).resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise UsageError(f"There is no file {path} to load a pass from: {error.strerror}.") from error
    key = (f"{path}:{found[2]}" if found[2] else str(path), hashlib.sha256(source).hexdigest())
    if key not in _loaded:
        theirs = _the_pass(_executed(path, source, key[1]), path, found[2])
        name = vars(theirs).get("name") or re.sub(r"\W+", "_", found[2] or path.stem).lower()
        if name in taken or not re.fullmatch(r"[\w-]+", str(name)):
            raise UsageError(f"The pass in {path} cannot be called '{name}'. Set its 'name' to a word of its own.")
        _loaded[key] = _tied_to_file(theirs, name, path, *key)
        _entries[_loaded[key]] = key[0]
    return _loaded[key]


def entry_name(curation_pass: Pass) -> str:
    """What a recipe calls the pass."""
    return _entries.get(type(curation_pass), curation_pass.name)


def is_from_file(cls: type[Pass]) -> bool:
    return cls in _entries or cls.__module__.startswith(MODULE_PREFIX)


def _executed(path: Path, source: bytes, sha256: str) -> ModuleType:
    """The very bytes that were hashed are run, never a cached compilation of older ones."""
    module = ModuleType(MODULE_PREFIX + hashlib.sha256(f"{path}{sha256}".encode()).hexdigest()[:16])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # Pydantic reads the options' types and help from there.
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise UsageError(f"The pass does not load. {_where(error, path)}") from error
    return module


def _the_pass(module: ModuleType, path: Path, wanted: str | None) -> type[Pass]:
    passes = {
        name: member
        for name, member in vars(module).items()
        if isinstance(member, type) and member.__module__ == module.__name__
        if issubclass(member, RecordPass | CorpusPass) and not isabstract(member)
    }
    if not passes:
        raise UsageError(f"{path} holds no pass: a class that extends medcurate.RecordPass and has 'measure'.")
    if wanted and wanted not in passes:
        raise UsageError(f"{path} has no pass '{wanted}'. {did_you_mean(wanted, passes)}")
    if not wanted and len(passes) > 1:
        raise UsageError(f"{path} holds several passes. Name one, as in '{path.name}:{next(iter(passes))}'.")
    return passes[wanted or next(iter(passes))]


def _tied_to_file(theirs: type[Pass], name: str, path: Path, entry: str, sha256: str) -> type[Pass]:
    """A subclass whose measurements an edit of the file voids, and whose errors point into the file."""

    def fingerprint(self: Pass) -> dict[str, Any]:
        return {**theirs.fingerprint(self), "file": sha256}

    def blaming(method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def call(*arguments: Any) -> Any:
            with _blamed(name, path):
                return method(*arguments)

        return call

    methods = [each for each in ("check", "prepare", "measure", "measure_all") if hasattr(theirs, each)]
    members = {"__module__": __name__, "__doc__": theirs.__doc__, "name": name, "fingerprint": fingerprint}
    tied = type(theirs.__name__, (theirs,), members | {each: blaming(getattr(theirs, each)) for each in methods})
    tied.__qualname__ = MODULE_PREFIX + entry.encode().hex()
    return tied


def __getattr__(name: str) -> type[Pass]:
    """Lets another process unpickle such a pass, by loading the same file."""
    if not name.startswith(MODULE_PREFIX):
        raise AttributeError(name)
    return pass_from_file(bytes.fromhex(name.removeprefix(MODULE_PREFIX)).decode())


@contextmanager
def _blamed(name: str, path: Path) -> Iterator[None]:
    try:
        yield
    except MedcurateError:
        raise
    except Exception as error:
        message = f"The pass '{name}' failed. {_where(error, path)}\nMend it and run again; finished work is saved."
        raise MedcurateError(message) from error


def _where(error: BaseException, path: Path) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    return f"{path}{f', line {line}' if line else ''}: {type(error).__name__}: {error}"
