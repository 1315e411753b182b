"""Rows and cells. A merged cell's text stands in every position that the cell covers."""

import re
from dataclasses import dataclass

_VALUE = re.compile(r"(?:[A-Z]{3} )?[-+−(\s$€£¥₹]*+\d[\d\s.,:/'’T+-]*+(?:[%)$€£¥₹]|[A-Z]{3}|[AP]M)?")


@dataclass(slots=True)
class Row:
    cells: list[str]
    number: int = 0

    def __post_init__(self) -> None:
        self.cells = [one_line(cell) for cell in self.cells]
        while self.cells and not self.cells[-1]:
            self.cells.pop()

    @property
    def texts(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def columns(self) -> set[int]:
        return {index for index, cell in enumerate(self.cells) if cell}

    @property
    def has_values(self) -> bool:
        return any(map(is_value, self.cells))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def has_gap(above: Row, below: Row) -> bool:
    """Whether empty rows stand between the two."""
    return below.number > above.number + 1


def one_line(text: str) -> str:
    return " ".join(text.split())


def is_value(cell: str) -> bool:
    """Whether it is a number, an amount, a date or a time, as the name of a column seldom is."""
    return len(cell) < 40 and _VALUE.fullmatch(cell) is not None
