"""One socket's life: frames are read at once, and acted on in order."""

import asyncio
import json
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import Any

from litestar import WebSocket
from litestar.exceptions import WebSocketDisconnect

from rejoinder.agents.conversations import ConversationNotFoundError, NewConversation
from rejoinder.agents.definitions import DEFAULT_AGENT_ID
from rejoinder.agents.turns import TurnInput
from rejoinder.api.contracts.attachments import attached
from rejoinder.api.http import validated
from rejoinder.api.http.access import bearer, identify, is_embedded
from rejoinder.api.http.errors import presentable
from rejoinder.api.http.faults import parse_json
from rejoinder.api.http.request import services_of
from rejoinder.api.socket import frames
from rejoinder.api.socket.anonymous import AnonymousChat
from rejoinder.api.socket.listening import Listener
from rejoinder.platform.access import Access, Caller
from rejoinder.platform.errors import (
    ForbiddenError,
    InvalidInputError,
    RateLimitedError,
    RejoinderError,
    TooLargeError,
    UnauthorizedError,
)
from rejoinder.schemas.frames import ClientFrame

Socket = WebSocket[Any, Any, Any]
MAX_WAITING_FRAMES = 100
_RECHECK_SECONDS = 30
_POLICY_VIOLATION, _TRY_AGAIN_LATER = 1008, 1013


async def refuse(socket: Socket, error: RejoinderError) -> None:
    await socket.accept()
    await socket.send_json(frames.error(error))
    await socket.close(_TRY_AGAIN_LATER if error.status >= 500 else _POLICY_VIOLATION)


