"""ZIP files of XML parts, as Office and EPUB files are, read within the limit on unpacked size."""

import io
import posixpath
import zipfile
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rejoinder.ingest.readers.source import SourceFile
from rejoinder.platform.errors import InvalidInputError


class Relation(NamedTuple):
    kind: str
    part: str


class Archive:
    def __init__(self, source: SourceFile) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(source.data))
        self._members = {member.filename.lower(): member for member in self._zip.infolist()}
        self._limits = source.limits
        self._unpacked = 0

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def check_size(self) -> None:
        """For libraries that unpack parts themselves. Pictures do not count, since nothing unpacks them."""
        parts = (member for name, member in self._members.items() if "/media/" not in name)
        self._limits.check_unpacked(sum(member.file_size for member in parts))

    def read(self, part: str) -> bytes:
        if part not in self:
            raise InvalidInputError(
                f"The file is corrupt: its part {part[:80]} is missing. Save a new copy of it."
            )
        member = self._members[part.lower()]
        self._unpacked += member.file_size
        self._limits.check_unpacked(self._unpacked)
        with self._zip.open(member) as stream:
            # With a size, zipfile inflates no more than that, whatever the member really holds.
            return stream.read(member.file_size + 1)

    def xml(self, part: str) -> Element:
        """A part's tree without namespaces, which differ between dialects. `r:id` and its like keep `r:`."""
        root = ElementTree.fromstring(self.read(part))
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
            if element.attrib:
                element.attrib = {_attribute_name(name): value for name, value in element.attrib.items()}
        # Newer content comes with a second rendering for older programs.
        for alternatives in root.findall(".//AlternateContent"):
            del alternatives[1:]
        return root

    def relations(self, part: str) -> dict[str, Relation]:
        """The parts that an Office part refers to, by id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.get("Id", ""): Relation(
                link.get("Type", "").rpartition("/")[2], resolve(part, link.get("Target", ""))
            )
            for link in (self.xml(listing) if listing in self else ())
        }

    def related(self, part: str, kind: str) -> Element:
        """The tree of the related part of one kind, which is empty if there is none."""
        found = (
            link.part for link in self.relations(part).values() if link.kind == kind and link.part in self
        )
        return next(map(self.xml, found), Element(kind))

    def main_part(self) -> str:
        return next((link.part for link in self.relations("").values() if link.kind == "officeDocument"), "")

    def title(self) -> str:
        return self.related("", "core-properties").findtext("title", "")


def resolve(part: str, reference: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), unquote(reference))).lstrip("/")


def _attribute_name(name: str) -> str:
    namespace, _, local = name.rpartition("}")
    return f"r:{local}" if namespace.endswith("/relationships") else local
