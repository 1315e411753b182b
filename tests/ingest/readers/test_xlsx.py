import io
import zipfile
from datetime import date, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from rejoinder.ingest.readers.office.number_format import shown
from rejoinder.platform.errors import TooLargeError

ACCOUNTING = r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)'
SHOWN = [
    (0.1 + 0.2, "General", "0.3"),
    (12345678901234, "General", "12345678901234"),
    (True, "General", "TRUE"),
    (0.125, "0%", "13%"),
    (0.125, "0.0%", "12.5%"),
    (-1234.565, '"$"#,##0.00', "-$1,234.57"),
    (1234.5, r"#,##0.00\ [$€-407]", "1,234.50 €"),
    (-5, ACCOUNTING, "$(5.00)"),
    (0, ACCOUNTING, "$-"),
    (42, "00000", "00042"),
    (5551234567, r"[<=9999999]###-####;\(###\)\ ###-####", "(555) 123-4567"),
    (2_450_000, '0.0,,"M"', "2.5M"),
    (12345, "0.00E+00", "1.23E+04"),
    (2.5, "# ?/?", "2 1/2"),
    (date(2024, 3, 5), "dd/mm/yyyy", "05/03/2024"),
    (date(2024, 3, 5), "[$-409]ddd, mmmm d, yy;@", "Tue, March 5, 24"),
    (date(2024, 3, 5), "mm-dd-yy", "2024-03-05"),
    (time(14, 5), "h:mm AM/PM", "2:05 PM"),
    (timedelta(hours=36, minutes=5), "[h]:mm", "36:05"),
]


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_values_appear_as_their_cells_show_them(read, saved):
    book = workbook(["Case", "Value"], *(["case", value] for value, _, _ in SHOWN))
    for cell, (_, code, _) in zip(book.active["B"][1:], SHOWN, strict=True):
        cell.number_format = code
    assert read("a.xlsx", saved(book)).text.split("\n")[1:] == [f"case | {text}" for _, _, text in SHOWN]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.floats() | st.integers() | st.dates(), st.text('0#?.,%/;"\\[]$E+-_*@ dmyhs<1', max_size=10))
def test_no_format_fails_a_workbook(value, code):
    assert isinstance(shown(value, code), str)


def test_titles_merged_cells_and_sheets(read, saved):
    book = workbook(
        ["Sales report"],
        [],
        ["Region", "Sales"],
        [None, 2023, 2024],
        ["North", 1, 2],
        [None, 3, 4],
        [],
        ["In euros."],
    )
    for cells in ("A1:C1", "A3:A4", "B3:C3", "A5:A6"):
        book.active.merge_cells(cells)
    book.active.title = "Sales"
    book.create_sheet("Empty")
    book.create_sheet("Notes").append(["Figures are final."])
    book.create_sheet("Salaries").append(["Secret"])
    book["Salaries"].sheet_state = "hidden"
    extracted = read("a.xlsx", saved(book))
    assert [(block.place, block.text, block.row_numbers) for block in extracted.blocks] == [
        ("sheet Sales", "Sales", ()),
        ("sheet Sales", "Sales report", ()),
        ("sheet Sales", "Region | Sales 2023 | Sales 2024\nNorth | 1 | 2\nNorth | 3 | 4", (5, 6)),
        ("sheet Sales", "In euros.", ()),
        ("sheet Notes", "Notes", ()),
        ("sheet Notes", "Figures are final.", ()),
    ]
    assert "hidden sheet Salaries" in extracted.warnings[0]


def test_formulas_without_results_are_named(read, saved):
    assert "B2" in read("a.xlsx", saved(workbook(["A", "B"], [1, "=A2*2"]))).warnings[0]


def test_damaged_styles_cost_only_the_formats(read, saved, zipped):
    with zipfile.ZipFile(io.BytesIO(saved(workbook(["Name", "Count"], ["Bolt", 5])))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/styles.xml"] = parts["xl/styles.xml"].replace(b"gray125", b"tartan")
    extracted = read("a.xlsx", zipped(parts))
    assert extracted.text == "Name | Count\nBolt | 5"
    assert "Number formats were not read" in extracted.warnings[0]


def test_the_unpacked_size_is_limited(read, saved):
    book = workbook(*([f"{number}" + " " * 30_000] for number in range(50)))
    with pytest.raises(TooLargeError, match="REJOINDER_MAX_UNPACKED_MB"):
        read("a.xlsx", saved(book), max_unpacked_mb=1)
