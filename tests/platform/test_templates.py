import pytest

from rejoinder.platform.templates import render, render_value

VALUES = {
    "name": "Ada",
    "trap": "{{name}}",
    "order": {"lines": [{"sku": 7}]},
    "tags": ["a", "b"],
    "properties": {"city": "Oslo"},
}


@pytest.mark.parametrize(
    ("template", "text"),
    [
        ("Hi {{name}}, {{ name }}", "Hi Ada, Ada"),
        ("{{order.lines.0.sku}} {{order.lines[0].sku}} {{tags}}", "7 7 a, b"),
        ("[{{absent}}{{name.upper}}{{tags.9}}]", "[]"),
        ("{properties.city} {{properties.city}} {name}", "Oslo Oslo {name}"),
        ("{{trap}}", "{{name}}"),
    ],
)
def test_render(template, text):
    assert render(template, VALUES) == text


def test_a_lone_placeholder_keeps_its_type():
    filled = render_value({"tags": "{{tags}}", "line": ["#{{order.lines.0.sku}}", "{{absent}}", 1]}, VALUES)
    assert filled == {"tags": ["a", "b"], "line": ["#7", "", 1]}
