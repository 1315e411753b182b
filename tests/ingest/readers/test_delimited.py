import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.platform.errors import InvalidInputError, TooLargeError

TABLE = "Name | Price\nCafé | 1,50\nTea | 2,00"


@pytest.mark.parametrize(
    "content",
    [
        'Name,Price\nCafé,"1,50"\nTea,"2,00"\n',
        "Name;Price\r\nCafé;1,50\r\nTea;2,00",
        "Name\tPrice\nCafé\t1,50\nTea\t2,00".encode("utf-16"),
        "Name|Price\nCafé|1,50\nTea|2,00".encode("cp1252"),
        "sep=;\nName;Price\nCafé;1,50\nTea;2,00",
        "\n;;\n;Name;Price;\n\n;Café ; 1,50;\n;;\n;Tea;2,00;\n",
        "Price list;\n;\nName;Price\nCafé;1,50\nTea;2,00\n\nPrices include tax.",
        "Prepared by:;Ann\n\nName;Price\nCafé;1,50\nName;Price\nTea;2,00",
        "Report;Prices\n\nName;Price\nCafé;1,50\nTea;2,00",
        "Report:;Prices\nName;Price\nCafé;1,50\nTea;2,00",
        "Exported;2024-01-05\nName;Price\nCafé;1,50\nTea;2,00",
        "Version;3\nName;Price\nCafé;1,50\nTea;2,00",
        "```csv\nName;Price\nCafé;1,50\nTea;2,00\n```\n",
        "```\nsep=;\nName;Price\nCafé;1,50\nTea;2,00\n```",
        "Here it is:\n```csv\nName;Price\nCafé;1,50\nTea;2,00\n```\nAnything else?",
    ],
)
def test_files_as_people_save_them_give_the_same_table(blocks, content):
    assert [text for kind, text in blocks("a.csv", content) if kind == "table"] == [TABLE]


def test_rows_keep_the_numbers_that_a_spreadsheet_shows(read):
    title, table = read("a.csv", 'Stock\n\nName,Note\nA,"two\nlines"\n\nB,x | y\n').blocks
    assert (title.kind, title.text) == ("heading", "Stock")
    assert (table.text, table.row_numbers) == ("Name | Note\nA | two lines\nB | x \\| y", (4, 6))


@pytest.mark.parametrize(
    ("content", "headers"),
    [
        ("Item,2022,2023\nSales,5,6", ["Item | 2022 | 2023"]),
        (",Q1,Q2\nSales,5,6", [" | Q1 | Q2"]),
        ("Exported,Ann\nName,Count,Price\nA,1,2", ["Name | Count | Price"]),
        ("Name,Weight\n,kg\nA,1\nB,2", ["Name | Weight (kg)"]),
        ("Name,Count\nA,1\nB,2\n\nBolt,none\nC,3", ["Name | Count"]),
        ("Name,Price\nFruit\nApple,1\n\nGreens\nLeek,2\nKale,3", ["Name | Price"]),
        ("Name,Price\nA,1\nB,2\n\nCity,Country\nParis,France", ["Name | Price", "City | Country"]),
        ("Name,Count\n\nBolt,none\nA,1\nB,2", ["Name | Count"]),
        ("Name\nSmith, John\nDoe\nRoe", ["Name"]),
    ],
)
def test_headers_are_found(blocks, content, headers):
    assert [text.split("\n")[0] for kind, text in blocks("a.csv", content) if kind == "table"] == headers


def test_without_a_header_no_row_is_taken_for_one(read):
    extracted = read("a.csv", "A-1,Widget,5\nA-2,Gadget,7\n")
    assert extracted.text == "Column 1 | Column 2 | Column 3\nA-1 | Widget | 5\nA-2 | Gadget | 7"
    assert "Row 1 looks like data" in extracted.warnings[0]


