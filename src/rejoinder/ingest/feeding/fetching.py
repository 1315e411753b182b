"""Downloads documents for the command line. The server fetches no address for a client."""

import hashlib
import mimetypes
import time
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from rejoinder.ingest.feeding.scanning import LARGEST_FILE_MB, Found, Item
from rejoinder.ingest.names import document_name
from rejoinder.ingest.readers import MEGABYTE, supported_suffixes
from rejoinder.platform.errors import InvalidInputError

if TYPE_CHECKING:
    import httpx

_SILENCE_SECONDS = 30
_WHOLE_SECONDS = 600


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def fetch(urls: Sequence[str], found: Found, scratch: Path) -> None:
    """Add each address to `found`, as a file in the `scratch` folder or as a failure."""
    import httpx

    with httpx.Client(
        follow_redirects=True, timeout=_SILENCE_SECONDS, headers={"User-Agent": "rejoinder"}
    ) as http:
        for number, url in enumerate(dict.fromkeys(urls)):
            try:
                found.add(_download(http, httpx.URL(url), scratch / str(number)))
            except InvalidInputError as error:
                found.failed.append((url, error.message))
            except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
                found.failed.append((url, f"It could not be fetched: {str(error) or type(error).__name__}"))


def _download(http: "httpx.Client", url: "httpx.URL", target: Path) -> Item:
    deadline = time.monotonic() + _WHOLE_SECONDS
    with http.stream("GET", url) as response, target.open("wb") as file:
        if not response.is_success:
            raise InvalidInputError(f"The site answered {response.status_code} {response.reason_phrase}.")
        for chunk in response.iter_bytes():
            file.write(chunk)
            if file.tell() > LARGEST_FILE_MB * MEGABYTE or time.monotonic() > deadline:
                raise InvalidInputError(
                    f"The download passed {LARGEST_FILE_MB} MB or {_WHOLE_SECONDS} seconds."
                )
    data = target.read_bytes()
    media_type = response.headers.get("content-type", "").partition(";")[0].strip().lower()
    # Servers often add a charset that they never checked, so it counts only for text that is not UTF-8.
    stated = response.charset_encoding if media_type.startswith("text/") and not _is_utf8(data) else None
    encoding = None if stated in ("utf-8", "utf8") else stated
    return Item(_name(url, media_type), target.read_bytes, len(data), encoding=encoding)


def _name(url: "httpx.URL", media_type: str) -> str:
    """Host and path. A query may hold a secret, so only its digest tells two such addresses apart."""
    path = url.path + "index" if url.path.endswith("/") else url.path
    suffix = PurePosixPath(path).suffix
    if suffix.lower() in supported_suffixes():
        path = path.removesuffix(suffix)
    else:
        suffix = mimetypes.guess_extension(media_type) or ""
    query = "-" + hashlib.sha256(url.query).hexdigest()[:8] if url.query else ""
    return document_name(f"{url.netloc.decode()}{path}{query}{suffix}")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
