from pydantic import BaseModel


class Source(BaseModel):
    """A verbatim quote, and where to find it."""

    id: str
    chunk_id: str
    content: str
    source_file: str
    source_location: str
    relevance_score: float