@pytest.mark.parametrize(
    ("content", "rival"),
    [
        ("Report,Prices\nName,Price\nTea,1\nPie,2", 2),
        ("Report,Prices\nDate,2024-01-05\nName,Price\nTea,1\nPie,2", 3),
        ("Report,Staff\n\nName,Role\nAnn,Cook", 3),
        ("Exported,2024-01-05\nName,Role\nAnn,Cook", 2),
        ("Name,Price\nTea,N/A\nPie,2", None),
        ("Name,Price\nJam,1\nTea,Free\nPie,2", None),
        ("Team,2024\nReds,Won\nBlues,Lost", None),
    ],
)
def test_a_header_that_may_be_a_title_is_named(read, content, rival):
    doubt = f"Row 1 was taken for the header, though row {rival} may be. If it is, remove the rows above it."
    assert read("a.csv", content).warnings == ([doubt] if rival else [])


def test_surplus_cells_are_kept_and_named(read):
    extracted = read("a.csv", "Name,Price\nA,1\nB,2,50\n")
    assert extracted.text.endswith("B | 2 | 50")
    assert "Row 3 has more cells" in extracted.warnings[0]


def test_a_stray_quote_never_swallows_rows(read):
    assert (
        read("a.csv", 'Name,Count\n5" nail,2\n"Big" nail,3').text
        == 'Name | Count\n5" nail | 2\n"Big" nail | 3'
    )
    with pytest.raises(InvalidInputError, match="Line 2 opens a double quote"):
        read("a.csv", 'Name,Count\n"Nail,2\nBolt,3\n"Nut",4\n')


def test_too_many_columns_are_refused(read):
    with pytest.raises(TooLargeError, match="columns"):
        read("a.csv", ("a," * 20_000 + "\n") * 2)


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(",;\t"),
    st.lists(st.lists(st.text('ab,;"\n é', max_size=6), min_size=2, max_size=2), min_size=1, max_size=6),
)
def test_what_a_csv_writer_wrote_comes_back(read, separator, notes):
    rows = [["Key", "First", "Second"], *([f"k{n}", f"x{a}", f"y{b}"] for n, (a, b) in enumerate(notes))]
    csv.writer(buffer := io.StringIO(), delimiter=separator).writerows(rows)
    assert read("a.csv", buffer.getvalue()).text.split("\n") == [
        " ".join(" | ".join(row).split()) for row in rows
    ]


@pytest.mark.parametrize(
    ("name", "content", "table"),
    [
        ("a.csv", 'id,text\n"A","say "hi", then go"\n"B","x"\n', 'id | text\nA | say "hi", then go\nB | x'),
        ("a.csv", 'id,text\nA,"Hello" he said\n', 'id | text\nA | "Hello" he said'),
        ("a.tsv", 'id\ttext\nA\t"Never closed\nB\tx\n', 'id | text\nA | "Never closed\nB | x'),
        ("a.csv", "# Made by, for\n# us\nid,city\n1,Oslo\n2,Bern\n", "id | city\n1 | Oslo\n2 | Bern"),
        ("a.csv", "# id,city\n1,Oslo\n2,Bern\n", "# id | city\n1 | Oslo\n2 | Bern"),
        ("a.csv", '{"id": 1, "city": "Oslo"}\n{"id": 2, "city": "Bern"}\n', "id | city\n1 | Oslo\n2 | Bern"),
        ("a.json", "id,city\n1,Oslo\n2,Bern\n", "id | city\n1 | Oslo\n2 | Bern"),
        ("a.csv", 'id,text\n1,"a\n```\nb"\n', "id | text\n1 | a ``` b"),
        ("a.json", '```json\n[{"a": 1, "b": 2}, {"a": 3, "b": 4}]\n```\n', "a | b\n1 | 2\n3 | 4"),
        ("a.csv", '```json\n[{"a": 1, "b": 2}, {"a": 3, "b": 4}]\n```\n', "a | b\n1 | 2\n3 | 4"),
        ("a.csv", "[id],city\n1,Oslo\n2,Bern\n", "[id] | city\n1 | Oslo\n2 | Bern"),
    ],
)
def test_stray_quotes_comments_and_wrong_suffixes(blocks, name, content, table):
    assert blocks(name, content)[-1] == ("table", table)
