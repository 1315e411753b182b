"""The embedding model and the cross-encoder: prepared once, then run off the event loop."""

from rejoinder.platform.encoders.closeness import Closeness
from rejoinder.platform.encoders.encoders import Encoders
from rejoinder.platform.encoders.preparing import prepare_models

__all__ = ["Closeness", "Encoders", "prepare_models"]
