from pydantic import BaseModel


class GuardsConfig(BaseModel):
    pass
