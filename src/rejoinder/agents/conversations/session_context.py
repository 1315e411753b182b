"""The context contract's view of the context store, with its access rule."""

from collections.abc import Mapping
from typing import Any

from sqlmodel import Session

from rejoinder.agents.conversations import records
from rejoinder.agents.conversations.ledger import Ledger
from rejoinder.platform.access import Caller
from rejoinder.platform.context import Owner
from rejoinder.platform.errors import NotFoundError
from rejoinder.platform.tables.context import ContextDocument

_RECEIPTS = 200


class SessionContext:
    def __init__(self, ledger: Ledger) -> None:
        self._database = ledger.database
        self._store = ledger.context

    async def merge(
        self,
        caller: Caller,
        session_id: str,
        namespace: str,
        values: Mapping[str, Any],
        ttl_seconds: int,
        idempotency_key: str | None = None,
    ) -> None:
        def work(session: Session) -> None:
            self._store.lock(session, Owner(caller.tenant, "session", session_id))
            owner = self._reach(session, caller, session_id)
            receipt = idempotency_key and records.receipt_key("merge", idempotency_key)[:16]
            document = self._store.read(session, owner, namespace)
            if receipt and document and receipt in document.receipts:
                return
            self._store.merge(
                session, owner, namespace, values, ttl_seconds=ttl_seconds, user_id=caller.user_id
            )
            if receipt and (document := self._store.read(session, owner, namespace)):
                document.receipts = [*document.receipts, receipt][-_RECEIPTS:]

        await self._database.write(work)

    async def read(self, caller: Caller, session_id: str, namespace: str) -> ContextDocument:
        return _found(
            await self._database.read(
                lambda session: self._store.read(session, self._reach(session, caller, session_id), namespace)
            )
        )

    async def read_all(self, caller: Caller, session_id: str) -> list[ContextDocument]:
        return await self._database.read(
            lambda session: self._store.read_all(session, self._reach(session, caller, session_id))
        )

    async def delete(self, caller: Caller, session_id: str, namespace: str) -> None:
        def work(session: Session) -> ContextDocument | None:
            owner = self._reach(session, caller, session_id)
            document = self._store.read(session, owner, namespace)
            # Also when it reads as absent, so that no redo brings it back.
            self._store.erase(session, owner, namespace)
            return document

        _found(await self._database.write(work))

    def _reach(self, session: Session, caller: Caller, session_id: str) -> Owner:
        """A session is its conversation's user's; with no conversation, it is the user's who wrote to it."""
        owner = Owner(caller.tenant, "session", session_id)
        if caller.user_id is not None and records.find(session, caller, session_id) is None:
            for document in self._store.read_all(session, owner):
                if document.user_id is not None or caller.role == "user":
                    caller.require_user(document.user_id, "context")
        return owner


def _found(document: ContextDocument | None) -> ContextDocument:
    if document is None:
        raise NotFoundError("This session has no such namespace, or it has expired.")
    return document
