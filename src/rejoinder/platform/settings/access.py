from typing import Annotated

from pydantic import AfterValidator, Field, PositiveInt, SecretStr

from rejoinder.platform.settings.fields import CommaList, SettingsGroup


def _checked_rate(rate: str) -> str:
    from limits import parse

    try:
        parse(rate)
    except ValueError:
        raise ValueError("write a rate such as 60/minute") from None
    return rate


Rate = Annotated[str, AfterValidator(_checked_rate)]


class AccessSettings(SettingsGroup):
    """Access and rate limits"""

    api_key: SecretStr | None = None
    """A first admin key. It is not stored: changing the setting replaces it."""
    token_seconds: int = Field(3600, ge=1, le=86_400)
    """How long a user token lasts, unless the request for it says otherwise."""
    anonymous_chat: bool = False
    """Once keys exist, lets sockets without one chat, with nothing stored."""
    guest_tokens: bool = False
    """Once keys exist, gives any visitor a user token of the default tenant, for a public widget."""
    allowed_origins: CommaList = ()
    """Origins, such as `https://example.com`, whose pages may call the API and embed the widget."""
    trusted_proxies: CommaList = ()
    """Addresses or networks whose `X-Forwarded-For` and `X-Forwarded-Proto` are believed."""
    rate_limits: bool = True
    """`off` lifts every rate limit."""
    rate_limit_session: Rate = "60/minute"
    """Requests for one session, on the chat, flow and agents contracts."""
    rate_limit_user: Rate = "300/minute"
    """Requests by one user, on the same contracts."""
    rate_limit_key: Rate = "10000/minute"
    """Requests with one key, on every route."""
    rate_limit_messages: Rate = "60/minute"
    """Messages by one user, on the conversations contract and its socket."""
    rate_limit_history: Rate = "100/minute"
    """History requests by one user."""
    rate_limit_list: Rate = "30/minute"
    """Requests by one user for their list of conversations."""
    rate_limit_guests: Rate = "10/minute"
    """Guest tokens given to one address."""
    max_sockets: PositiveInt = 2000
    """WebSocket connections that one server holds at once."""
