import asyncio
import base64
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace

from rejoinder.agents.turns import TurnInput
from rejoinder.api.services import Services
from rejoinder.platform.access import Caller
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.ids import new_id
from rejoinder.platform.tables.documents import ATTACHMENTS_PREFIX
from rejoinder.schemas.conversations import InlineFile


@asynccontextmanager
async def attached(
    services: Services, caller: Caller, turn: TurnInput, attachments: Sequence[str | InlineFile]
) -> AsyncIterator[TurnInput]:
    """The turn with its attachments searchable. Inline files go again unless the turn is stored."""
    turn = replace(turn, attachments=[given for given in attachments if isinstance(given, str)])
    inline = [given for given in attachments if isinstance(given, InlineFile)]
    if not inline:
        yield turn
        return
    files = await asyncio.to_thread(lambda: [_decoded(file) for file in inline])
    uploads = await services.ingestion.attach(caller.tenant, ATTACHMENTS_PREFIX + new_id(), files)
    try:
        yield replace(turn, uploads=list(dict.fromkeys(uploads)))
    finally:
        await services.conversations.lifecycle.discard_uploads(uploads)


def _decoded(file: InlineFile) -> tuple[str, bytes]:
    try:
        return file.name, base64.b64decode("".join(file.content_base64.split()), validate=True)
    except ValueError:
        raise InvalidInputError(f"The attachment '{file.name}' is not valid base64.") from None
