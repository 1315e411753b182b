"""Two ways to run a model on one text, or on one pair of texts.

One at a time, because int8 results depend on what shares a batch, and padding is wasted work.
"""

import threading
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rejoinder.platform.encoders.manifest import GRAPH_FILE, ORIGINAL_FOLDER, TOKENIZER_FILE, Manifest, Role

Input = str | tuple[str, str]
Floats = NDArray[np.float32]


class Runtime(Protocol):
    def run(self, text: Input) -> Floats: ...


def open_runtime(folder: Path, manifest: Manifest, device: str) -> Runtime:
    if manifest.not_exported:
        return TorchRuntime(
            manifest.role, load_original(manifest.role, str(folder / ORIGINAL_FOLDER), device)
        )
    return OnnxRuntime(folder, manifest)


def load_tokenizer(folder: Path) -> Any:
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(str(folder / TOKENIZER_FILE))
    tokenizer.no_padding()
    tokenizer.no_truncation()
    return tokenizer


def load_original(role: Role, name: str, device: str, **model_kwargs: Any) -> Any:
    from sentence_transformers import CrossEncoder, SentenceTransformer

    model_class = SentenceTransformer if role == "embedding" else CrossEncoder
    return model_class(name, device=device, model_kwargs=model_kwargs)


class OnnxRuntime:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        import onnxruntime

        options = onnxruntime.SessionOptions()
        # Separate texts on separate cores are faster than one text spread over them.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False
        options.log_severity_level = 3
        self._session = onnxruntime.InferenceSession(
            folder / GRAPH_FILE,
            options,
            ["CPUExecutionProvider"],
            # This fused kernel is several times slower on a CPU than the two that it replaces.
            disabled_optimizers=["SkipLayerNormFusion"],
        )
        fields = {"input_ids": "ids", "token_type_ids": "type_ids"}
        self._fields = {given.name: fields[given.name] for given in self._session.get_inputs()}
        self._tokenizer = load_tokenizer(folder)
        self._tokenizer.enable_truncation(manifest.window)

    def run(self, text: Input) -> Floats:
        tokens = self._tokenizer.encode(text) if isinstance(text, str) else self._tokenizer.encode(*text)
        feed = {name: np.array([getattr(tokens, field)], np.int64) for name, field in self._fields.items()}
        return np.ravel(self._session.run(None, feed)[0])


class TorchRuntime:
    def __init__(self, role: Role, model: Any) -> None:
        self._role = role
        self._model = model
        # transformers reconfigures its tokenizer on each call, which is not safe across threads.
        self._lock = threading.Lock()

    def run(self, text: Input) -> Floats:
        with self._lock:
            if self._role == "embedding":
                output = self._model.encode([text], prompt="", show_progress_bar=False)
            else:
                output = self._model.predict(
                    [text], activation_fn=lambda logit: logit, show_progress_bar=False
                )
        return np.ravel(output).astype(np.float32)
