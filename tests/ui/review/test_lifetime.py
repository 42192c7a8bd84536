"""Starting and stopping the server."""

import os
import signal

import psutil

from medcurate import Corpus
from medcurate.store.review import reviews
from medcurate.ui.review import exchange
from medcurate.ui.review.server import read_secrets, running_login
from support.argilla import Account, serving
from support.review import kept, prepare, qa


def stop(process, number):
    [child] = psutil.Process(process.pid).children()
    process.send_signal(number)
    process.wait(60)
    while child.is_running() and child.status() != psutil.STATUS_ZOMBIE:
        psutil.wait_procs([child], timeout=0.1)
    return process.returncode, process.stderr.read()


def test_answers_and_sessions_survive_any_stop_and_nothing_is_left_behind(workspace, tmp_path, monkeypatch):
    monkeypatch.delenv("ARGILLA_API_URL", raising=False)
    with Corpus(workspace) as corpus:
        prepare(corpus, [qa("first"), qa("second")])
        tag = reviews.workspace_tag(corpus)
    (scratch := tmp_path / "tmp").mkdir()
    hostile = {**os.environ, "TMPDIR": str(scratch), "ARGILLA_DATABASE_URL": f"sqlite+aiosqlite:///{scratch}/other.db"}

    with serving(workspace, env=hostile) as process:
        login = process.login
        assert running_login(workspace) == login
        owner = Account(login.url, login.username, login.password)
        owner.respond(owner.datasets(tag)["quality-en"], "first", verdict="accept")
        code, said = stop(process, signal.SIGINT)
    assert code == 0 and "has stopped" in said and "Traceback" not in said
    assert list(scratch.iterdir()) == [] and not (workspace / "review" / "tmp").exists()

    with serving(workspace) as process:
        assert (process.login.password, process.login.api_key) == (login.password, login.api_key)
        owner.http.base_url = f"{process.login.url}/api/v1"
        owner.respond(owner.datasets(tag)["quality-en"], "second", verdict="accept")
        stop(process, signal.SIGKILL)
    assert running_login(workspace) is None

    with Corpus(workspace) as corpus:
        assert exchange.pull(corpus).answers == 2
        assert list(kept(corpus)) == ["first", "second"]
    assert not any("launcher" in " ".join(child.cmdline()) for child in psutil.Process().children())
    assert not set(read_secrets(tmp_path / "other").values()) & {login.password, login.api_key}
