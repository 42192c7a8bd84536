"""Argilla's web application as we run it. Only the launcher imports this, once it has set the environment."""

import asyncio
import re
import shutil
import socket
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any
from uuid import UUID

import alembic.command
import alembic.config
import uvicorn
from argilla_server._app import app
from argilla_server.contexts import accounts
from argilla_server.database import ALEMBIC_CONFIG_FILE, AsyncSessionLocal, async_engine
from argilla_server.jobs.dataset_jobs import update_dataset_records_status_job
from argilla_server.models import User
from argilla_server.search_engine import SearchEngine
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from . import answer_check, sessions
from .search import SQLiteSearch
from .server import OWNER

# The page may reach its own server only, and no markup in a record can run a handler.
POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; script-src-attr 'none'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; "
    "object-src 'none'; form-action 'self'; frame-ancestors 'none'"
)
OUTBOUND = re.compile(r"/api/v1/(datasets/[^/]+/(import|export)|webhooks.*)")
OUTSIDE_FONTS = re.compile(r"""@import\s*(url\()?["']?https://fonts\.googleapis\.com[^)"']*["']?\)?;""")

_jobs: set[asyncio.Task[None]] = set()


def run(listener: socket.socket, password: str, api_key: str, on_ready: Callable[[], None]) -> None:
    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await _add_owner(password, api_key)
            await super().startup(sockets)
            on_ready()

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            await super().shutdown(sockets)
            await async_engine.dispose()

    alembic.command.upgrade(alembic.config.Config(ALEMBIC_CONFIG_FILE), "head")
    SearchEngine.register("sqlite")(SQLiteSearch)
    update_dataset_records_status_job.delay = _update_statuses
    app.middleware("http")(_confine)
    sessions.tie_to_passwords()
    app.router.routes[:0] = answer_check.router.routes  # Before the pages, which take every other path.
    _restyle(Path(tempfile.gettempdir()))
    Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3)).run([listener])


async def _add_owner(password: str, api_key: str) -> None:
    async with AsyncSessionLocal() as db:
        known = {"api_key": api_key, "password_hash": accounts.hash_password(password)}
        if owner := await User.get_by(db, username=OWNER):
            # A new hash of the same password would end the owner's sessions at every start.
            same = accounts.verify_password(password, owner.password_hash)
            await owner.update(db, **({"api_key": api_key} if same else known))
        else:
            await User.create(db, username=OWNER, first_name=OWNER, role="owner", **known)


def _update_statuses(dataset_id: UUID) -> None:
    """Stands in for the Redis worker, when the number of answers that a record needs has changed."""
    job = asyncio.get_running_loop().create_task(update_dataset_records_status_job(dataset_id))
    _jobs.add(job)
    job.add_done_callback(_jobs.discard)


async def _confine(request: Request, call_next: Callable[[Request], Awaitable[Any]]) -> Response:
    if request.method == "POST" and OUTBOUND.fullmatch(request.url.path):
        return JSONResponse({"detail": "This server exchanges nothing with the Hub or with webhooks."}, 403)
    response: Response = await call_next(request)
    response.headers.update({"Content-Security-Policy": POLICY, "Referrer-Policy": "no-referrer"})
    return response


def _restyle(scratch: Path) -> None:
    """Edit Argilla's temporary copy of its pages: add our styles and script, and do not even ask for Google's fonts."""
    ours = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    for page in scratch.glob("*/statics/index.html"):
        shutil.copy(Path(__file__).with_name("page.js"), page.with_name("medcurate.js"))
        linked = page.read_text(encoding="utf-8").replace("</head>", '<script src="/medcurate.js"></script></head>')
        page.write_text(linked, encoding="utf-8")
    for sheet in scratch.glob("*/statics/_nuxt/*.css"):
        local, replaced = OUTSIDE_FONTS.subn("", sheet.read_text(encoding="utf-8"))
        if replaced:  # This is the sheet that every page loads.
            sheet.write_text(f"{local}\n{ours}", encoding="utf-8")
