"""Argilla's REST API. Answers are read here and not through the SDK, which loses ranks and fails on discards."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import httpx

from medcurate.store.base.errors import MedcurateError, UsageError

from .server import EmbeddedServer, Login, running_login

PAGE, UPSERT, DELETE = 1000, 500, 100
TIMEOUT_SECONDS = 120
LOOPBACK = ("127.0.0.1", "::1", "localhost")


class Client:
    """An owner's connection to one server."""

    def __init__(self, url: str, api_key: str) -> None:
        self.url, self._api_key = url.rstrip("/"), api_key
        # A proxy that the environment names must not see what goes to this machine.
        self._trust_env = urlsplit(url).hostname not in LOOPBACK
        self._http = httpx.Client(
            base_url=f"{self.url}/api/v1",
            headers={"X-Argilla-Api-Key": api_key},
            timeout=httpx.Timeout(TIMEOUT_SECONDS, connect=10),
            trust_env=self._trust_env,
        )

    def close(self) -> None:
        self._http.close()

    def call(self, method: str, path: str, body: Any = None, **parameters: Any) -> Any:
        try:
            response = self._http.request(method, path, json=body, params=parameters)
        except httpx.HTTPError as error:
            raise MedcurateError(
                f"Cannot reach Argilla at {self.url}: {error}. Check that it is running, and ARGILLA_API_URL."
            ) from error
        if response.status_code == httpx.codes.UNAUTHORIZED:
            raise MedcurateError(f"Argilla at {self.url} refused the key. Copy ARGILLA_API_KEY from 'My settings'.")
        if response.status_code == httpx.codes.FORBIDDEN:
            raise MedcurateError(f"Argilla at {self.url} refused the request. ARGILLA_API_KEY must be an owner's.")
        if response.status_code == httpx.codes.NO_CONTENT:
            return None
        if "json" not in response.headers.get("content-type", ""):
            raise MedcurateError(
                f"{self.url} does not answer as Argilla 2 does (HTTP {response.status_code}). Check it."
            )
        if response.is_error:
            raise MedcurateError(
                f"Argilla refused {method} {path} (HTTP {response.status_code}): {response.text[:300]}"
            )
        return response.json()

    def listed(self, path: str, **parameters: Any) -> list[dict[str, Any]]:
        items: list[dict[str, Any]] = self.call("GET", path, **parameters)["items"]
        return items

    def records(self, dataset: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """A dataset's records with every user's responses."""
        for offset in count(0, PAGE):
            page = self.listed(f"/datasets/{dataset['id']}/records", include="responses", offset=offset, limit=PAGE)
            yield from page
            if len(page) < PAGE:
                return

    def add_records(self, dataset: dict[str, Any], records: list[dict[str, Any]]) -> None:
        for start in range(0, len(records), UPSERT):
            self.call("PUT", f"/datasets/{dataset['id']}/records/bulk", {"items": records[start : start + UPSERT]})

    def delete_records(self, dataset: dict[str, Any], ids: list[str]) -> None:
        for start in range(0, len(ids), DELETE):
            self.call("DELETE", f"/datasets/{dataset['id']}/records", ids=",".join(ids[start : start + DELETE]))

    @cached_property
    def sdk(self) -> Any:
        import argilla

        # The SDK brings its own transport, for which httpx does not look up the environment's proxy.
        proxy = _proxy_for(self.url) if self._trust_env else None
        return argilla.Argilla(self.url, self._api_key, timeout=TIMEOUT_SECONDS, trust_env=self._trust_env, proxy=proxy)


def _proxy_for(url: str) -> str | None:
    address, proxies = urlsplit(url), getproxies()
    proxy = proxies.get(address.scheme) or proxies.get("all")
    if not proxy or proxy_bypass(address.netloc):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def team_login() -> Login | None:
    """The server that the environment names."""
    url, key = (os.environ.get(name, "").strip() for name in ("ARGILLA_API_URL", "ARGILLA_API_KEY"))
    if not url:
        return None
    try:
        valid = httpx.URL(url).scheme in ("http", "https") and httpx.URL(url).host
    except httpx.InvalidURL:
        valid = False
    if not valid:
        raise UsageError("ARGILLA_API_URL must be an address that starts with https:// or http://.")
    if not (key and key.isascii() and key.isprintable()):
        raise UsageError("ARGILLA_API_URL is set, so set ARGILLA_API_KEY too: Argilla shows it under 'My settings'.")
    return Login(url, "", "", key)


def live_login(workspace: Path) -> Login | None:
    return team_login() or running_login(workspace)


@contextmanager
def connected(workspace: Path, login: Login | None = None) -> Iterator[Client]:
    """A client for the team's server, or else the workspace's own, which is started for the moment if need be."""
    login, server = login or live_login(workspace), EmbeddedServer(workspace, port=0)
    try:
        login = login or server.start()
        client = Client(login.url, login.api_key)
        try:
            yield client
        finally:
            client.close()
    finally:
        server.stop()
