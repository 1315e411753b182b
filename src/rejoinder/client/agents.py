from typing import Any

from rejoinder.client.transport import Resource, given, path
from rejoinder.schemas.agents import AgentInfo, AgentList, ConversationMemory, Started


class Agents(Resource):
    def list(self) -> list[AgentInfo]:
        return self._transport.fetch(AgentList, "GET", "/agents").agents

    def start(
        self,
        agent_id: str = "default",
        *,
        user_id: str | None = None,
        environment: str | None = None,
        context: dict[str, Any] | None = None,
    ) -> str:
        """Returns the new conversation's id."""
        route, query = path("/agents/{}/start", agent_id), given(userId=user_id, environment=environment)
        return self._transport.fetch(Started, "POST", route, params=query, json=context or {}).conversation_id

    def send(
        self,
        conversation_id: str,
        message: str,
        *,
        context: dict[str, Any] | None = None,
        detailed: bool = False,
        idempotency_key: str | None = None,
    ) -> ConversationMemory:
        return self._transport.fetch(
            ConversationMemory,
            "POST",
            path("/agents/{}", conversation_id),
            params={"returnDetailed": detailed},
            json=given(input=message, context=context),
            idempotency_key=idempotency_key,
        )

    def get(
        self, conversation_id: str, *, detailed: bool = False, last_step_only: bool = False
    ) -> ConversationMemory:
        query = {"returnDetailed": detailed, "returnCurrentStepOnly": last_step_only}
        return self._transport.fetch(
            ConversationMemory, "GET", path("/agents/{}", conversation_id), params=query
        )

    def can_undo(self, conversation_id: str) -> bool:
        return bool(self._transport.send("GET", path("/agents/{}/undo", conversation_id)).json())

    def can_redo(self, conversation_id: str) -> bool:
        return bool(self._transport.send("GET", path("/agents/{}/redo", conversation_id)).json())

    def undo(self, conversation_id: str) -> None:
        self._transport.send("POST", path("/agents/{}/undo", conversation_id))

    def redo(self, conversation_id: str) -> None:
        self._transport.send("POST", path("/agents/{}/redo", conversation_id))

    def fork(self, conversation_id: str, turn: int | None = None) -> str:
        """Returns the id of a new conversation that stands where this one stood after `turn`."""
        route = path("/agents/{}/fork", conversation_id)
        return self._transport.fetch(Started, "POST", route, json=given(turn=turn)).conversation_id

    def end(self, conversation_id: str) -> None:
        self._transport.send("POST", path("/agents/{}/endConversation", conversation_id))
