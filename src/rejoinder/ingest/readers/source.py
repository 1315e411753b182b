"""What a reader is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Self

from rejoinder.platform.decoding import decode
from rejoinder.platform.errors import InvalidInputError, TooLargeError

if TYPE_CHECKING:
    from rejoinder.platform.settings.readers import ReaderSettings

MEGABYTE = 1024 * 1024
_MAX_WARNINGS = 20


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
    renew_time: Callable[[], None] = lambda: None
    """Starts the time limit again, for slow work that is bounded in another way, as OCR is by pages."""
    warnings: list[str] = field(default_factory=list)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name.strip()).suffix.lower()

    def text(self, declared_encoding: str | None = None) -> str:
        decoded = decode(self.data, self.options.encoding, declared=declared_encoding)
        if decoded.doubt:
            self.warn(decoded.doubt)
        return decoded.text

    def warn(self, message: str) -> None:
        """Tell the operator what was left out or guessed."""
        if message not in self.warnings and len(self.warnings) < _MAX_WARNINGS:
            self.warnings.append(message)

    def locked(self) -> InvalidInputError:
        """The error for a file that the password in hand does not open."""
        if self.options.password:
            return InvalidInputError("The password does not open the file. Give the right password.")
        return InvalidInputError("The file is protected by a password. Give the password with the file.")
