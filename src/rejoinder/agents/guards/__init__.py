from langgraph.types import Command

from rejoinder.agents.turns import State, TurnContext
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.outbound import Outbound
from rejoinder.platform.settings import Settings


class Guards:
    def __init__(self, settings: Settings, encoders: Encoders, outbound: Outbound) -> None:
        pass

    async def screen_input(self, state: State, turn: TurnContext) -> Command[str]:
        return Command(goto="route")

    async def screen_output(self, state: State, turn: TurnContext) -> Command[str]:
        return Command(goto="record")

    async def screen_piece(self, turn: TurnContext, text: str) -> str | None:
        return text
