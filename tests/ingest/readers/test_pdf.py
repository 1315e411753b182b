import io
import sys
from contextlib import closing
from textwrap import wrap

import pytest
from pypdfium2 import PdfDocument
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import SimpleDocTemplate, Table

from rejoinder.ingest.readers.pdf.geometry import Page, Span, runs
from rejoinder.ingest.readers.pdf.ligatures import restore_ligatures
from rejoinder.platform.errors import InvalidInputError, SetupError, TooLargeError

LEFT = (
    "Parcels are collected from the loading bay on every working day and reach most "
    "addresses within two days of their collection."
)
RIGHT = (
    "Returns are accepted for thirty days as long as the goods are unused and come back "
    "to us in the box in which they were sent."
)


def pdf(*pages, **options):
    """Each page is a list of `(x, y, text, size)`, or a function that draws it."""
    canvas = Canvas(buffer := io.BytesIO(), **options)
    for page in pages:
        for draw in page:
            if callable(draw):
                draw(canvas)
            else:
                canvas.setFont("Helvetica", draw[3] if len(draw) > 3 else 10)
                canvas.drawString(*draw[:3])
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def lines(x, y, texts):
    return [(x, y - 12 * index, text) for index, text in enumerate(texts)]


def scan(rotation=0):
    with closing(
        PdfDocument(pdf([(20, 60, "Refunds take five working days.", 14)], pagesize=(240, 180)))
    ) as original:
        picture = original[0].render(scale=3, rotation=rotation).to_pil().copy()
    return [lambda canvas: canvas.drawImage(ImageReader(picture), 0, 0, 240, 180)]


@pytest.mark.parametrize("order", ["by column", "by row", "right first"])
def test_columns_are_read_one_after_the_other(blocks, order):
    left, right = lines(50, 700, wrap(LEFT, 40)), lines(300, 700, wrap(RIGHT, 40))
    body = {"by column": left + right, "right first": right + left}.get(order) or sorted(
        left + right, key=lambda it: -it[1]
    )
    assert blocks("a.pdf", pdf([(200, 740, "Shipping and returns", 18), *body])) == [
        ("heading", "Shipping and returns"),
        ("paragraph", LEFT),
        ("paragraph", RIGHT),
    ]


def test_broken_words_are_joined_and_compounds_keep_their_hyphen(read):
    texts = [
        "Any third-party tool must pass an exami-",
        "nation, and so must each other third-",
        "party service or Anglo-",
        "Irish firm.",
    ]
    assert read("a.pdf", pdf(lines(50, 700, texts))).text == (
        "Any third-party tool must pass an examination, and so must each other third-party "
        "service or Anglo-Irish firm."
    )


def test_running_lines_go_and_a_sentence_stays_on_the_page_where_it_starts(read):
    bodies = [
        "The warranty covers every part that fails in",
        "normal use. Batteries are excluded.",
        "Keep the receipt.",
    ]
    pages = [
        [
            (50, 810, "Acme manual"),
            (50, 700, body),
            (50, 40, f"Acme Ltd, sheet {number}"),
            (280, 25, f"Page {number} of 3"),
        ]
        for number, body in enumerate(bodies, 1)
    ]
    assert [(block.place, block.text) for block in read("a.pdf", pdf(*pages)).blocks] == [
        ("page 1", "The warranty covers every part that fails in normal use."),
        ("page 2", "Batteries are excluded."),
        ("page 3", "Keep the receipt."),
    ]


def test_the_outline_gives_headings_their_depth(read):
    def outline(canvas):
        canvas.setTitle("Manual")
        for level, title in enumerate(["Care", "Cleaning"]):
            canvas.bookmarkPage(title)
            canvas.addOutlineEntry(title, title, level)

    extracted = read(
        "a.pdf", pdf([outline, (50, 700, "1.1 Cleaning"), *lines(50, 670, ["1. Unplug it.", "2. Wipe it."])])
    )
    assert extracted.title == "Manual"
    assert [(block.kind, block.level, block.text) for block in extracted.blocks] == [
        ("heading", 1, "Care"),
        ("heading", 2, "1.1 Cleaning"),
        ("list", 0, "1. Unplug it.\n2. Wipe it."),
    ]