class SocketConnection:
    def __init__(self, socket: Socket) -> None:
        self._socket = socket
        self._services = services_of(socket)
        self._secret = bearer(socket)
        self._identity: Caller | None = None
        self._to_follow = socket.query_params.get("session_id")
        self._closed = self._disposable = False
        self._waiting: asyncio.Queue[str | bytes] = asyncio.Queue(MAX_WAITING_FRAMES)
        self._waiting_size = 0
        self._recheck_at = monotonic() + _RECHECK_SECONDS
        self._sending = asyncio.Lock()
        self._listener = Listener(self._services.events, self._send)
        self._anonymous = AnonymousChat(self._services)

    async def serve(self) -> None:
        try:
            is_embedded(self._socket)
            if not (keys_required := await self._services.keys.required()):
                await identify(self._socket, None)
        except ForbiddenError:
            await self._socket.close(_POLICY_VIOLATION)
            return
        except RejoinderError as error:
            await refuse(self._socket, error)
            return
        await self._socket.accept()
        await self._send([frames.status("connected")])
        if self._secret or not keys_required:
            self._follow_the_address()
        acting = asyncio.create_task(self._act_in_order())
        try:
            await self._read_until_closed()
            self._closed = True
            if not self._disposable:
                await self._waiting.join()
        finally:
            acting.cancel()
            await asyncio.gather(acting, return_exceptions=True)
            await self._listener.stop()
            await self._anonymous.forget()

    def _follow_the_address(self) -> None:
        if self._to_follow and not self._waiting.full():
            self._enqueue(json.dumps({"type": "subscribe", "session_id": self._to_follow}))
            self._to_follow = None

    async def _send(self, batch: list[frames.Frame]) -> None:
        async with self._sending:
            with suppress(WebSocketDisconnect, OSError, RuntimeError):
                for frame in batch:
                    await self._socket.send_json(frame)

    async def _read_until_closed(self) -> None:
        most = self._services.settings.max_attachment_bytes
        while (event := await self._socket.receive())["type"] == "websocket.receive":
            data = event.get("text") or event.get("bytes") or ""
            assert isinstance(data, str | bytes)
            if len(data) > most:
                await self._send([frames.error(TooLargeError(f"A frame holds at most {most:,} bytes."))])
            elif self._waiting.full() or self._waiting_size + len(data) > 2 * most:
                await self._send(
                    [frames.error(RateLimitedError("Too many frames are waiting.", retry_after=1))]
                )
            else:
                self._enqueue(data)

    def _enqueue(self, data: str | bytes) -> None:
        self._waiting_size += len(data)
        self._waiting.put_nowait(data)

    async def _act_in_order(self) -> None:
        while True:
            session_id = data = None
            try:
                data = await self._next_data()
                frame = validated(ClientFrame, parse_json(data, self._services.settings.max_json_depth))
                session_id = frame.session_id
                # A stream or an anonymous turn ends with its socket. Any other is stored, as over HTTP.
                self._disposable = frame.type == "message" and (frame.stream or session_id is None)
                if not (self._closed and self._disposable):
                    await self._act(frame)
            except Exception as error:
                if isinstance(error, UnauthorizedError):
                    self._secret = None
                    await self._listener.stop()
                await self._send([frames.error(presentable(error), session_id)])
            finally:
                self._disposable = False
                if data is not None:
                    self._waiting.task_done()

    async def _next_data(self) -> str | bytes:
        while True:
            await self._expire_what_is_due()
            waits = [self._recheck_at - monotonic(), self._anonymous.seconds_left]
            with suppress(TimeoutError):
                async with asyncio.timeout(min(wait for wait in waits if wait is not None)):
                    data = await self._waiting.get()
                break
        self._waiting_size -= len(data)
        return data

    async def _expire_what_is_due(self) -> None:
        if self._anonymous.seconds_left == 0 and self._waiting.empty():
            await self._anonymous.forget()
            await self._send([frames.status("expired")])
        if monotonic() >= self._recheck_at:
            self._recheck_at = monotonic() + _RECHECK_SECONDS
            if self._listener.is_following:
                # A token that expires, or a key that is revoked, stops hearing the conversation.
                await self._identify()
            elif self._identity is None and await self._is_unwelcome():
                await self._socket.close(_POLICY_VIOLATION, "No token was sent.")

    async def _is_unwelcome(self) -> bool:
        """Else strangers could hold every place that the server has for sockets."""
        services = self._services
        return not (self._secret or services.settings.anonymous_chat) and await services.keys.required()

    async def _identify(self) -> Caller:
        """A fresh token for the same user keeps what the socket has. Anyone else starts anew."""
        caller = await identify(self._socket, self._secret)
        identity = replace(caller, key_id=None)
        if self._identity not in (None, identity):
            await self._listener.stop()
        self._identity = identity
        return caller

    async def _act(self, frame: ClientFrame) -> None:
        self._secret = frame.token or self._secret
        caller = await self._caller(frame)
        if self._identity:
            self._follow_the_address()
        if frame.type == "auth":
            await self._send([frames.status("authenticated", user_id=caller.user_id)])
        elif frame.type == "message":
            await self._take_turn(caller, frame)
        elif frame.type == "subscribe":
            await self._subscribe(caller, frame.session_id)
        else:
            await self._travel(caller, frame)

    async def _caller(self, frame: ClientFrame) -> Caller:
        if self._secret is None and frame.session_id is None and await self._services.keys.required():
            if not self._services.settings.anonymous_chat:
                raise UnauthorizedError(
                    "Send a `token` in the first frame, or set REJOINDER_ANONYMOUS_CHAT=on."
                )
            return Caller(
                role="chat", user_id=f"address {self._socket.client.host if self._socket.client else ''}"
            )
        caller = await self._identify()
        caller.require(Access.CHAT)
        return caller.acting_as(frame.user_id)

    async def _subscribe(self, caller: Caller, session_id: str | None) -> None:
        if session_id is None:
            raise InvalidInputError("session_id: name the conversation to follow.")
        await self._services.limits.count_user("history", caller)
        await self._listener.follow(caller, session_id)
        standing = None
        with suppress(ConversationNotFoundError):
            standing = await self._services.conversations.transcripts.standing(caller, session_id)
        await self._send([frames.status("subscribed", session_id, standing)])

    async def _take_turn(self, caller: Caller, frame: ClientFrame) -> None:
        services, session_id = self._services, frame.session_id
        if frame.content is None:
            raise InvalidInputError("content: a message needs its text.")
        if session_id is None and (frame.attachments or frame.bot_id != DEFAULT_AGENT_ID):
            raise ForbiddenError(
                "An anonymous chat has the default bot and no attachments. Name a session_id."
            )
        await services.limits.count_user("messages", caller)

        async def send_delta(text: str) -> None:
            await self._send([{"type": "delta", "session_id": session_id, "content": text}])

        turn = TurnInput(
            "conversations",
            frame.content,
            idempotency_key=frame.idempotency_key,
            origin=self._listener.origin,
            on_text=send_delta if frame.stream else None,
        )
        if session_id:
            conversations, conversation_id = services.conversations, session_id
            await self._listener.follow(caller, session_id)
        else:
            conversations, conversation_id = self._anonymous.conversations, self._anonymous.id
            caller = await self._anonymous.use(caller.tenant)
        await self._send([{"type": "typing", "session_id": session_id}])
        async with attached(services, caller, turn, frame.attachments or []) as turn:
            snapshot = await conversations.engine.take_turn(
                caller, conversation_id, turn, NewConversation(frame.bot_id)
            )
        await self._send(frames.reply(snapshot.turn, session_id))

    async def _travel(self, caller: Caller, frame: ClientFrame) -> None:
        """Every socket on the conversation, this one included, hears the result as a live event."""
        if frame.session_id is None:
            raise InvalidInputError(f"session_id: name the conversation to {frame.type}.")
        await self._services.limits.count_session(caller, frame.session_id)
        await self._listener.follow(caller, frame.session_id)
        timeline = self._services.conversations.timeline
        await (timeline.undo if frame.type == "undo" else timeline.redo)(
            caller, frame.session_id, frame.idempotency_key
        )
