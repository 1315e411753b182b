"""The header of a table without rules, where a name belongs to the columns that it stands above."""

import re
from dataclasses import replace
from itertools import pairwise

from rejoinder.ingest.readers.pdf.geometry import Column, Span, nearest, overlap
from rejoinder.ingest.readers.tables import Row, is_value


def heads_groups(rows: list[list[str]]) -> bool:
    """Whether three rows are labels of groups, the names of their columns, and figures."""
    if len(rows) < 3:
        return False
    first, second, third = map(Row, rows)
    return len(first.texts) < len(second.texts) and third.has_values and not second.has_values


def grouped(labels: list[Span], names: list[str], columns: list[Column]) -> list[str]:
    """Column names, each after the label that is centred above its group."""
    centres = [(left + right) / 2 for left, right in columns]
    # A label with no name below it is the name of that one column.
    alone = {index: label for label in labels if not names[index := nearest(label, columns)]}
    heads = [label for label in labels if names[nearest(label, columns)]] or labels
    owners = [
        alone.get(index) or min(heads, key=lambda label: abs(label.centre - centre))
        for index, centre in enumerate(centres)
    ]
    full_names = []
    for index, (name, centre, label) in enumerate(zip(names, centres, owners, strict=True)):
        owned = [column for column, owner in zip(columns, owners, strict=True) if owner is label]
        reach = min(label.centre - owned[0][0], owned[-1][1] - label.centre) + label.size
        is_below = abs(centre - label.centre) < reach or index in alone
        full_names.append(f"{label.text} {name}".strip() if is_below else name)
    return full_names


def shared(labels: list[Span], names: list[str], columns: list[Column]) -> list[str]:
    """A name that is centred above two columns, of which one has no other, names both."""
    names = list(names)
    for label in labels:
        for index, ((left, _), (_, right)) in enumerate(pairwise(columns)):
            is_centred = abs(label.centre - (left + right) / 2) < label.size / 2
            if is_centred and not is_value(label.text) and set(names[index : index + 2]) == {label.text, ""}:
                names[index : index + 2] = [label.text] * 2
    return names


def parted(span: Span, columns: list[Column]) -> list[Span]:
    """Names that are wider than their figures stand as close as words: one above each of several columns."""
    step = span.width / len(span.text)
    words = [
        replace(span, left=span.left + word.start() * step, right=span.left + word.end() * step, text=word[0])
        for word in re.finditer(r"\S+", span.text)
    ]
    below = [column for column in columns if overlap(span, column) > 0]
    is_one_each = len(words) == len(below) > 2 and all(
        left < word.centre < right for word, (left, right) in zip(words, below, strict=True)
    )
    return words if is_one_each else [span]
