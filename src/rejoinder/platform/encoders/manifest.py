"""What a prepared model's folder holds."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel

Role = Literal["embedding", "rerank", "entailment"]

MANIFEST_FILE = "manifest.json"
GRAPH_FILE = "model.onnx"
TOKENIZER_FILE = "tokenizer.json"
ORIGINAL_FOLDER = "original"


class Manifest(BaseModel, frozen=True):
    name: str
    role: Role
    fingerprint: str
    """A digest of the weights: the same on every machine, whatever the model is called there."""
    window: int
    """Tokens that the model reads."""
    dimensions: int
    query_prompt: str = ""
    document_prompt: str = ""
    entailed_output: int = 0
    """Which of an entailment model's scores stands for entailment."""
    not_exported: str = ""
    """Why the folder holds the original model in place of an ONNX graph."""

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        return cls.model_validate_json((folder / MANIFEST_FILE).read_bytes())
