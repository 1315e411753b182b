"""A child process that fetches one model and writes it to a folder, as int8 ONNX if that proves faithful."""

import hashlib
import logging
import sys
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch

from rejoinder.platform.encoders.manifest import (
    GRAPH_FILE,
    MANIFEST_FILE,
    ORIGINAL_FOLDER,
    TOKENIZER_FILE,
    Manifest,
    Role,
)
from rejoinder.platform.encoders.runtimes import Input, OnnxRuntime, TorchRuntime, load_original

_LONGEST_WINDOW = 512
_LEAST_COSINE = 0.98
_MOST_LOGIT_ERROR = 0.75
_QUESTIONS = ("How long is the warranty?", "Wann öffnet das Büro?")
_PASSAGES = (
    "The warranty lasts two years.",
    "Das Büro öffnet montags um 9 Uhr. Error E-42 means that the filter (part 7731) is blocked.",
    "Keep the receipt, since repairs within the first 24 months are free of charge. " * 12,
)


def export(role: Role, name: str, folder: Path, convert: bool) -> None:
    model = load_original(role, name, "cpu", attn_implementation="eager")
    original = TorchRuntime(role, model)
    samples: list[Input] = [*_QUESTIONS, *_PASSAGES]
    if role != "embedding":
        samples = [(question, passage) for question in _QUESTIONS for passage in _PASSAGES]
    expected = np.stack([original.run(sample) for sample in samples])
    if role == "rerank" and expected.shape[1] != 1:
        raise ValueError(f"it gives {expected.shape[1]} scores for a pair of texts, and a reranker gives one")
    manifest = Manifest(
        name=name,
        role=role,
        fingerprint=_fingerprint(model),
        window=min(model.max_seq_length or _LONGEST_WINDOW, _LONGEST_WINDOW),
        dimensions=expected.shape[1],
        entailed_output=_entailed_output(model) if role == "entailment" else 0,
        query_prompt=model.prompts.get("query") or "",
        document_prompt=model.prompts.get("document") or model.prompts.get("passage") or "",
    )
    getattr(model.tokenizer, "backend_tokenizer", model.tokenizer).save(str(folder / TOKENIZER_FILE))
    if role == "entailment":
        fault = "entailment models are not converted"
    else:
        fault = (
            _convert(model, manifest, folder, samples, expected) if convert else "it runs on another device"
        )
    if fault:
        (folder / GRAPH_FILE).unlink(missing_ok=True)
        model.save(str(folder / ORIGINAL_FOLDER), create_model_card=False)
    (folder / MANIFEST_FILE).write_text(manifest.model_copy(update={"not_exported": fault}).model_dump_json())


def _entailed_output(model: Any) -> int:
    for output, label in model.model.config.id2label.items():
        if label.lower().startswith("entail"):
            return int(output)
    raise ValueError("none of its labels is 'entailment', so it is not an NLI model")


def _fingerprint(model: Any) -> str:
    digest = hashlib.sha256()
    for weights in model.parameters():
        digest.update(weights.detach().float().numpy().tobytes())
    return digest.hexdigest()[:16]


def _convert(model: Any, manifest: Manifest, folder: Path, samples: list[Input], expected: Any) -> str:
    """Write the graph. Returns what is wrong with it, if anything."""
    from onnxruntime.quantization import quantize_dynamic

    try:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            path = str(Path(scratch) / GRAPH_FILE)
            _trace(model, manifest.role, samples[0], path)
            # Processors without VNNI overflow on 8-bit weights, and need 7.
            for reduce_range in (False, True):
                quantize_dynamic(path, folder / GRAPH_FILE, per_channel=True, reduce_range=reduce_range)
                converted = OnnxRuntime(folder, manifest)
                if _agree(manifest.role, expected, np.stack([converted.run(sample) for sample in samples])):
                    return ""
    except Exception as error:  # Any architecture can be named, and the original still runs.
        return f"its export failed with {type(error).__name__}"
    return "its int8 form strays from the original"


def _trace(model: Any, role: Role, sample: Input, path: str) -> None:
    features = model.preprocess([sample])
    # One text at a time has no padding to mask.
    features.pop("attention_mask", None)
    names = [name for name, value in features.items() if torch.is_tensor(value)]

    class Positional(torch.nn.Module):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__()
            self.model = model

        def forward(self, *tensors: Any) -> Any:
            outputs = self.model({**features, **dict(zip(names, tensors, strict=True))})
            return outputs["sentence_embedding" if role == "embedding" else "scores"]

    with ExitStack() as hooks:
        endings = [module for name, module in model.named_modules() if name.endswith("attention.output")]
        if role == "rerank" and len(endings) == getattr(model.model.config, "num_hidden_layers", None):
            # The score is read from the first token, so the last layer can stop short for the others.
            hooks.enter_context(endings[-1].register_forward_pre_hook(_first_token_only))
        _write_graph(Positional().eval(), {name: features[name] for name in names}, path)


def _first_token_only(_module: Any, tensors: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(tensor[:, :1] for tensor in tensors)


def _write_graph(module: Any, inputs: dict[str, Any], path: str) -> None:
    # The tracing exporter is several times quicker than the default one, and needs no further package.
    torch.onnx.export(
        module,
        tuple(inputs.values()),
        path,
        input_names=list(inputs),
        dynamic_axes={name: {1: "tokens"} for name in inputs},
        opset_version=20,
        dynamo=False,
    )


def _agree(role: Role, expected: Any, found: Any) -> bool:
    if role == "rerank":
        return bool(np.abs(expected - found).max() <= _MOST_LOGIT_ERROR)
    lengths = np.linalg.norm(expected, axis=1) * np.linalg.norm(found, axis=1)
    return bool(((expected * found).sum(axis=1) / lengths).min() >= _LEAST_COSINE)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    try:
        export(cast(Role, sys.argv[1]), sys.argv[2], Path(sys.argv[3]), convert=sys.argv[4] == "1")
    except Exception as failure:
        first_line = str(failure).strip().partition("\n")[0]
        sys.stdout.write(f"\n{first_line or type(failure).__name__}\n")
        sys.exit(1)
