"""Flows stored by content, so that every replica has the same ones and a run keeps the one it began with."""

import asyncio
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import bindparam
from sqlalchemy.orm import defer
from sqlmodel import Session, col, select

from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.loading import CheckedFile, check_flow
from rejoinder.platform import clock
from rejoinder.platform.database import Database
from rejoinder.platform.errors import ConflictError, NotFoundError, TooLargeError
from rejoinder.platform.ids import DEFAULT_TENANT
from rejoinder.platform.tables.flows import EVERY_TENANT, FlowRevision
from rejoinder.schemas.flows import FlowSummary

MAX_FLOWS = 1000
_CACHED_FLOWS = 256
_WITHOUT_SOURCE = defer(FlowRevision.source)  # type: ignore[arg-type]
_VISIBLE = (
    select(FlowRevision)
    .where(col(FlowRevision.tenant).in_([EVERY_TENANT, bindparam("tenant")]))
    .options(_WITHOUT_SOURCE)
)
_LISTED = _VISIBLE.where(col(FlowRevision.listed))


class FlowNotFoundError(NotFoundError):
    code = "flow_not_found"

    def __init__(self, name: str, version: str | None = None) -> None:
        super().__init__("Flow not found", flow_id=name, flow_version=version)


def version_order(version: str) -> tuple[Any, ...]:
    """Semantic versioning's order, in which `1.0` is `1.0.0`."""
    release, _, preview = version.removeprefix("v").partition("+")[0].partition("-")
    numbers = [int(part) for part in release.split(".")]
    marks = [(0, int(mark), "") if mark.isdecimal() else (1, 0, mark) for mark in preview.split(".")]
    return (*(numbers + [0] * 4)[:4], not preview, marks)


class FlowLibrary:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._loaded: OrderedDict[tuple[str, str], CheckedFile] = OrderedDict()

    async def latest(self, tenant: str) -> list[FlowSummary]:
        """For each name the highest version, and of that the content that came last."""
        rows = await self._database.read(
            lambda session: session.exec(_LISTED, params={"tenant": tenant}).all()
        )
        newest = {row.name: row for row in sorted(rows, key=_recency)}
        return [_summary(newest[name]) for name in sorted(newest)]

    async def find(self, tenant: str, name: str, version: str | None = None) -> FlowSummary:
        """A version that an edit has replaced can still be asked for by number."""
        query = _VISIBLE.where(FlowRevision.name == name)
        rows = await self._database.read(lambda session: session.exec(query, params={"tenant": tenant}).all())
        fitting = [row for row in rows if row.listed]
        if fitting and version is not None:
            fitting = [row for row in rows if _is_version(row.version, version)]
        if not fitting:
            raise FlowNotFoundError(name, version)
        return _summary(max(fitting, key=_recency))

    async def load(self, tenant: str, revision: str) -> Flow:
        return (await self.file(tenant, revision)).require()

    async def file(self, tenant: str, revision: str) -> CheckedFile:
        key = tenant, revision
        if key not in self._loaded:
            self._loaded[key] = await self._read(tenant, revision)
            if len(self._loaded) > _CACHED_FLOWS:
                self._loaded.popitem(last=False)
        self._loaded.move_to_end(key)
        return self._loaded[key]

    async def add(self, tenant: str, file: CheckedFile) -> FlowSummary:
        def work(session: Session) -> FlowSummary:
            listed = self._listed_of(session, tenant)
            row = _row(tenant, file)
            for other in listed:
                other.listed = other.name != row.name or not _is_version(other.version, row.version)
            if sum(other.listed for other in listed) >= MAX_FLOWS:
                raise TooLargeError(f"A tenant holds at most {MAX_FLOWS:,} flow versions. Delete some first.")
            return _summary(session.merge(row))

        return await self._database.write(work)

    async def remove(self, tenant: str, name: str) -> None:
        """No new run starts it. Those under way go on."""

        def work(session: Session) -> int:
            rows = [row for row in self._listed_of(session, tenant) if row.name == name]
            for row in rows:
                row.listed = False
            return len(rows)

        if not await self._database.write(work):
            file = (await self.find(tenant, name)).file
            raise ConflictError(f"This flow comes from the server's flow folder. Remove {file} there.")

    async def mirror_folder(self, files: Sequence[CheckedFile]) -> None:
        """List exactly these. A file that an edit has broken keeps its last good content."""
        broken = {file.name for file in files if file.flow is None}
        rows = {file.flow.revision: _row(EVERY_TENANT, file) for file in files if file.flow}

        def work(session: Session) -> None:
            listed = {row.revision: row for row in self._listed_of(session, EVERY_TENANT)}
            for revision, row in listed.items():
                row.listed = revision in rows or row.file in broken
            for revision, row in rows.items():
                if revision in listed:
                    listed[revision].file = row.file
                else:
                    session.merge(row)

        await self._database.write(work)

    def _listed_of(self, session: Session, tenant: str) -> Sequence[FlowRevision]:
        self._database.lock(session, "flows", tenant)
        return session.exec(_LISTED.where(FlowRevision.tenant == tenant), params={"tenant": tenant}).all()

    async def _read(self, tenant: str, revision: str) -> CheckedFile:
        def work(session: Session) -> FlowRevision | None:
            shared = session.get(FlowRevision, (EVERY_TENANT, revision))
            own = None if shared and shared.listed else session.get(FlowRevision, (tenant, revision))
            return own or shared

        if (row := await self._database.read(work)) is None:
            raise NotFoundError("The flow that this conversation runs is no longer stored.")
        file = await asyncio.to_thread(check_flow, row.source, row.file)
        trusted = row.tenant in (EVERY_TENANT, DEFAULT_TENANT)
        return replace(file, flow=file.flow and replace(file.flow, revision=revision, trusted=trusted))


def _is_version(stored: str, wanted: str) -> bool:
    try:
        return version_order(stored) == version_order(wanted)
    except ValueError:
        return False


def _recency(row: FlowRevision) -> tuple[Any, ...]:
    return row.listed, version_order(row.version), row.added_at, row.file


def _row(tenant: str, file: CheckedFile) -> FlowRevision:
    flow = file.require()
    return FlowRevision(
        tenant=tenant,
        revision=flow.revision,
        name=flow.name,
        version=flow.definition.version,
        file=file.name,
        source=file.text,
        triggers=list(flow.definition.triggers),
        listed=True,
        added_at=clock.now(),
    )


def _summary(row: FlowRevision) -> FlowSummary:
    return FlowSummary(
        flow_id=row.name,
        version=row.version,
        revision=row.revision,
        origin="folder" if row.tenant == EVERY_TENANT else "upload",
        file=row.file,
        triggers=row.triggers,
        added_at=row.added_at,
    )
