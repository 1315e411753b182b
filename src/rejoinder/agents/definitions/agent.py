from pydantic import BaseModel, ConfigDict, Field

from rejoinder.agents.definitions.guards import GuardsConfig
from rejoinder.agents.definitions.model import ModelConfig, ToolConfig

DEFAULT_AGENT_ID = "default"


class Agent(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    id: str = Field(pattern=r"^[a-zA-Z0-9_-]{1,100}$")
    name: str = Field("", max_length=200)
    version: int = Field(1, ge=0, lt=2**31)
    environments: list[str] = Field(["production"], min_length=1)
    greeting: str = Field("", max_length=10_000)
    instructions: str = Field("", max_length=50_000)
    knowledge_bases: list[str] | None = None
    """`None` is every knowledge base of the tenant."""
    flows: list[str] | None = None
    """The flows that a message may trigger; `None` is all."""
    model: ModelConfig | None = None
    tools: list[ToolConfig] = []
    guards: GuardsConfig = GuardsConfig()

    @property
    def title(self) -> str:
        return self.name or self.id

    def may_start(self, flow: str) -> bool:
        return self.flows is None or flow in self.flows


BUILT_IN_AGENT = Agent(
    id=DEFAULT_AGENT_ID,
    name="Rejoinder",
    environments=["production", "test"],
    greeting="Hello! Ask me a question, and I will answer from the documents.",
)
