"""On the embedded server a new password ends the account's sessions. Argilla's own would last until they expire."""

import hashlib
import secrets
from typing import Any

from argilla_server.contexts import accounts
from argilla_server.models import User
from argilla_server.security.authentication.db.bearer_token_backend import BearerTokenAuthenticationBackend
from argilla_server.security.authentication.jwt import JWT
from argilla_server.security.authentication.userinfo import UserInfo

from .server import OWNER


def _stamp(user: User) -> str:
    return hashlib.sha256(user.password_hash.encode()).hexdigest()[:16]


def tie_to_passwords() -> None:
    authenticate, update_user = BearerTokenAuthenticationBackend.authenticate, accounts.update_user

    def token(user: User) -> str:
        named = {"identity": str(user.id), "name": user.first_name, "username": user.username, "role": user.role}
        return str(JWT.create(UserInfo(**named, stamp=_stamp(user))))

    async def if_current(backend: Any, request: Any) -> Any:
        if (found := await authenticate(backend, request)) is None:
            return None
        claims = JWT.decode((await backend.scheme(request)).credentials)
        user = await accounts.get_user_by_username(request.state.db, claims["username"])
        return found if claims.get("stamp") == _stamp(user) else None

    async def update(db: Any, user: User, changes: dict[str, Any]) -> User:
        if "password" in changes and user.username != OWNER:  # Any session could read the account's API key.
            changes = {**changes, "api_key": secrets.token_urlsafe(60)}
        return await update_user(db, user, changes)

    accounts.generate_user_token, accounts.update_user = token, update
    BearerTokenAuthenticationBackend.authenticate = if_current
