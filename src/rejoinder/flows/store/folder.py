import asyncio
from pathlib import Path

import structlog

from rejoinder.flows.file.loading import CheckedFile, check_file, check_together, flow_files
from rejoinder.flows.store.library import FlowLibrary
from rejoinder.platform.errors import SetupError
from rejoinder.schemas.flows import Finding

log = structlog.get_logger()

_Stamp = tuple[Path, int, int]


class FlowFolder:
    """Keeps the library in step with `--flows`, reading only the files that have changed."""

    def __init__(self, path: Path, library: FlowLibrary) -> None:
        self._path = path
        self._library = library
        self._files: dict[_Stamp, CheckedFile] | None = None
        self._refreshing = asyncio.Lock()

    @property
    def problems(self) -> list[Finding]:
        files = (self._files or {}).values()
        return [finding for file in files for finding in file.findings if finding.severity == "error"]

    async def refresh(self) -> None:
        async with self._refreshing:
            files = await asyncio.to_thread(self._scan)
            if self._files is None or files.keys() != self._files.keys():
                await self._library.mirror_folder(list(files.values()))
                self._files = files

    def _scan(self) -> dict[_Stamp, CheckedFile]:
        known = self._files or {}
        try:
            self._path.stat()
            states = [(path, path.stat()) for path in flow_files(self._path)]
        except OSError as error:
            if self._files is None:
                raise SetupError(
                    f"The flow folder {self._path} cannot be read: {error.strerror}. "
                    "Name another with --flows."
                ) from error
            # A folder that is being replaced is back in a moment.
            return known
        stamps = [(path, state.st_mtime_ns, state.st_size) for path, state in states]
        files = {stamp: known.get(stamp) or self._read(stamp[0]) for stamp in stamps}
        if files.keys() != known.keys():
            _report(check_together(list(files.values())))
        return files

    def _read(self, path: Path) -> CheckedFile:
        name = path.name if path == self._path else path.relative_to(self._path).as_posix()
        file = check_file(path, name.encode(errors="replace").decode())
        _report(file.findings)
        return file


def _report(findings: list[Finding]) -> None:
    for finding in findings:
        if finding.severity != "note":
            log.warning(
                "flow_not_loaded" if finding.severity == "error" else "flow_finding", finding=str(finding)
            )
