from time import monotonic

from rejoinder.api.services import Services
from rejoinder.platform.access import Caller
from rejoinder.platform.errors import TooLargeError
from rejoinder.platform.ids import new_id

MAX_TURNS = 500


class AnonymousChat:
    """A socket's own conversation, held in memory until it goes idle or the socket closes."""

    def __init__(self, services: Services) -> None:
        self.conversations = services.anonymous
        self.id = new_id()
        self._idle_seconds = services.settings.anonymous_idle_seconds
        self._caller: Caller | None = None
        self._last_used = 0.0
        self._turns = 0

    async def use(self, tenant: str) -> Caller:
        if self._caller and self._caller.tenant != tenant:
            await self.forget()
        self._turns += 1
        if self._turns > MAX_TURNS:
            raise TooLargeError(
                f"An anonymous chat takes {MAX_TURNS} messages. Reconnect, or name a session_id."
            )
        self._last_used = monotonic()
        self._caller = self._caller or Caller(tenant, "chat", user_id=f"anonymous-{self.id}")
        return self._caller

    @property
    def seconds_left(self) -> float | None:
        return max(0, self._last_used + self._idle_seconds - monotonic()) if self._caller else None

    async def forget(self) -> None:
        caller, self._caller, self._turns = self._caller, None, 0
        if caller:
            await self.conversations.users.erase(caller, caller.user)
