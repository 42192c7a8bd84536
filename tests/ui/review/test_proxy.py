"""The SDK goes through the environment's proxy, as the plain client does."""

import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from medcurate.ui.review import client


@pytest.mark.parametrize(
    ("remote", "exempt", "proxied"), [(True, "", True), (True, "127.0.0.1", False), (False, "", False)]
)
def test_the_sdk_uses_the_proxy_for_a_team_server_only(monkeypatch, remote, exempt, proxied):
    asked = []

    class Both(BaseHTTPRequestHandler):
        """The server and its proxy. A proxy is asked for a whole address."""

        def do_GET(self):
            asked.append(self.path)
            self.send_error(401)

    with HTTPServer(("127.0.0.1", 0), Both) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        for name, value in {"http_proxy": url, "no_proxy": exempt}.items():
            monkeypatch.setenv(name, value)
            monkeypatch.setenv(name.upper(), value)
        if remote:
            monkeypatch.setattr(client, "LOOPBACK", ())
        with closing(client.Client(url, "key")) as connection, suppress(Exception):  # The key is refused.
            _ = connection.sdk.me
        server.shutdown()
    assert {path.startswith("http://") for path in asked} == {proxied}
