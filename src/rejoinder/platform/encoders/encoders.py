import asyncio
import os
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

import numpy as np
import structlog

from rejoinder.platform.encoders.lanes import Lanes
from rejoinder.platform.encoders.manifest import Manifest
from rejoinder.platform.encoders.preparing import prepare_models
from rejoinder.platform.encoders.runtimes import Floats, Runtime, load_tokenizer, open_runtime
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import Settings

_MOST_CHARACTERS = 6000
"""More than any window holds. Tokenizers read a whole text before they cut it."""
_UNRELATED_COSINE = 0.29
_LOGITS_A_COSINE = 20


class Encoders:
    """Both models, behind threads that any event loop may use."""

    def __init__(
        self,
        embedding: Path,
        rerank: Path,
        device: str,
        threads: int,
        *,
        multilingual: bool,
        entailment: Path | None = None,
    ) -> None:
        self._multilingual = multilingual
        self._manifest, self._embedder = _load(embedding, device)
        _, self._reranker = _load(rerank, device)
        self._entailer = _load(entailment, device) if entailment else None
        self._tokenizer = load_tokenizer(embedding)
        self._lanes = Lanes(threads)
        self.threads = threads
        self.fingerprint = self._manifest.fingerprint
        """Vectors can be compared only if they share this."""
        self.dimensions = self._manifest.dimensions
        self.window = self._manifest.window
        """Tokens that the embedding model reads."""

    @classmethod
    def open(cls, settings: Settings) -> "Encoders":
        folders = prepare_models(settings)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads = settings.encoder_threads or min(cores, 8)
        return cls(
            folders["embedding"],
            folders["rerank"],
            settings.encoder_device,
            threads,
            multilingual=settings.multilingual,
            entailment=folders.get("entailment"),
        )

    def close(self) -> None:
        self._lanes.close()

    async def embed(self, texts: Sequence[str], *, background: bool = False, queries: bool = False) -> Floats:
        """One row of length 1 for each text. Some models treat `queries` differently from passages."""
        return self._normalised(await asyncio.wrap_future(self._submit(texts, background, queries)))

    def embed_blocking(self, texts: Sequence[str]) -> Floats:
        """`embed` in the background lane, for code that is already off the event loop."""
        return self._normalised(self._submit(texts, background=True, queries=False).result())

    async def rerank(self, query: str, passages: Sequence[str]) -> list[float]:
        """A logit for each passage: above 0, it more likely answers the query than not."""
        pairs = [(_readable(query), _readable(passage)) for passage in passages]
        scores = await asyncio.wrap_future(self._lanes.submit(self._reranker.run, pairs, background=False))
        return [float(score[0]) for score in scores]

    async def judge(self, query: str, passages: Sequence[str]) -> list[float]:
        """As `rerank`, but with the multilingual setting closeness in meaning counts too.

        The cross-encoder reads English only.
        """
        if not (self._multilingual and passages):
            return await self.rerank(query, passages)
        logits, [asked], vectors = await asyncio.gather(
            self.rerank(query, passages), self.embed([query], queries=True), self.embed(passages)
        )
        by_meaning = _LOGITS_A_COSINE * (vectors @ asked - _UNRELATED_COSINE)
        return [max(pair) for pair in zip(logits, by_meaning.tolist(), strict=True)]

    async def entailment(self, premise: str, hypothesis: str) -> float:
        """The probability that the premise entails the hypothesis."""
        if self._entailer is None:
            raise SetupError("No entailment model is loaded. Name one with REJOINDER_ENTAILMENT_MODEL.")
        manifest, runtime = self._entailer
        pair = _readable(premise), _readable(hypothesis)
        [logits] = await asyncio.wrap_future(self._lanes.submit(runtime.run, [pair], background=False))
        odds = np.exp(logits - logits.max())
        return float(odds[manifest.entailed_output] / odds.sum())

    def count_tokens(self, text: str) -> int:
        """How much of the embedding model's window the text takes."""
        return len(self._tokenizer.encode(text, add_special_tokens=False))

    def _submit(self, texts: Sequence[str], background: bool, queries: bool) -> Future[list[Floats]]:
        prompt = self._manifest.query_prompt if queries else self._manifest.document_prompt
        prompted = [prompt + _readable(text) for text in texts]
        return self._lanes.submit(self._embedder.run, prompted, background=background)

    def _normalised(self, rows: list[Floats]) -> Floats:
        vectors = np.array(rows, np.float32).reshape(len(rows), self.dimensions)
        vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
        return vectors


def _readable(text: str) -> str:
    """JSON can carry half of a surrogate pair, which tokenizers refuse."""
    return text[:_MOST_CHARACTERS].encode(errors="replace").decode()


def _load(folder: Path, device: str) -> tuple[Manifest, Runtime]:
    try:
        manifest = Manifest.read(folder)
        runtime = open_runtime(folder, manifest, device)
    except Exception as error:  # ONNX Runtime, tokenizers and torch share no narrower class.
        raise SetupError(
            f"The prepared model in {folder} cannot be loaded on device {device}: {error}. "
            "If the device is right, delete that folder and start again."
        ) from error
    if manifest.not_exported:
        structlog.get_logger().info("model_runs_on_torch", model=manifest.name, reason=manifest.not_exported)
    return manifest, runtime
