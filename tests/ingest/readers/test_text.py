import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.platform.errors import TooLargeError

WRAPPED = "Parcels that weigh more than thirty kilograms are collected on every\nTuesday by the carrier."


def test_hard_wraps_are_undone_and_meant_breaks_kept(blocks):
    text = f"Shipping\n========\n\n{WRAPPED}\n\nAcme Ltd\n12 High Street\n\nPhone: 123\nemail: a@example.com"
    assert blocks("a.txt", text) == [
        ("heading", "Shipping"),
        ("paragraph", WRAPPED.replace("\n", " ")),
        ("paragraph", "Acme Ltd\n12 High Street"),
        ("paragraph", "Phone: 123\nemail: a@example.com"),
    ]


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        ("Guide|1. LOADING|Raise the cover.|2 WI-FI 6|Press WPS.", ["1. LOADING", "2 WI-FI 6"]),
        ("Guide|1. UNPLUG IT|Pull the plug.|2. Lift the cover|It is heavy.", []),
        ("Guide|1. UNPLUG IT|2. WEAR GLOVES|It is sharp.", []),
        ("Do this:|1. UNPLUG IT|Pull the plug.|2. WEAR GLOVES|It is sharp.", []),
        ("The password is:|Bluebird|It changes every month.", []),
    ],
)
def test_numbered_lines_in_capitals_are_headings_unless_they_may_be_steps(blocks, text, headings):
    assert [
        line for kind, line in blocks("a.txt", text.replace("|", "\n\n")) if kind == "heading"
    ] == headings


def test_numbered_steps_are_one_list(blocks):
    text = "To reset:\n1. Hold the\n   Power button.\n\n2) Wait.\n• Done.\nCall us if it fails."
    assert blocks("a.txt", text) == [
        ("paragraph", "To reset:"),
        ("list", "1. Hold the Power button.\n2) Wait.\n- Done."),
        ("paragraph", "Call us if it fails."),
    ]


def test_a_number_that_wraps_to_the_start_of_a_line_is_no_step(blocks):
    text = "The longest time that a parcel may wait at the depot, in days, is\n14. After that it goes back."
    assert [kind for kind, _ in blocks("a.txt", text)] == ["paragraph"]


def test_markdown_keeps_structure_and_link_targets(read):
    extracted = read(
        "a.md",
        "---\ntitle: 'Guide'\n---\n## Set up\n\nSee [the site](https://example.com).\n\n"
        "3. One\n   - Inner\n4. Two\n\n"
        "| A | B |\n|---|---|\n| 1 | x \\| y | 3 |\n\n```sh\n# no heading\n```\n",
    )
    assert extracted.title == "Guide"
    assert [(block.kind, block.level, block.text) for block in extracted.blocks[1:]] == [
        ("heading", 2, "Set up"),
        ("paragraph", 0, "See [the site](https://example.com)."),
        ("list", 0, "3. One\n  - Inner\n4. Two"),
        ("table", 0, "A | B\n1 | x \\| y | 3"),
        ("code", 0, "```sh\n# no heading\n```"),
    ]


def test_a_no_break_space_after_the_hashes_still_makes_a_heading(blocks):
    assert blocks("a.md", "##\xa0Returns\n\nFree.") == [("heading", "Returns"), ("paragraph", "Free.")]


def test_markdown_nested_past_the_limit_is_refused_not_cut(read):
    with pytest.raises(TooLargeError, match="nested"):
        read("a.md", ">" * 200 + " deep")


PIECES = [
    "one",
    "Two.",
    "é",
    " ",
    "    ",
    "\n",
    "\n",
    "\n\n",
    "# ",
    "- ",
    "1. ",
    "> ",
    "```",
    "|",
    "\n|-|-|\n",
    "\n===\n",
    "[a]: b",
    "<p>",
]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(["a.md", "a.txt"]), st.lists(st.sampled_from(PIECES), max_size=30))
def test_every_word_survives_in_order(read, name, pieces):
    text = "Start\n\n" + "".join(pieces)
    assert re.findall(r"\w+", read(name, text).text) == re.findall(r"\w+", text)


def test_a_picture_inside_markdown_is_not_text(read):
    assert (
        read("a.md", f"![Map](data:image/png;base64,{'QUJD' * 999})").text
        == "![Map](data:image/png;base64,…)"
    )
