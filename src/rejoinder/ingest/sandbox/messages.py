"""What crosses the pipes. Typed MessagePack, not pickle: the child handles files that nobody has vetted."""

from collections.abc import Iterator
from typing import IO

import msgspec

from rejoinder.ingest.blocks import Block, Extracted
from rejoinder.ingest.readers import SourceFile
from rejoinder.platform.errors import InvalidInputError, RejoinderError, SetupError, TooLargeError

_LENGTH_BYTES = 8
# Decoding holds the interpreter's lock, so a long document comes in pieces that let the event loop run.
_BLOCKS_IN_A_MESSAGE = 2000
_ERRORS = {error.code: error for error in (InvalidInputError, SetupError, TooLargeError)}


class _Blocks(msgspec.Struct, tag=True):
    blocks: list[Block]


class _Done(msgspec.Struct, tag=True):
    title: str
    warnings: list[str]


class _Refusal(msgspec.Struct, tag=True):
    code: str
    message: str


_REQUEST = msgspec.msgpack.Decoder(SourceFile)
_REPLY: msgspec.msgpack.Decoder[_Blocks | _Done | _Refusal] = msgspec.msgpack.Decoder(
    _Blocks | _Done | _Refusal
)


def send_file(pipe: IO[bytes], source: SourceFile) -> None:
    _send(pipe, source)


def receive_file(pipe: IO[bytes]) -> SourceFile:
    return _REQUEST.decode(_receive(pipe))


def send_result(pipe: IO[bytes], result: Extracted | RejoinderError) -> None:
    _send(
        pipe,
        *([_Refusal(result.code, result.message)] if isinstance(result, RejoinderError) else _pieces(result)),
    )


def receive_result(pipe: IO[bytes]) -> Extracted | RejoinderError:
    blocks: list[Block] = []
    while isinstance(reply := _REPLY.decode(_receive(pipe)), _Blocks):
        blocks += reply.blocks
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
