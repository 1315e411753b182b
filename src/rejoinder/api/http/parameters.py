from typing import Annotated

from litestar.params import PathParameter, QueryParameter

from rejoinder.schemas.fields import MAX_ID_CHARACTERS

PathName = Annotated[str, PathParameter(max_length=MAX_ID_CHARACTERS)]
Filter = Annotated[str | None, QueryParameter(max_length=MAX_ID_CHARACTERS)]
Limit = Annotated[int, QueryParameter(ge=1, le=1000)]
Offset = Annotated[int, QueryParameter(ge=0, le=2**31 - 1)]
