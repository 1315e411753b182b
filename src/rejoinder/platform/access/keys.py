"""API keys and user tokens. Both are random, so a fast hash is enough to store them."""

import asyncio
import hashlib
import hmac
import secrets
import time
from datetime import datetime, timedelta

from sqlmodel import Session, col, delete, select

from rejoinder.platform.access.caller import Caller
from rejoinder.platform.clock import now
from rejoinder.platform.database import Database
from rejoinder.platform.errors import ForbiddenError, NotFoundError, UnauthorizedError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.access import ApiKey, UserToken

_KEY_PREFIX = "rjk_"
_TOKEN_PREFIX = "rjt_"
_NO_KEY = "none"
_KEYLESS_SECONDS = 0.25
"""How long a server trusts its finding that there is no key."""
_ANY_KEY = select(ApiKey.id).limit(1)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Keys:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._first_digest = _digest(settings.api_key.get_secret_value()) if settings.api_key else None
        self._required = self._first_digest is not None
        self._keyless_until = 0.0

    async def required(self) -> bool:
        """Whether a key has ever been made. Another process may make the first at any moment."""
        if not self._required and (asked := time.monotonic()) >= self._keyless_until:
            first = await self._database.read(lambda session: session.connection().scalar(_ANY_KEY))
            self._required = self._required or first is not None
            self._keyless_until = asked + _KEYLESS_SECONDS
        return self._required

    async def identify(self, secret: str | None) -> Caller:
        if not secret:
            raise UnauthorizedError("This server needs a key. Send it as `Authorization: Bearer KEY`.")
        digest = _digest(secret)
        if self._first_digest and hmac.compare_digest(digest, self._first_digest):
            return Caller(key_id="setting")
        find = _find_token if secret.startswith(_TOKEN_PREFIX) else _find_key
        return await self._database.read(lambda session: find(session, digest))

    async def create(self, caller: Caller, tenant: str, role: str, name: str = "") -> tuple[ApiKey, str]:
        if tenant != caller.tenant and not caller.is_operator:
            raise ForbiddenError("Only an admin of the default tenant can make keys for another tenant.")
        secret = _KEY_PREFIX + secrets.token_urlsafe(32)
        key = ApiKey(digest=_digest(secret), tenant=tenant, role=role, name=name)
        await self._database.write(lambda session: session.add(key))
        if not self._required:
            # So that every server is locked by the time the first key is handed over.
            self._required = True
            await asyncio.sleep(_KEYLESS_SECONDS)
        return key, secret

    async def visible_to(self, caller: Caller) -> list[ApiKey]:
        query = select(ApiKey).where(col(ApiKey.revoked_at).is_(None)).order_by(col(ApiKey.created_at))
        if not caller.is_operator:
            query = query.where(ApiKey.tenant == caller.tenant)
        return await self._database.read(lambda session: list(session.exec(query)))

    async def revoke(self, caller: Caller, key_id: str) -> None:
        def work(session: Session) -> None:
            key = session.get(ApiKey, key_id)
            if key is None or key.revoked_at or not (caller.is_operator or key.tenant == caller.tenant):
                raise NotFoundError("No key has this id. List the keys to see their ids.")
            key.revoked_at = now()
            session.exec(delete(UserToken).where(col(UserToken.key_id) == key_id))

        await self._database.write(work)

    async def issue_token(self, caller: Caller, user_id: str, seconds: int) -> tuple[str, datetime]:
        secret = _TOKEN_PREFIX + secrets.token_urlsafe(32)
        token = UserToken(
            digest=_digest(secret),
            tenant=caller.tenant,
            user_id=user_id,
            key_id=caller.key_id or _NO_KEY,
            expires_at=now() + timedelta(seconds=seconds),
        )
        await self._database.write(lambda session: session.add(token))
        return secret, token.expires_at

    async def sweep(self) -> None:
        expired = delete(UserToken).where(col(UserToken.expires_at) <= now())
        await self._database.write(lambda session: session.exec(expired))


def _find_key(session: Session, digest: str) -> Caller:
    key = session.exec(select(ApiKey).where(ApiKey.digest == digest)).first()
    if key is None or key.revoked_at:
        raise UnauthorizedError("This key is unknown or revoked. `rejoinder keys create` makes a new one.")
    return Caller(key.tenant, key.role, key.id)


def _find_token(session: Session, digest: str) -> Caller:
    token = session.get(UserToken, digest)
    if token is None or token.expires_at <= now():
        raise UnauthorizedError("This user token is unknown or has expired. Fetch a new one.")
    # Anyone could make a token before the first key, and a key can make one while it is being revoked.
    key = session.get(ApiKey, token.key_id)
    if token.key_id == _NO_KEY or (key and key.revoked_at):
        raise UnauthorizedError("No valid key made this user token. Fetch a new one.")
    return Caller(token.tenant, "user", token.key_id, token.user_id)
