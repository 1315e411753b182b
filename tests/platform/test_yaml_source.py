import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.yaml_source import read_yaml


class Part(BaseModel, extra="forbid"):
    version: str
    labels: list[str] = []
    weight: float = 0
    enabled: bool = False


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        *(
            (text, text)
            for text in ("yes", "No", "on", "2030-01-31", "007", "+4930123", "1e3", "12:30", "0x1F", "1_000")
        ),
        *(
            ("true", True),
            ("12", 12),
            ("-0.5", -0.5),
            ("~", None),
            ("", None),
            ("'12'", "12"),
            ("!!str 12", "12"),
        ),
        ('"\\ud83d\\ude00"', "😀"),
    ],
)
def test_values_mean_what_they_look_like(typed, read):
    assert read_yaml(f"value: {typed}", "f").data == {"value": read}


def test_a_text_field_keeps_the_spelling_of_the_file():
    part = read_yaml("version: 1.10\nlabels: [True, 2.50]\nweight: 0.50\nenabled: yes", "f").parse(Part)
    assert part == Part(version="1.10", labels=["True", "2.50"], weight=0.5, enabled=True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(encoding):
    assert read_yaml("text: Größe für Bücher\r\n---\r\n".encode(encoding), "f").data == {
        "text": "Größe für Bücher"
    }


def test_merged_keys_yield_to_own_ones_and_keep_their_lines():
    source = read_yaml("base: &base\n  a: 1\n  b: 2\nother:\n  <<: *base\n  b: 3", "f")
    assert source.data["other"] == {"a": 1, "b": 3}
    assert [source.line_of(["other", key]) for key in ("a", "b", "absent")] == [2, 6, 4]


def test_every_fault_of_a_model_has_its_line():
    with pytest.raises(InvalidInputError) as refusal:
        read_yaml("labels:\n  - one\n  - [two]\nwieght: 1", "part.yaml").parse(Part)
    assert refusal.value.message.splitlines() == [
        "part.yaml:1: the key 'version' is missing",
        "part.yaml:3: 'labels' must be text",
        "part.yaml:4: unknown key 'wieght'; did you mean 'weight'?",
    ]


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "f:3: the key 'a' is already on line 1"),
        ("a:\n\tb: 1", "f:2: .*spaces, not tabs"),
        ("a: Note: this", "f:1: .*quotes"),
        ("a: 1\nb: {{name}}", "f:2: .*quotes"),
        ('a: "\\d+"', "single quotes"),
        ("a: 1\n---\nb: 2", "f:3: a second document"),
        ("# nothing", "empty"),
        ("a: !!python/name:os.getcwd ''", "not supported"),
        ('a: "\\0"', "cannot hold"),
        ("a: &a [*a]", "nested"),
        pytest.param("[" * 5000, "nested", id="deep"),
        pytest.param(LAUGHS, "aliases expanded", id="aliases"),
        pytest.param("#" * 600_000, "larger than", id="large"),
    ],
)
def test_a_refusal_names_the_cause(content, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_yaml(content, "f")


@given(
    st.lists(
        st.sampled_from([*"[]{}:,-?&*!|>'\"#%\\\n a1", "<<: ", "---\n", "%YAML 9.9\n", "\\U99999999"])
    ).map("".join)
)
def test_any_text_is_read_or_refused_with_a_line(text):
    try:
        message = f"f:{read_yaml(text, 'f').line_of([])}:"
    except InvalidInputError as error:
        message = error.message
    assert message.split(":")[1].isdecimal()
