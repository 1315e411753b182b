"""What the graph's nodes work with: the state that outlasts a turn, and the turn in progress."""

from rejoinder.agents.turns.context import TurnContext
from rejoinder.agents.turns.input import TurnInput
from rejoinder.agents.turns.memory import TurnMemory, visible_properties
from rejoinder.agents.turns.state import State, earlier_exchanges

__all__ = ["State", "TurnContext", "TurnInput", "TurnMemory", "earlier_exchanges", "visible_properties"]
