"""Reviewers' accounts."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from medcurate.store import Corpus, UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.review import reviews

from .client import Client, connected, team_login
from .datasets import Access, Queues
from .server import DATABASE, new_password, server_home

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 72


@dataclass(frozen=True)
class Reviewer:
    """`access` names the kinds of queue that the account sees. `password` is known only when it was just set."""

    username: str
    role: str
    access: list[Access]
    password: str | None = field(default=None, repr=False)


def add_reviewer(
    corpus: Corpus,
    username: str,
    password: str | None = None,
    *,
    privacy: bool = False,
    adjudicator: bool = False,
) -> Reviewer:
    """Give an account exactly this access. A new one gets a random password unless one is given."""
    if not re.fullmatch(r"\w[\w.@-]{0,63}", username):
        raise UsageError(
            f"'{username}' cannot be a user name. Use up to 64 letters, digits and . _ - @, with no spaces."
        )
    if password is not None and not (len(password) >= SHORTEST_PASSWORD and len(password.encode()) <= LONGEST_PASSWORD):
        raise UsageError(f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters.")
    granted: dict[Access, bool] = {"review": True, "privacy": privacy, "adjudication": adjudicator}
    with connected(corpus.folder) as client:
        queues = Queues(client, reviews.ensure_tag(corpus))
        user = next((each for each in client.listed("/users") if each["username"] == username), None)
        if user and user["role"] == "owner":
            raise UsageError(f"'{username}' owns the server and sees every queue. Choose another name.")
        if user is None:
            password = password or new_password()
            account = {"username": username, "first_name": username, "password": password, "role": "annotator"}
            user = client.call("POST", "/users", account)
        elif password or not (team_login() or _groups_of(client, user)):  # One that was removed has no known password.
            password = password or new_password()
            client.call("PATCH", f"/users/{user['id']}", {"password": password})
        for access, wanted in granted.items():
            member = user["id"] in _members(queues, access)
            if wanted and not member:
                client.call("POST", f"/workspaces/{queues.group(access)}/users", {"user_id": user["id"]})
            elif member and not wanted:
                client.call("DELETE", f"/workspaces/{queues.group(access)}/users/{user['id']}")
    return Reviewer(username, user["role"], [access for access, wanted in granted.items() if wanted], password)


def remove_reviewer(workspace: Path, username: str) -> None:
    """End an account's access to the queues at once. Its answers stay, and are pulled like any other.

    The workspace's own server needs nothing from the store for this, so it works while a run holds that.
    """
    tag = ""
    if team := team_login():
        with Corpus(workspace, read_only=True) as corpus:
            tag = reviews.workspace_tag(corpus)
    elif not (server_home(workspace) / DATABASE).exists():
        raise UsageError(f"The workspace at {workspace} has no reviewers. Name the right one with --workspace.")
    with connected(workspace) as client:
        users = {user["username"]: user for user in client.listed("/users")}
        if (user := users.get(username)) is None:
            raise UsageError(f"There is no reviewer '{username}'. {did_you_mean(username, users)}")
        if user["role"] == "owner":
            raise UsageError(f"'{username}' owns the server, and cannot be removed from here.")
        ours = {Queues(client, tag).existing_group(access) for access in get_args(Access)} if team else None
        for group in _groups_of(client, user):
            if ours is None or group in ours:
                client.call("DELETE", f"/workspaces/{group}/users/{user['id']}")
        if not team:  # On a team's server the account may serve other projects.
            client.call("PATCH", f"/users/{user['id']}", {"password": new_password()})


def _groups_of(client: Client, user: dict[str, Any]) -> list[str]:
    return [group["id"] for group in client.listed(f"/users/{user['id']}/workspaces")]


def list_reviewers(corpus: Corpus) -> list[Reviewer]:
    """The accounts that see any of this workspace's queues."""
    with connected(corpus.folder) as client:
        queues, users = Queues(client, reviews.workspace_tag(corpus)), client.listed("/users")
        members = {access: _members(queues, access) for access in get_args(Access)}
    return [
        Reviewer(user["username"], user["role"], access)
        for user in users
        if (access := [name for name, ids in members.items() if user["id"] in ids or user["role"] == "owner"])
    ]


def _members(queues: Queues, access: Access) -> set[Any]:
    group = queues.existing_group(access)
    return {user["id"] for user in queues.client.listed(f"/workspaces/{group}/users")} if group else set()
