import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.platform.errors import InvalidInputError, TooLargeError


@pytest.mark.parametrize(
    "content",
    [
        '[{"name": "Tea", "price": 1.50}, {"price": 2, "name": "Rye"}]',
        '{"name": "Tea", "price": 1.50}\r\n\r\n{"name": "Rye", "price": 2}\r\n',
        '[["name", "price"], ["Tea", 1.50], ["Rye", 2]]',
    ],
)
def test_records_of_one_shape_are_a_table_with_numbers_as_written(blocks, content):
    assert blocks("a.json", content) == [("table", "name | price\nTea | 1.50\nRye | 2")]


def test_nested_values_carry_their_path(blocks):
    content = (
        '{"open": true, "tag": "a", "tag": "b", "fax": null, "address": {"city": "Köln", "lines": [1, 2]}}'
    )
    assert blocks("a.json", content) == [
        ("paragraph", "open: true\ntag: a\ntag: b"),
        ("paragraph", "address.city: Köln\naddress.lines: 1, 2"),
    ]


def test_articles_are_prose_under_their_titles(blocks):
    body = "A sentence of the article. " * 30
    content = "\n".join(json.dumps({"title": title, "text": body}) for title in ("Returns", "Refunds"))
    found = blocks("a.jsonl", content)
    assert [text for kind, text in found if kind == "heading"] == ["Returns", "Refunds"]
    assert ("paragraph", f"text: {body.strip()}") in found


def test_escapes_cannot_smuggle_in_what_a_database_refuses(read):
    assert read("a.json", r'{"a": "x\u0000y\ud800"}').text == "a: xy"


def test_a_syntax_error_names_its_line(read):
    with pytest.raises(InvalidInputError, match="line 2, column"):
        read("a.jsonl", '{"a": 1}\n{"a": oops}\n')


@pytest.mark.parametrize("depth", [150, 100_000])
def test_deep_nesting_is_refused(read, depth):
    with pytest.raises(TooLargeError, match="nested"):
        read("a.json", '{"a":' * depth + "1" + "}" * depth)


def leaves(value):
    if isinstance(value, dict | list):
        return [
            leaf for child in (value.values() if isinstance(value, dict) else value) for leaf in leaves(child)
        ]
    return [] if value is None else [str(value)]


VALUES = st.recursive(
    st.none() | st.integers() | st.text("xyz", min_size=1),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("abc"), inner),
)


@settings(derandomize=True, deadline=None)
@given(VALUES)
def test_no_value_is_lost(read, value):
    text = read("a.json", json.dumps({"kind": "sample", "value": value})).text
    assert [leaf for leaf in leaves(value) if leaf not in text] == []
