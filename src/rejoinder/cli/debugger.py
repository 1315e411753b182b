from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def debugger_beside(server_url: str) -> Iterator[str | None]:
    yield None