@pytest.mark.parametrize("repeat", [0, 1])
@pytest.mark.parametrize("rules", [None, "GRID", "LINEBELOW"])
def test_a_table_over_several_pages_has_its_header_on_each(read, rules, repeat):
    rows = [["Part", "Description", "Stock"], *([f"P-{n}", f"Bolt {n}", str(n * 7 % 13)] for n in range(100))]
    rows[5][1] = "Bolt with a\nlong name"
    style = [(rules, (0, 0), (-1, -1), 0.5, "black")] if rules else []
    table = Table(rows, style=[*style, ("VALIGN", (0, 0), (-1, -1), "TOP")], repeatRows=repeat)
    SimpleDocTemplate(buffer := io.BytesIO()).build([table])
    tables = [block.text.split("\n") for block in read("a.pdf", buffer.getvalue()).blocks]
    assert [table[0] for table in tables] == ["Part | Description | Stock"] * 3
    assert [row for table in tables for row in table[1:]] == [
        " | ".join(row).replace("\n", " ") for row in rows[1:]
    ]


def test_a_turned_page_is_read_and_a_watermark_is_not(read):
    def watermark(canvas):
        canvas.rotate(45)
        canvas.drawString(300, -400, "DRAFT")

    page = [lambda canvas: canvas.rotate(90), *lines(50, -100, wrap(LEFT, 50)), watermark]
    assert read("a.pdf", pdf(page)).text == LEFT


def test_a_leftward_line_is_joined_from_the_right():
    printed = ["בלבד", "Acme", "Ltd", "של", "באריזה"]
    words = [Span(index * 33, 0, index * 33 + 30, 10, text, 10) for index, text in enumerate(printed)]
    assert (
        [run.text for run in runs(words)]
        == [run.text for run in runs(words[::-1])]
        == ["באריזה של Acme Ltd בלבד"]
    )


def test_what_was_typed_into_a_form_is_read(read):
    def field(canvas):
        canvas.acroForm.textfield(name="name", x=90, y=696, height=16, fontSize=10, value="Acme Ltd")

    assert read("a.pdf", pdf([(50, 700, "Supplier:"), field])).text == "Supplier: Acme Ltd"


def test_a_password_is_named_and_can_be_given(read):
    locked = pdf([(50, 700, "Inside.")], encrypt="sesame")
    with pytest.raises(InvalidInputError, match="protected by a password"):
        read("a.pdf", locked)
    with pytest.raises(InvalidInputError, match="password does not open"):
        read("a.pdf", locked, password="wrong")
    assert read("a.pdf", locked, password="sesame").text == "Inside."


def test_copy_protection_needs_no_password_and_ignores_one(read):
    protected = pdf([(50, 700, "Inside.")], encrypt=StandardEncryption("", "owner", canCopy=0))
    assert (
        read("a.pdf", protected).text
        == read("a.pdf", protected, password="for another file").text
        == "Inside."
    )


def test_pages_are_limited(read):
    with pytest.raises(TooLargeError, match=r"3 pages.*REJOINDER_MAX_PAGES"):
        read("a.pdf", pdf([], [], []), max_pages=2)


@pytest.mark.parametrize("rotation", [0, 180])
def test_a_scan_is_read_by_ocr(read, rotation):
    extracted = read("a.pdf", pdf(scan(rotation), pagesize=(240, 180)))
    assert [(block.place, block.text) for block in extracted.blocks] == [
        ("page 1", "Refunds take five working days.")
    ]
    assert "OCR" in extracted.warnings[0]


def test_without_ocr_a_scan_fails_and_a_scanned_page_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "rapidocr", None)
    with pytest.raises(SetupError, match=r"OCR.*`ocr` extra"):
        read("a.pdf", pdf(scan()))
    extracted = read("a.pdf", pdf([(50, 700, "Typed.")], scan()))
    assert extracted.text == "Typed."
    assert "page 2" in extracted.warnings[0]


def test_a_lost_ligature_is_restored_only_where_one_fits():
    span = Span(0, 0, 0, 0, "O\ufffdce sta\ufffd, a\ufffder after se\ufffdng x\ufffd", 10)
    restore_ligatures([Page(1, 800, [span])])
    assert span.text == "Office staff, after after se\ufffdng x\ufffd"


