import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.platform.search import sentence_spans, split_sentences


@pytest.mark.parametrize(
    "sentences",
    [
        ["It costs $3.50 a month.", "Is that much?", "No!"],
        ["Ask Dr. Rao or J. R. Smith, e.g. on Mondays.", "See Fig. 3 and No. 7."],
        ["She moved to the U.S. Navy yard.", "He stayed in the U.S.", "The rest left."],
        ['He said "Stop."', "Then he left (at last.)", "Nobody followed."],
        ["Returns are free. [1]", "Repairs are not [2].", "Ask us. [1][2]"],
        ["See Fed. R. Civ. P. 12.", "Then file."],
        ["1. Open the lid.", "Lift the filter."],
        ["Edit config.yaml at example.com, version 2.1.", "iPhones need no change."],
        ["Es öffnet am 3. Mai, z. B. um 9 Uhr.", "Danach ist es zu."],
        ["保証は二年です。", "「修理は無料ですか？」", "はい。"],
    ],
)
def test_splits_between_sentences_only(sentences):
    assert split_sentences(" ".join(sentences)) == sentences


def test_a_line_break_ends_a_sentence():
    assert split_sentences("Phone: 555 0100\n  - second line\n\n") == ["Phone: 555 0100", "- second line"]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("aB1 .!?\n\t\"')[]。", max_size=40) | st.text(max_size=40))
def test_sentences_cover_all_but_white_space_in_order(text):
    spans = sentence_spans(text)
    edges = [edge for span in spans for edge in span]
    assert edges == sorted(edges)
    assert "".join("".join(split_sentences(text)).split()) == "".join(text.split())
    assert all(sentence and sentence == sentence.strip() for sentence in split_sentences(text))
