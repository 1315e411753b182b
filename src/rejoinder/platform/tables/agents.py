from sqlmodel import Field, SQLModel


class AgentFile(SQLModel, table=True):
    """An operator's agent, which every tenant and every replica sees."""

    __tablename__ = "agent_files"

    id: str = Field(primary_key=True)
    content: str
    retired: bool = False
    """Its file has gone. Its conversations carry on, and no new one starts."""
