"""EPUB: the chapters of the spine, in its order."""

from dataclasses import replace

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers.archive import Archive, resolve
from rejoinder.ingest.readers.source import ReadOptions, SourceFile
from rejoinder.ingest.readers.web.markup import parse
from rejoinder.ingest.readers.web.walk import html_blocks
from rejoinder.platform.errors import InvalidInputError

_ENCRYPTION = "META-INF/encryption.xml"


def read_epub(source: SourceFile) -> Extracted:
    archive = Archive(source)
    package_part = archive.xml("META-INF/container.xml").findall(".//rootfile")[0].attrib["full-path"]
    package = archive.xml(package_part)
    parts = {item.get("id"): resolve(package_part, item.get("href", "")) for item in package.iter("item")}
    chapters = dict.fromkeys(parts.get(entry.get("idref"), "") for entry in package.iter("itemref"))
    if _ENCRYPTION in archive and any(
        resolve("", locked.get("URI", "")) in chapters
        for locked in archive.xml(_ENCRYPTION).iter("CipherReference")
    ):
        raise InvalidInputError(
            "The book is encrypted with DRM, which no password opens. Use a copy without DRM."
        )
    blocks: list[Block] = []
    for chapter in chapters:
        if chapter not in archive:
            source.warn(f"The chapter {chapter[:80]} is missing from the book.")
        elif body := parse(replace(source, data=archive.read(chapter), options=ReadOptions())).body:
            for menu in body.css("nav"):
                menu.decompose(recursive=False)
            blocks += html_blocks(body)
    return Extracted(blocks, package.findtext(".//title", ""))
