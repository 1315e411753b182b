"""Starts, watches and ends the reading process."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

from rejoinder.ingest.blocks import Extracted
from rejoinder.ingest.readers import MEGABYTE, ReadLimits, ReadOptions, SourceFile
from rejoinder.ingest.sandbox.process import ReadingProcess
from rejoinder.platform.errors import RejoinderError, TooLargeError

if TYPE_CHECKING:
    from rejoinder.platform.settings.readers import ReaderSettings

_WATCH_SECONDS = 0.05
_NO_OPTIONS = ReadOptions()


class Sandbox:
    """Reads one file at a time in a child process, which starts on first use and ends when it is idle."""

    def __init__(self, settings: "ReaderSettings") -> None:
        self._settings = settings
        self._turn = asyncio.Lock()
        # One lasting thread: Linux ends the child together with the thread that started it.
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="sandbox")
        self._process = ReadingProcess()
        self._idle: asyncio.TimerHandle | None = None
        self._closed = False

    async def read(self, name: str, data: bytes, options: ReadOptions = _NO_OPTIONS) -> Extracted:
        """As `read_file`, but a crash, a hang or a blow-up is an error for this file alone."""
        source = SourceFile(
            name.encode(errors="replace").decode(), data, options, ReadLimits.of(self._settings)
        )
        async with self._turn:
            self._check_open()
            if self._idle:
                self._idle.cancel()
            if self._process.ended:
                self._retire()
            try:
                result = await self._watch(source)
            except BaseException:
                self._retire()
                raise
            self._check_open()
            self._idle = asyncio.get_running_loop().call_later(self._settings.read_idle_seconds, self._retire)
        if isinstance(result, RejoinderError):
            raise result
        return result

    async def close(self) -> None:
        """End the child. Reads that are under way or waiting are cancelled."""
        if self._idle:
            self._idle.cancel()
        self._retire()
        self._closed = True
        await asyncio.to_thread(self._thread.shutdown)

    async def _watch(self, source: SourceFile) -> Extracted | RejoinderError:
        process, limit = self._process, self._settings.read_memory_mb * MEGABYTE
        reading = asyncio.get_running_loop().run_in_executor(self._thread, process.read, source)
        started = time.monotonic()
        resident = 0
        while (await asyncio.wait([reading], timeout=_WATCH_SECONDS))[1]:
            if time.monotonic() - max(started, process.last_progress) > self._settings.read_timeout_seconds:
                raise TooLargeError(
                    f"Reading the file took longer than {self._settings.read_timeout_seconds:g} seconds. "
                    "Split it, or raise REJOINDER_READ_TIMEOUT_SECONDS."
                )
            if (resident := await asyncio.to_thread(process.resident_bytes)) > limit:
                raise TooLargeError(
                    f"Reading the file needs more than {self._settings.read_memory_mb} MB of memory. "
                    "Split it, or raise REJOINDER_READ_MEMORY_MB."
                )
        if resident > limit / 8:
            # What one file left on the heap must count neither against the next nor against the machine.
            self._retire()
        return reading.result()

    def _retire(self) -> None:
        if not self._closed:
            self._process.kill()
            self._thread.submit(self._process.close)
            self._process = ReadingProcess()

    def _check_open(self) -> None:
        # Not a RejoinderError: shutting down is no fault of the file.
        if self._closed:
            raise asyncio.CancelledError
