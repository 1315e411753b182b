from dataclasses import dataclass
from typing import Literal

from sqlalchemy import ColumnElement
from sqlmodel import and_

from rejoinder.platform.clock import now
from rejoinder.platform.tables.context import ContextDocument


@dataclass(frozen=True, slots=True)
class Owner:
    """A session, which has a document for each namespace, or a user, who has one."""

    tenant: str
    kind: Literal["session", "user"]
    id: str

    def key(self, namespace: str) -> tuple[str, str, str, str]:
        return self.tenant, self.kind, self.id, namespace

    @property
    def documents(self) -> ColumnElement[bool]:
        return and_(
            ContextDocument.tenant == self.tenant,
            ContextDocument.kind == self.kind,
            ContextDocument.owner == self.id,
        )


def has_expired(document: ContextDocument) -> bool:
    return document.expires_at is not None and document.expires_at <= now()


def is_live(document: ContextDocument) -> bool:
    return document.stamp is not None and not has_expired(document)
