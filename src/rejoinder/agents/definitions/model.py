from pydantic import BaseModel


class ModelConfig(BaseModel):
    pass


class ToolConfig(BaseModel):
    pass
