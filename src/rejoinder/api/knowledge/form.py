"""Reads an upload as it arrives. Litestar's form parser would hold every file in memory or open on disk."""

import json
from collections.abc import AsyncIterator
from urllib.parse import unquote

from multipart import (
    MultipartError,
    MultipartSegment,
    PushMultipartParser,
    parse_options_header,
)
from pydantic import ValidationError

from rejoinder.ingest.documents import Receiver
from rejoinder.platform.errors import InvalidInputError
from rejoinder.schemas.knowledge import UploadOptions

_MAX_FIELD_BYTES = 100_000
_HOW = "Send each file in a field named `file`, with its name: curl -F file=@notes.md"


async def read_form(content_type: str, body: AsyncIterator[bytes], upload: Receiver) -> UploadOptions:
    """Give the files to `upload`, and return the other fields."""
    kind, parameters = parse_options_header(content_type)
    if kind != "multipart/form-data":
        raise InvalidInputError(f"An upload is multipart/form-data. {_HOW}")
    form = _Form(upload)
    try:
        # Latin-1 keeps every byte of a name, for `_file_name` to decode.
        with PushMultipartParser(parameters.get("boundary", ""), header_charset="latin-1") as parser:
            async for chunk in body:
                for event in parser.parse(chunk) if chunk else ():
                    await form.take(event)
    except MultipartError as error:
        raise InvalidInputError(f"The upload is not valid multipart/form-data: {error}.") from None
    return form.options()


class _Form:
    def __init__(self, upload: Receiver) -> None:
        self._upload = upload
        self._fields: dict[str, bytearray] = {}
        self._field: bytearray | None = None
        self._field_bytes = 0

    async def take(self, event: MultipartSegment | bytes | bytearray | None) -> None:
        if isinstance(event, MultipartSegment):
            self._begin(event)
        elif self._field is not None:
            self._count(len(event or b""))
            self._field += event or b""
        elif event is None:
            self._upload.end_file()
        else:
            await self._upload.write(bytes(event))

    def options(self) -> UploadOptions:
        try:
            given: dict[str, object] = {name: value.decode() for name, value in self._fields.items() if value}
        except UnicodeDecodeError:
            raise InvalidInputError("A form field is not UTF-8 text.") from None
        if "metadata" in given:
            given["metadata"] = _metadata(str(given["metadata"]))
        try:
            return UploadOptions.model_validate(given, strict=False)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InvalidInputError(f"The field `{fault['loc'][0]}` is not valid. {fault['msg']}.") from None

    def _begin(self, segment: MultipartSegment) -> None:
        name = _file_name(segment)
        if segment.name == "file":
            if name is None:
                raise InvalidInputError(f"The field `file` holds text, not a file. {_HOW}")
            self._field = None
            self._upload.begin_file(name)
        elif name and segment.name not in UploadOptions.model_fields:
            # Ignoring it, like other unknown fields, would lose a file in silence.
            raise InvalidInputError(f"{name} came in the field `{segment.name}`. {_HOW}")
        else:
            self._count(len(segment.name) + 100)
            self._field = self._fields[segment.name] = bytearray()

    def _count(self, size: int) -> None:
        self._field_bytes += size
        if self._field_bytes > _MAX_FIELD_BYTES:
            raise InvalidInputError(f"The fields besides `file` take more than {_MAX_FIELD_BYTES:,} bytes.")


def _file_name(segment: MultipartSegment) -> str | None:
    # .NET and older Python clients send a name beyond ASCII as `filename*=utf-8''…`.
    _, marker, extended = segment.header("Content-Disposition", "").rpartition("; filename*=")
    if marker and extended[:7].lower() == "utf-8''" and '"' not in extended:
        return unquote(extended[7:].partition(";")[0])
    if segment.filename is None:
        return None
    raw: bytes = segment.filename.encode("latin-1")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "surrogateescape")


def _metadata(text: str) -> object:
    try:
        value = json.loads(text)
        # Refuses NaN and halves of surrogate pairs, which no database stores.
        json.dumps(value, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        raise InvalidInputError(
            'The field `metadata` is not valid JSON, such as {"team": "sales"}.'
        ) from None
    return value
