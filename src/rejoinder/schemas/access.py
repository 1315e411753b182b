from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from rejoinder.schemas.fields import Name, RequestBody, WholeNumber

Role = Literal["admin", "ingest", "chat"]


class KeyRequest(RequestBody):
    tenant: Name | None = Field(None, description="The caller's own if absent.")
    role: Role = "admin"
    name: str = Field("", max_length=200)


class KeyInfo(BaseModel):
    id: str
    tenant: str
    role: Role
    name: str
    created_at: datetime


class NewKey(KeyInfo):
    key: str = Field(description="Shown once. Only its hash is stored.")


class KeyList(BaseModel):
    keys: list[KeyInfo]


class TokenRequest(RequestBody):
    user_id: Name
    ttl_seconds: WholeNumber | None = Field(None, ge=1, le=86_400)


class NewToken(BaseModel):
    token: str
    user_id: str
    expires_at: datetime
