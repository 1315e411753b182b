"""Formulas, charts and diagrams, whose parts line up as the cells of a table do."""

import re

from rejoinder.ingest.readers.tables import is_value

_WORD = re.compile(r"[^\W\d¹²³⁰-⁹]{3}|[\u0900-\u0eff\u3040-\ud7af]|\d\d")
_PHRASE = re.compile(r"[^\W\d]{3,} [^\W\d]{3}")
# Not signs such as ≤ and ±, which stand beside the figures of any data sheet.
_OPERATOR = re.compile("[=∈∉⊂⊆∪∩→⇒⇔∗∑∏∫∞]")


def is_notation(rows: list[list[str]], *, has_merges: bool = False) -> bool:
    """Whether the cells have no names above them, an uneven shape, and hardly a word or a figure."""
    names, cells = set(filter(None, rows[0])), {cell for row in rows for cell in row if cell}
    if sum(map(_is_legible, names)) * 2 > len(names) or (_is_even(rows) and not has_merges):
        return False
    return sum(map(_is_legible, cells)) < len(cells) / 4


def _is_legible(cell: str) -> bool:
    if _OPERATOR.search(cell):
        return bool(_PHRASE.match(cell))
    return bool(_WORD.search(cell)) or (len(cell) > 1 and is_value(cell))


def _is_even(rows: list[list[str]]) -> bool:
    """A table of single letters or digits still labels each row and column, and has one line to a cell."""
    labels = [*rows[0][1:], *(row[0] for row in rows[1:])]
    is_stacked = any("\n" in cell for row in rows for cell in row)
    return all(labels) and not is_stacked and (len(rows) > 2 or all(rows[-1]))
