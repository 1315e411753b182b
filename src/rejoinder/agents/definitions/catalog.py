import asyncio
from functools import lru_cache

from sqlmodel import Session, col, select

from rejoinder.agents.definitions.agent import BUILT_IN_AGENT, DEFAULT_AGENT_ID, Agent
from rejoinder.agents.definitions.files import read_agent_folder
from rejoinder.platform.database import Database
from rejoinder.platform.errors import NotFoundError
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.agents import AgentFile

_parse = lru_cache(maxsize=256)(Agent.model_validate_json)


class AgentNotFoundError(NotFoundError):
    pass


class AgentCatalog:
    """Agents live in SQL, so a replica that was started without the folder has the same ones."""

    def __init__(self, database: Database) -> None:
        self._database = database

    async def load(self, settings: Settings) -> None:
        if settings.agents_dir:
            await self.replace(await asyncio.to_thread(read_agent_folder, settings.agents_dir))
        elif not self._database.dialect.shared:
            await self.replace([])

    async def replace(self, agents: list[Agent]) -> None:
        def work(session: Session) -> None:
            self._database.lock(session, "agents")
            for row in session.exec(select(AgentFile)):
                row.retired = True
            for agent in agents:
                session.merge(
                    AgentFile(id=agent.id, content=agent.model_dump_json(by_alias=True, exclude_unset=True))
                )

        await self._database.write(work)

    async def available(self) -> list[Agent]:
        query = select(AgentFile).where(~col(AgentFile.retired)).order_by(AgentFile.id)
        rows = await self._database.read(lambda session: session.exec(query).all())
        agents = {DEFAULT_AGENT_ID: BUILT_IN_AGENT} | {row.id: _parse(row.content) for row in rows}
        return list(agents.values())

    @staticmethod
    def find(session: Session, agent_id: str, *, starting: bool = False) -> Agent:
        """A retired agent still serves its conversations, but starts no more."""
        row = session.get(AgentFile, agent_id)
        if agent_id == DEFAULT_AGENT_ID and (row is None or row.retired):
            return BUILT_IN_AGENT
        if row is None or (row.retired and starting):
            raise AgentNotFoundError(f"There is no agent '{agent_id}'. GET /agents lists them.")
        return _parse(row.content)
