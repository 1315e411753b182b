import asyncio
import time

from rejoinder.flows import FlowFolder, FlowLibrary, check_flow, describe, journal
from rejoinder.platform.database import Database
from rejoinder.platform.settings import Settings
from rejoinder.schemas.flows import EventList, Finding, FlowDetail, FlowStats, FlowSummary

_FRESH_SECONDS = 1


class FlowCatalog:
    """The flows that a tenant can run: the operator's folder, and its own uploads."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._database = database
        self.library = FlowLibrary(database)
        self._folder = FlowFolder(settings.flows_dir, self.library) if settings.flows_dir else None
        self._recent: dict[str, tuple[float, list[FlowSummary]]] = {}

    @property
    def problems(self) -> list[Finding]:
        return self._folder.problems if self._folder else []

    async def load(self) -> None:
        """On a shared database, a replica that has no folder serves the flows of those that have."""
        if self._folder is None and not self._database.dialect.shared:
            await self.library.mirror_folder([])
        await self.refresh()

    async def refresh(self) -> None:
        if self._folder:
            await self._folder.refresh()

    async def latest(self, tenant: str) -> list[FlowSummary]:
        await self.refresh()
        flows = await self.library.latest(tenant)
        self._recent[tenant] = time.monotonic(), flows
        return flows

    async def recent(self, tenant: str) -> list[FlowSummary]:
        """For every chat message: a change to the folder, or by another replica, shows within a second."""
        read_at, flows = self._recent.get(tenant, (float("-inf"), []))
        return flows if time.monotonic() - read_at < _FRESH_SECONDS else await self.latest(tenant)

    async def find(self, tenant: str, name: str, version: str | None = None) -> FlowSummary:
        await self.refresh()
        return await self.library.find(tenant, name, version)

    async def detail(self, tenant: str, name: str, version: str | None = None) -> FlowDetail:
        summary = await self.find(tenant, name, version)
        return describe(summary, await self.library.file(tenant, summary.revision))

    async def upload(self, tenant: str, content: bytes, name: str) -> FlowDetail:
        file = await asyncio.to_thread(check_flow, content, name)
        file.require()
        summary = await self.library.add(tenant, file)
        self._recent.pop(tenant, None)
        return describe(summary, file)

    async def remove(self, tenant: str, name: str) -> None:
        await self.library.remove(tenant, name)
        self._recent.pop(tenant, None)

    async def stats(self, tenant: str, name: str) -> FlowStats:
        flow = await self.library.load(tenant, (await self.find(tenant, name)).revision)
        return await self._database.read(
            lambda session: journal.count_runs(session, tenant, name, list(flow.states))
        )

    async def events(self, tenant: str, wanted: dict[str, str | None], limit: int, offset: int) -> EventList:
        return await self._database.read(
            lambda session: journal.list_events(session, tenant, wanted, limit, offset)
        )
