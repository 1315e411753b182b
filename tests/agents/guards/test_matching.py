import pytest
from hypothesis import given
from hypothesis import strategies as st
from stdnum import luhn

from rejoinder.agents.guards.masking import mask
from rejoinder.agents.guards.terms import blocked_term

TERMS = ("Project Falcon", "ass", "hell", "gambl*", "C++", "赌博", "Straße")
KINDS = ("card", "iban", "ssn", "email", "phone", "secret")


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("What is PROJECT\n  falcon's budget?", "Project Falcon"),
        ("projectfalcon", "Project Falcon"),
        ("p r o j e c t - f.a.l.c.o.n", "Project Falcon"),
        ("Ｐｒｏｊｅｃｔ 𝐅𝐚𝐥𝐜𝐨𝐧", "Project Falcon"),
        ("Pro\u200bject Fa\u00adlçón", "Project Falcon"),
        ("Pr\u043eject+F\u0430lcon", "Project Falcon"),
        ("Online gambling", "gambl*"),
        ("I write c++.", "C++"),
        ("我想赌博吗", "赌博"),
        ("STRASSE", "Straße"),
        ("A class assignment, he'll say: vitamin C.", None),
        ("The project is a falcon.", None),
    ],
)
def test_terms_match_as_whole_words_in_any_spelling(text, term):
    assert blocked_term(text, TERMS) == term


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("Card 4111 1111 1111 1111.", "Card [card number]."),
        ("17 4111-1111-1111-1111 12/31 123", "17 [card number] 12/31 123"),
        ("no.３７８２ ８２２４６３ １０００５", "no.[card number]"),
        ("DE89 3704 0044 0532 0130 00 is mine", "[IBAN] is mine"),
        ("gb82west12345698765432", "[IBAN]"),
        ("SSN 536-90-4399", "SSN [social security number]"),
        ("Write to a.b+c@example.co.uk.", "Write to [email address]."),
        ("+44 20 7946 0958 or (202) 555-0143.", "[phone number] or [phone number]."),
        ("key sk-" + "a1" * 12, "key [secret]"),
    ],
)
def test_each_kind_is_masked(text, masked):
    assert mask(text, KINDS) == masked
    assert mask(text, ()) == text


@pytest.mark.parametrize(
    "text",
    ["Order 4111 1111 1111 1112", "On 01.02.2031 10:30, or 2031-02-01", "0.4111111111111111", "1,500.00"],
)
def test_other_numbers_stay(text):
    assert mask(text, KINDS) == text


@given(
    st.from_regex(r"[2-6][0-9]{14}", fullmatch=True), st.sampled_from(["", " ", "-", "\u00a0", " – ", "."])
)
def test_a_card_is_masked_however_it_is_grouped(digits, gap):
    number = digits + luhn.calc_check_digit(digits)
    written = gap.join(number[at : at + 4] for at in range(0, 16, 4))
    assert mask(f"Use {written}, please", KINDS) == "Use [card number], please"
