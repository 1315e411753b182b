"""Text from pages that are pictures, by RapidOCR, whose models come inside its package."""

from functools import cache
from importlib.util import find_spec
from statistics import median
from typing import Any

from pypdfium2 import PdfPage

from rejoinder.ingest.readers.pdf.geometry import Span

_LONG_SIDE_PIXELS = 2000
_LEGIBLE = 0.85
_MAX_SCALE = 300 / 72


def is_available() -> bool:
    return find_spec("rapidocr") is not None


def recognise(page: PdfPage) -> list[Span]:
    scale = min(_MAX_SCALE, _LONG_SIDE_PIXELS / max(page.get_size()))
    attempts = []
    for rotation in (0, 90, 180, 270):
        attempts.append(_engine()(page.render(scale=scale, rotation=rotation).to_numpy()))
        if not getattr(attempts[0], "txts", None):
            return []
        if _legibility(attempts[-1]) > _LEGIBLE:
            break
    result = max(attempts, key=_legibility)
    boxes = (result.boxes / scale).tolist()
    # The height of a box says more about the letters in it than about the size of the type.
    size = median(corners[3][1] - corners[0][1] for corners in boxes) * 0.8
    # A sheet that lay askew on the glass would have its lines cut across each other.
    slope = median((b[1] - a[1]) / max(1, b[0] - a[0]) for a, b, _, _ in boxes)
    spans = []
    for order, (corners, text) in enumerate(zip(boxes, result.txts, strict=True)):
        xs = [x + y * slope for x, y in corners]
        middle = sum(y - x * slope for x, y in corners) / 4
        if text.strip():
            spans.append(
                Span(min(xs), middle - size / 2, max(xs), middle + size / 2, text.strip(), size, order=order)
            )
    return spans


def _legibility(result: Any) -> float:
    """The mean confidence, in which a line that stands on end counts for nothing."""
    if not getattr(result, "txts", None):
        return 0
    is_level = [box[1][0] - box[0][0] > box[3][1] - box[0][1] for box in result.boxes]
    lines = zip(result.txts, result.scores, is_level, strict=True)
    return float(
        sum(len(text) * score * level for text, score, level in lines) / max(1, sum(map(len, result.txts)))
    )


@cache
def _engine() -> Any:
    from rapidocr import RapidOCR

    # Its check for upside-down lines now and then turns a good one over, so whole pages are turned instead.
    return RapidOCR(
        params={
            "Global.log_level": "critical",
            "Global.use_cls": False,
            "EngineConfig.onnxruntime.intra_op_num_threads": 1,
        }
    )
