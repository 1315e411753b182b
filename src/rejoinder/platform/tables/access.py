from datetime import datetime

from sqlmodel import Field, SQLModel

from rejoinder.platform.clock import now
from rejoinder.platform.ids import new_id


class ApiKey(SQLModel, table=True):
    __tablename__ = "api_keys"

    id: str = Field(default_factory=new_id, primary_key=True)
    digest: str = Field(unique=True)
    tenant: str
    role: str
    name: str = ""
    created_at: datetime = Field(default_factory=now)
    revoked_at: datetime | None = None
    """A revoked key keeps its row, so that revoking the last one does not open the server."""


class UserToken(SQLModel, table=True):
    __tablename__ = "user_tokens"

    digest: str = Field(primary_key=True)
    tenant: str
    user_id: str
    key_id: str = Field(index=True)
    expires_at: datetime = Field(index=True)
