"""What a reader is given."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Self

from rejoinder.platform.decoding import decode_text
from rejoinder.platform.errors import TooLargeError

if TYPE_CHECKING:
    from rejoinder.platform.settings.readers import ReaderSettings

MEGABYTE = 1024 * 1024


@dataclass(frozen=True, slots=True)
class ReadOptions:
    password: str | None = field(default=None, repr=False)
    encoding: str | None = None


@dataclass(frozen=True, slots=True)
class ReadLimits:
    """The settings that readers need, in a form that spares the reading process from importing pydantic."""

    unpacked_mb: int
    pages: int

    @classmethod
    def of(cls, settings: "ReaderSettings") -> Self:
        return cls(settings.max_unpacked_mb, settings.max_pages)

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked_mb * MEGABYTE:
            raise TooLargeError(
                f"The file unpacks to more than {self.unpacked_mb} MB. "
                "Split it, or raise REJOINDER_MAX_UNPACKED_MB."
            )

    def check_pages(self, count: int) -> None:
        if count > self.pages:
            raise TooLargeError(
                f"The file has {count} pages, and the limit is {self.pages}. "
                "Split it, or raise REJOINDER_MAX_PAGES."
            )


@dataclass(frozen=True, slots=True)
class SourceFile:
    name: str
    data: bytes = field(repr=False)
    options: ReadOptions
    limits: ReadLimits
    warnings: list[str] = field(default_factory=list)
    """Whatever is added here joins the warnings of the result."""

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name.strip()).suffix.lower()

    def text(self) -> str:
        return decode_text(self.data, self.options.encoding)