def test_a_label_above_several_columns_names_each(blocks):
    rows = [
        ["Shop", "", "2023 sales", "", "", "2024 sales", ""],
        ["", "Tea", "Pie", "Jam", "Tea", "Pie", "Jam"],
        ["North", *"123456"],
        ["South", *"654321"],
    ]
    cells = [
        lambda canvas, x=80 + 70 * column, y=700 - 14 * line, text=text: canvas.drawCentredString(x, y, text)
        for line, row in enumerate(rows)
        for column, text in enumerate(row)
    ]
    rules = [lambda canvas, y=y: canvas.line(50, y, 540, y) for y in (712, 683, 669, 654)]
    [(_, table)] = blocks("a.pdf", pdf(cells + rules))
    names = [f"{year} sales {good}" for year in (2023, 2024) for good in ("Tea", "Pie", "Jam")]
    assert table.split("\n")[:2] == [" | ".join(["Shop", *names]), "North | 1 | 2 | 3 | 4 | 5 | 6"]


def test_a_footnote_mark_does_not_join_a_price(read):
    page = [(50, 700, "Delivery costs $5"), (124.5, 704, "1", 6), (131, 700, "for each parcel.")]
    assert read("a.pdf", pdf(page)).text == "Delivery costs $5¹ for each parcel."


def test_a_wrapped_cell_that_is_centred_stays_in_its_row(blocks):
    rows = {
        700: ("Item", "About", "Price"),
        680: ("Tap", "Brass", "1.50"),
        648: ("Pipe", "copper and", "2.50"),
    }
    rows[616] = ("Hose", "Rubber", "3.50")
    page = [(x, y, text) for y, row in rows.items() for x, text in zip((50, 120, 250), row, strict=True)]
    assert blocks("a.pdf", pdf([*page, (120, 660, "Made of"), (120, 636, "some tin")])) == [
        (
            "table",
            "Item | About | Price\nTap | Brass | 1.50\nPipe | Made of copper and some tin | 2.50\n"
            "Hose | Rubber | 3.50",
        )
    ]


def test_cells_that_stand_close_are_parted_by_their_alignment(blocks):
    rows = [("Item", "About", "Price"), *((f"P-1{n}", "Brass tap", f"{n}.50") for n in range(4))]
    page = [
        (x, 700 - 16 * line, text)
        for line, row in enumerate(rows)
        for x, text in zip((50, 78, 250), row, strict=True)
    ]
    assert blocks("a.pdf", pdf(page)) == [("table", "\n".join(map(" | ".join, rows)))]


def grid(rows, xs=(50, 150, 250, 350)):
    return [
        (x, 700 - 16 * line, text)
        for line, row in enumerate(rows)
        for x, text in zip(xs, row, strict=False)
        if text
    ]


def test_formulas_that_line_up_are_no_table(blocks):
    rows = [("f(ax) = ab", "g(ax) = ba", "h(ax) = aa"), ("f(bx) = bb", "", "h(bx) = ab")]
    found = blocks("a.pdf", pdf(grid(rows)))
    assert {kind for kind, _ in found} == {"paragraph"}
    assert " ".join(text for _, text in found).split() == " ".join(map(" ".join, rows)).split()


@pytest.mark.parametrize(
    "rows",
    [
        [("Name", "Rule", "Inverse"), ("F", "y = 2x", "x = y/2"), ("G", "y = 11", "")],
        [("x", "1", "2"), ("1", "1", "2"), ("2", "", "4")],
    ],
)
def test_a_table_of_formulas_or_digits_stays_one(blocks, rows):
    [(kind, table)] = blocks("a.pdf", pdf(grid(rows)))
    assert (kind, table.split("\n")[-2:]) == ("table", [" | ".join(row) for row in rows[1:]])


def test_a_name_centred_above_two_columns_names_both(blocks):
    rows = [("Shop", "", "", "Staff"), ("North", "1200", "1300", "11"), ("South", "1400", "1500", "12")]
    [(_, table)] = blocks("a.pdf", pdf([*grid(rows, (50, 150, 190, 250)), (168.5, 700, "Sales")]))
    assert table.split("\n")[0] == "Shop | Sales | Sales | Staff"


def test_names_as_close_as_words_are_parted_by_the_figures_below(blocks):
    rows = [(), (), ("North", "11", "12", "13"), ("South", "14", "15", "16")]
    page = [(50, 700, "Shop"), (196, 700, "Sales"), (150, 686, "Monday Tuesday Thursday")]
    [(_, table)] = blocks("a.pdf", pdf(page + grid(rows, (50, 162, 202, 244))))
    assert table.split("\n")[:2] == [
        "Shop | Sales Monday | Sales Tuesday | Sales Thursday",
        "North | 11 | 12 | 13",
    ]
