"""A real `medcurate review serve` in a process of its own, and reviewers who use its API."""

import json
import subprocess
import sys
from contextlib import contextmanager

import httpx

from medcurate.ui.review.server import Login


@contextmanager
def serving(workspace, *options, **popen):
    """The process, with the `login` that it printed."""
    command = [sys.executable, "-m", "medcurate", "review", "serve", "--port", "0", "--json", "-w", workspace, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **popen) as process:
        try:
            printed = ""
            while not printed.endswith("}\n"):
                line = process.stdout.readline()
                assert line, process.stderr.read()
                printed += line
            process.login = Login(**json.loads(printed))
            yield process
        finally:
            process.terminate()


class Account:
    """What one user sees and does."""

    def __init__(self, url, username, password):
        self.http = httpx.Client(base_url=f"{url}/api/v1", trust_env=False, timeout=60)
        token = self.call("POST", "/token", data={"username": username, "password": password})["access_token"]
        self.http.headers["Authorization"] = f"Bearer {token}"

    def call(self, method, path, **request):
        return self.http.request(method, path, **request).raise_for_status().json()

    def datasets(self, tag):
        own = {each["id"] for each in self.call("GET", "/me/workspaces")["items"] if tag in each["name"]}
        return {d["name"].split()[0]: d for d in self.call("GET", "/me/datasets")["items"] if d["workspace_id"] in own}

    def search(self, dataset, limit=1000, **query):
        path = f"/me/datasets/{dataset['id']}/records/search"
        found = self.call("POST", path, params={"limit": limit, "include": "responses"}, json=query)
        return [item["record"] for item in found["items"]]

    def find(self, dataset, words):
        [record] = self.search(dataset, query={"text": {"q": words}})
        return record

    def respond(self, dataset, words, status="submitted", **values):
        response = {"record_id": self.find(dataset, words)["id"], "status": status}
        if values:
            response["values"] = {name: {"value": value} for name, value in values.items()}
        [result] = self.call("POST", "/me/responses/bulk", json={"items": [response]})["items"]
        assert result["error"] is None, result


def sign_in(page, url, username, password):
    page.goto(url)
    page.locator("input").first.fill(username)
    page.locator("input[type=password]").fill(password)
    page.keyboard.press("Enter")
