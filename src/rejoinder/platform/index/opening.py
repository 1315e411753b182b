from rejoinder.platform.errors import SetupError
from rejoinder.platform.extras import needs_extra
from rejoinder.platform.index.edge import EdgeIndex
from rejoinder.platform.index.interface import Index
from rejoinder.platform.settings import Settings

_FORMAT = 1
"""Raised whenever points or keyword terms change shape, so that older indexes are built again."""


def open_index(settings: Settings, encoder: str, dimensions: int) -> Index:
    """An index that only ever holds vectors of the model whose fingerprint is `encoder`."""
    layout = f"{_FORMAT}-{encoder}-{settings.keyword_language}"
    if not settings.qdrant_url:
        return EdgeIndex(settings.data_dir / "index", layout, dimensions)
    try:
        from rejoinder.platform.index.server import ServerIndex
    except ImportError as error:
        raise SetupError(needs_extra("A Qdrant server", "cluster")) from error
    return ServerIndex(settings, layout, dimensions)
