"""Tokens are estimated, on the high side: a model's own tokenizer is unknown, or a download."""

_BYTES_A_TOKEN = 3


def tokens_in(text: str) -> int:
    return -(-len(text.encode(errors="replace")) // _BYTES_A_TOKEN)


def clipped(text: str, tokens: int) -> str:
    if tokens_in(text) <= tokens:
        return text
    return text.encode(errors="replace")[: max(0, tokens - 1) * _BYTES_A_TOKEN].decode(errors="ignore") + "…"
