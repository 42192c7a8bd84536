"""Joining a Ray cluster, or starting one that nothing outside this machine can reach or hear from."""

import logging
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from medcurate.store import MedcurateError
from medcurate.store.base.engine import Engine, using

QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0"}
# Despite its name, this is Ray's one switch for binding to loopback, on Linux too.
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# A socket's path has at most 103 bytes on macOS, and Ray adds about 70 to its folder's.
LONGEST_FOLDER = 30


@contextmanager
def ray_engine(address: str | None = None) -> Iterator[Engine]:
    """Run the block's passes on the cluster at `address`, the one that this process has joined, or a new one."""
    if not find_spec("ray"):
        raise MedcurateError("The Ray engine needs the extra [ray]. In the checkout, run: pip install '.[ray]'")
    inherited = {name: value for name, value in os.environ.items() if name.startswith("MEDCURATE_")}
    with _connected(address) as started_here:
        from .pool import ActorPool

        with ActorPool(inherited | ({"HOME": str(Path.home())} if started_here else {})) as pool, using(pool):
            yield pool


@contextmanager
def _connected(address: str | None) -> Iterator[bool]:
    """Gives whether the cluster was started here."""
    own = {**LOOPBACK, "RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    with _environment(QUIET):
        import ray

        if ray.is_initialized():
            yield False
            return
        with _environment({} if address else own), _scratch() as scratch:
            try:
                _join(address) if address else _start(scratch)
                yield not address
            finally:
                ray.shutdown()


@contextmanager
def _scratch() -> Iterator[Path]:
    """A private temporary folder, by a path short enough for sockets. Its files stay where TMPDIR says."""
    with TemporaryDirectory(prefix="mc") as folder:
        if os.name == "nt" or len(os.fsencode(folder)) <= LONGEST_FOLDER:
            yield Path(folder)
            return
        with TemporaryDirectory(prefix="mc", dir="/tmp") as short:
            link = Path(short, "ray")
            link.symlink_to(folder)
            yield link


def _join(address: str) -> None:
    import ray

    try:
        ray.init(address, log_to_driver=False, logging_level=logging.ERROR)
    except Exception as error:  # Ray has no one type for a cluster that is absent, refuses, or has another version.
        cause = str(error).strip().partition("\n")[0]
        raise MedcurateError(
            f"Cannot join the Ray cluster at {address}. Run medcurate on one of its nodes, with the same Ray and "
            f"Python versions, and check it with 'ray status'. ({cause})"
        ) from error


def _start(scratch: Path) -> None:
    import ray
    from ray._private import ray_constants

    ray_constants.ENABLE_RAY_CLUSTER = False  # It was read from the environment when Ray was imported.
    # Ray's head asks the cloud metadata addresses who hosts it, statistics on or off, unless its home has this file.
    (scratch / "ray_bootstrap_config.yaml").write_text("{}", encoding="utf-8")
    with _environment({"HOME": str(scratch)}):
        ray.init(
            "local",
            include_dashboard=False,
            resources={"TPU": 0},  # Describing a TPU asks a metadata address too.
            log_to_driver=False,
            logging_level=logging.ERROR,
            _temp_dir=str(scratch),  # Batches that spill are patient text, and go when the run ends.
        )


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
