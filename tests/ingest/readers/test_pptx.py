import pytest
from pptx import Presentation
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE

from rejoinder.platform.errors import TooLargeError


@pytest.fixture
def deck(saved):
    deck = Presentation()
    first = deck.slides.add_slide(deck.slide_layouts[1])
    first.shapes.title.text = "Plan"
    first.placeholders[1].text = "Hire\nTrain"
    first.placeholders[1].text_frame.paragraphs[1].level = 1
    first.notes_slide.notes_text_frame.text = "Mention the budget."
    second = deck.slides.add_slide(deck.slide_layouts[6])
    second.shapes.add_group_shape().shapes.add_textbox(0, 0, 9, 9).text = "Grouped."
    table = second.shapes.add_table(2, 2, 0, 0, 9, 9).table
    for cell, text in zip(table.iter_cells(), ("Team", "Size", "Sales", "4"), strict=True):
        cell.text = text
    figures = CategoryChartData(number_format="0%")
    figures.categories = ["North", "South"]
    figures.add_series("Share", (0.25, 0.75))
    second.shapes.add_chart(XL_CHART_TYPE.PIE, 0, 0, 9, 9, figures)
    return saved(deck)


def test_slides_give_their_text_notes_tables_and_charts(read, deck):
    assert [(block.place, block.kind, block.text) for block in read("a.pptx", deck).blocks] == [
        ("slide 1", "heading", "Plan"),
        ("slide 1", "list", "- Hire\n  - Train"),
        ("slide 1", "paragraph", "Mention the budget."),
        ("slide 2", "heading", "Slide 2"),
        ("slide 2", "paragraph", "Grouped."),
        ("slide 2", "table", "Team | Size\nSales | 4"),
        ("slide 2", "table", "Category | Share\nNorth | 25%\nSouth | 75%"),
    ]


def test_slides_count_as_pages(read, deck):
    with pytest.raises(TooLargeError, match="REJOINDER_MAX_PAGES"):
        read("a.pptx", deck, max_pages=1)
