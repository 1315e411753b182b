"""Builds the server's parts, in order, and takes them down again."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import structlog

from rejoinder.agents.conversations import Conversations
from rejoinder.agents.definitions import AgentCatalog
from rejoinder.agents.flows import FlowNode
from rejoinder.agents.graph import ConversationGraph
from rejoinder.agents.guards import Guards
from rejoinder.agents.responding import Responder
from rejoinder.ingest.jobs import Ingestion
from rejoinder.platform.access import Keys, RateLimiter
from rejoinder.platform.database import open_memory_database
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.live_events import LiveEvents, open_live_events
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings
from rejoinder.platform.shared_redis import SharedRedis, open_redis
from rejoinder.platform.stores import Stores, open_stores

log = structlog.get_logger()


@dataclass(frozen=True)
class Services:
    settings: Settings
    stores: Stores
    redis: SharedRedis | None
    events: LiveEvents
    keys: Keys
    limits: RateLimiter
    ingestion: Ingestion
    agents: AgentCatalog
    flows: FlowNode
    responder: Responder
    conversations: Conversations
    anonymous: Conversations
    """The same engine on a database in memory."""
    first_documents: "asyncio.Task[None]"
    """Ingests the paths that the server was started with."""


@asynccontextmanager
async def open_services(
    settings: Settings, paths: Sequence[Path] = (), encoders: Encoders | None = None
) -> AsyncIterator[Services]:
    async with AsyncExitStack() as stack:
        stores = await stack.enter_async_context(open_stores(settings, encoders))
        redis = await stack.enter_async_context(open_redis(settings))
        events = await stack.enter_async_context(open_live_events(redis))
        outbound = Outbound(settings)
        stack.push_async_callback(outbound.aclose)

        agents = AgentCatalog(stores.database)
        await agents.load(settings)
        guards = Guards(stores.encoders, outbound)
        responder = Responder(settings, stores, outbound, guards)
        stack.push_async_callback(responder.close)
        await responder.prepare(await agents.available())
        flows = FlowNode(settings, stores, outbound, responder)
        await flows.load()
        graph = await asyncio.to_thread(ConversationGraph, guards, flows, responder)
        conversations = Conversations(settings, stores.database, graph, events)

        in_memory = await asyncio.to_thread(open_memory_database)
        stack.push_async_callback(asyncio.to_thread, in_memory.close)
        await AgentCatalog(in_memory).replace(await agents.available())

        keys = Keys(stores.database, settings)
        ingestion = Ingestion(settings, stores.database, stores.encoders, stores.search)
        await stack.enter_async_context(ingestion.running())
        sweeps = [
            conversations.retention.sweep,
            ingestion.sweep,
            keys.sweep,
            lambda: flows.sweep(conversations),
        ]
        await stack.enter_async_context(_in_background(_sweep_forever(sweeps, settings.sweep_seconds)))
        yield Services(
            settings=settings,
            stores=stores,
            redis=redis,
            events=events,
            keys=keys,
            limits=RateLimiter(settings, redis),
            ingestion=ingestion,
            agents=agents,
            flows=flows,
            responder=responder,
            conversations=conversations,
            anonymous=Conversations(settings, in_memory, graph),
            first_documents=await stack.enter_async_context(_in_background(_ingest(ingestion, paths))),
        )


@asynccontextmanager
async def _in_background(work: Coroutine[Any, Any, None]) -> AsyncIterator["asyncio.Task[None]"]:
    task = asyncio.create_task(work)
    try:
        yield task
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)


async def _ingest(ingestion: Ingestion, paths: Sequence[Path]) -> None:
    if paths:
        try:
            await ingestion.add_paths(paths)
        except Exception:
            log.exception("the paths given at start could not be ingested")


async def _sweep_forever(sweeps: Sequence[Callable[[], Awaitable[None]]], pause: float) -> None:
    while True:
        await asyncio.sleep(pause)
        for sweep in sweeps:
            try:
                await sweep()
            except Exception:
                log.exception("a clean-up failed, and will be tried again")
