import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rejoinder.platform.index import Selection
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX, Document


@dataclass(frozen=True, slots=True)
class Scope:
    """The documents that a search may see."""

    tenant: str
    knowledge_bases: tuple[str, ...] | None = None
    """`None` means all of the tenant's, apart from conversations' attachments."""
    metadata: Mapping[str, Any] = field(default_factory=dict)
    """Narrows the knowledge bases to documents with these values. A list means any of its members."""
    attachments_of: str | None = None
    """Adds the attachments of the conversation with this key."""
    document_ids: tuple[str, ...] = ()
    """Adds these documents of the tenant, whatever their knowledge base."""

    def selection(self) -> Selection:
        bases: list[tuple[str, Sequence[str]]] = [
            ("audience", ["tenant"])
            if self.knowledge_bases is None
            else ("knowledge_base", self.knowledge_bases)
        ]
        bases += [("attributes", _terms(key, value)) for key, value in self.metadata.items()]
        attached = [ATTACHMENTS_PREFIX + self.attachments_of] if self.attachments_of else []
        alternatives = (bases, [("knowledge_base", attached)], [("document", self.document_ids)])
        return Selection(self.tenant, [each for each in alternatives if all(values for _, values in each)])


def payload_of(document: Document) -> dict[str, Any]:
    """What the index must know of a document to apply a scope."""
    return {
        "tenant": document.tenant,
        "knowledge_base": document.knowledge_base,
        "document": document.id,
        "audience": "conversation" if document.knowledge_base.startswith(ATTACHMENTS_PREFIX) else "tenant",
        "attributes": [term for key, value in document.attributes.items() for term in _terms(key, value)],
    }


def _terms(key: str, value: Any) -> list[str]:
    """Digests, so that no key is read as a path and one payload index serves every key and type."""
    members = value if isinstance(value, list | tuple) else [value]
    plain = (int(each) if isinstance(each, float) and each.is_integer() else each for each in members)
    return [
        hashlib.sha256(json.dumps([key, each], sort_keys=True).encode()).hexdigest()[:24] for each in plain
    ]
