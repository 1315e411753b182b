"""The chat, context, agents and conversations contracts, and the routes on users' data."""

from litestar import Router

from rejoinder.api.contracts import agents, chat, context, conversations, turns, users
from rejoinder.platform.settings import Settings


def routes(settings: Settings) -> Router:
    routers = [
        chat.router,
        turns.router,
        context.router,
        agents.router,
        conversations.routes(settings),
        users.router,
    ]
    return Router("/", route_handlers=routers)
