"""What crosses the pipes. Typed MessagePack, not pickle: the child handles files that nobody has vetted."""

from collections.abc import Callable, Iterator
from typing import IO

import msgspec

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers import ReadLimits, ReadOptions, SourceFile
from rejoinder.platform.errors import InvalidInputError, RejoinderError, SetupError, TooLargeError

_LENGTH_BYTES = 8
# Decoding holds the interpreter's lock, so a long document comes in pieces that let the event loop run.
_BLOCKS_IN_A_MESSAGE = 2000
_ERRORS = {error.code: error for error in (InvalidInputError, SetupError, TooLargeError)}


class _File(msgspec.Struct):
    name: str
    data: bytes
    options: ReadOptions
    limits: ReadLimits


class _Blocks(msgspec.Struct, tag=True):
    blocks: list[Block]


class _Done(msgspec.Struct, tag=True):
    title: str
    warnings: list[str]


class _Refusal(msgspec.Struct, tag=True):
    code: str
    message: str


_REQUEST = msgspec.msgpack.Decoder(_File)
_REPLY: msgspec.msgpack.Decoder[_Blocks | _Done | _Refusal] = msgspec.msgpack.Decoder(
    _Blocks | _Done | _Refusal
)


def send_file(pipe: IO[bytes], replies: IO[bytes], source: SourceFile) -> None:
    """Returns once the child has the file, and before any reader sees it."""
    _send(pipe, _File(source.name, source.data, source.options, source.limits))
    _receive(replies)


def receive_file(pipe: IO[bytes], replies: IO[bytes]) -> SourceFile:
    file = _REQUEST.decode(_receive(pipe))
    _send(replies, _Blocks([]))  # The receipt.
    return SourceFile(file.name, file.data, file.options, file.limits, lambda: _send(replies, _Blocks([])))


def send_result(pipe: IO[bytes], result: Extracted | RejoinderError) -> None:
    _send(
        pipe,
        *([_Refusal(result.code, result.message)] if isinstance(result, RejoinderError) else _pieces(result)),
    )


def receive_result(pipe: IO[bytes], renew_time: Callable[[], None]) -> Extracted | RejoinderError:
    blocks: list[Block] = []
    while isinstance(reply := _REPLY.decode(_receive(pipe)), _Blocks):
        blocks += reply.blocks
        renew_time()
    if isinstance(reply, _Refusal):
        return _ERRORS.get(reply.code, InvalidInputError)(reply.message)
    return Extracted(blocks, reply.title, reply.warnings)


def _pieces(extracted: Extracted) -> Iterator[_Blocks | _Done]:
    for start in range(0, len(extracted.blocks), _BLOCKS_IN_A_MESSAGE):
        yield _Blocks(extracted.blocks[start : start + _BLOCKS_IN_A_MESSAGE])
    yield _Done(extracted.title, extracted.warnings)


def _send(pipe: IO[bytes], *messages: object) -> None:
    for message in messages:
        body = msgspec.msgpack.encode(message)
        pipe.write(len(body).to_bytes(_LENGTH_BYTES))
        pipe.write(body)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    body = pipe.read(length)
    if not length or len(body) < length:
        raise EOFError
    return body
