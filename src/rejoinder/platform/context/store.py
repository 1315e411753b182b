from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from typing import Any

from sqlmodel import Session, col, delete, select

from rejoinder.platform.clock import now
from rejoinder.platform.context.merges import Merge, Side
from rejoinder.platform.context.owners import Owner, has_expired, is_live
from rejoinder.platform.database import Database
from rejoinder.platform.errors import TooLargeError
from rejoinder.platform.ids import new_id
from rejoinder.platform.json_limits import check_size
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.context import ContextDocument

_MOST_REMOVED_KEYS = 1000


class ContextStore:
    """Each method works inside the caller's transaction, so that a turn and its writes commit together.

    A transaction that changes both kinds of owner takes the session's lock first.
    """

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings

    def lock(self, session: Session, owner: Owner) -> None:
        self._database.lock(session, "context", owner.tenant, owner.kind, owner.id)

    def read(self, session: Session, owner: Owner, namespace: str = "") -> ContextDocument | None:
        document = session.get(ContextDocument, owner.key(namespace))
        return document if document and is_live(document) else None

    def read_all(self, session: Session, owner: Owner) -> list[ContextDocument]:
        query = select(ContextDocument).where(owner.documents).order_by(ContextDocument.namespace)
        return [document for document in session.exec(query) if is_live(document)]

    def merge(
        self,
        session: Session,
        owner: Owner,
        namespace: str,
        values: Mapping[str, Any],
        *,
        ttl_seconds: float | None = None,
        remove: Iterable[str] = (),
        user_id: str | None = None,
    ) -> Merge:
        self.lock(session, owner)
        expires_at = None if ttl_seconds is None else now() + timedelta(seconds=ttl_seconds)
        document = _held(session, owner, namespace)
        if document is None or has_expired(document):
            self._check_room(session, owner)
            document = session.merge(
                ContextDocument(
                    tenant=owner.tenant,
                    kind=owner.kind,
                    owner=owner.id,
                    namespace=namespace,
                    expires_at=expires_at,
                    user_id=user_id,
                )
            )
        removed = set(remove)
        keys = [*values, *removed]
        before = Side.of(document, keys)
        entries = {key: value for key, value in document.entries.items() if key not in removed} | dict(values)
        self._check_size(owner, entries)
        document.stamp, document.expires_at, document.entries = new_id(), expires_at, entries
        document.stamps = document.stamps | dict.fromkeys(keys, document.stamp)
        if len(document.stamps) > len(entries) + _MOST_REMOVED_KEYS:
            # Without the stamps of removed keys, no earlier merge may be undone or redone.
            document.stamps, document.generation = dict.fromkeys(entries, document.stamp), new_id()
        return Merge(
            namespace=namespace, generation=document.generation, before=before, after=Side.of(document, keys)
        )

    def travel(
        self,
        session: Session,
        owner: Owner,
        merges: Iterable[Mapping[str, Any]],
        move: Callable[[ContextDocument, Merge], None],
    ) -> None:
        """Apply `reverse` or `replay` to stored merges, in the order given."""
        for merge in map(Merge.model_validate, merges):
            self.lock(session, owner)
            if document := _held(session, owner, merge.namespace):
                move(document, merge)

    def copy(self, session: Session, source: Owner, target: Owner) -> None:
        for document in session.exec(select(ContextDocument).where(source.documents)).all():
            session.add(ContextDocument(**document.model_dump(exclude={"owner"}), owner=target.id))

    def erase(self, session: Session, owner: Owner, namespace: str | None = None) -> None:
        self.lock(session, owner)
        statement = delete(ContextDocument).where(owner.documents)
        if namespace is not None:
            statement = statement.where(col(ContextDocument.namespace) == namespace)
        session.exec(statement)

    async def sweep(self) -> None:
        cutoff = now()
        expired = delete(ContextDocument).where(col(ContextDocument.expires_at) <= cutoff)
        await self._database.write(lambda session: session.exec(expired))

    def _check_room(self, session: Session, owner: Owner) -> None:
        most = self._settings.max_context_namespaces
        live = select(ContextDocument.namespace).where(
            owner.documents, col(ContextDocument.expires_at) > now()
        )
        if len(session.exec(live).all()) >= most:
            raise TooLargeError(
                f"A session holds at most {most} namespaces. "
                "Delete one, or raise REJOINDER_MAX_CONTEXT_NAMESPACES."
            )

    def _check_size(self, owner: Owner, entries: dict[str, Any]) -> None:
        if owner.kind == "user":
            most, what, setting = self._settings.max_properties_bytes, "The user's properties", "PROPERTIES"
        else:
            most, what, setting = self._settings.max_context_bytes, "The context document", "CONTEXT"
        check_size(entries, most, what, f"REJOINDER_MAX_{setting}_BYTES")


def _held(session: Session, owner: Owner, namespace: str) -> ContextDocument | None:
    """The sweep and a user's erasure take no owner's lock, so the row itself is locked against them."""
    return session.get(ContextDocument, owner.key(namespace), with_for_update=True)
