import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rejoinder.platform.decoding import decode, decode_text
from rejoinder.platform.errors import InvalidInputError


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
@pytest.mark.parametrize(
    "text", ["Hi", "Café 5 €", "Привет, мир", "営業時間は九時からです。\n", "ok 👍 fine"]
)
def test_unicode_is_read_with_or_without_a_mark(text, encoding):
    decoded = decode(text.encode(encoding))
    assert (decoded.text, decoded.doubt) == (text, None)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Price: £5", "cp1252"),
        ("It’s “here” – 5 €", "cp1252"),
        ("Größe für Müller", "cp1252"),
        ("Il caffè è pronto", "cp1252"),
        ("Łódź jest piękna", "cp1250"),
        ("Часы работы", "cp1251"),
        ("Καλημέρα κόσμε", "cp1253"),
        ("営業時間は九時", "cp932"),
        ("①の電話番号です", "cp932"),
        ("营业时间是九点", "gbk"),
        ("영업 시간", "cp949"),
        ("สวัสดีครับ", "cp874"),
    ],
)
def test_a_few_words_in_a_code_page_are_read_and_the_guess_is_owned(text, encoding):
    decoded = decode(text.encode(encoding))
    assert decoded.text == text
    assert "was read as" in decoded.doubt


def test_a_code_page_is_found_after_a_long_plain_start():
    text = "plain words\n" * 50_000 + "Часы работы магазина\n" * 50_000
    assert decode_text(text.encode("cp1251")) == text


def test_one_bad_byte_does_not_garble_the_rest_of_utf8():
    decoded = decode("Größe, café, crêpe, naïve\n".encode() + b"Zo\xeb")
    assert decoded.text == "Größe, café, crêpe, naïve\nZo\ufffd"
    assert "line 2" in decoded.doubt


def test_a_given_encoding_is_obeyed_unless_a_mark_says_otherwise():
    assert decode_text(b"\xe9", "cp1251") == "й"
    assert decode_text(b"\x93a\x94", "latin-1") == "“a”"
    assert decode_text("é".encode("utf-16"), "cp1251") == "é"


def test_a_files_own_claim_yields_to_valid_utf8():
    assert decode(b"\xe9", declared="windows-1251").text == "й"
    assert decode("é".encode(), declared="windows-1251").text == "é"
    assert decode("Größe".encode("cp1252"), declared="utf-8").text == "Größe"


def test_line_ends_are_unified_and_controls_removed():
    assert (
        decode_text(b"a\r\nb\r\x1b[32mc\x1b[0m and some more words\x00\x00") == "a\nb\nc and some more words"
    )


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"ok\n\xff", "utf-8", "Line 2 is not valid"),
        (b"a", "klingon", "not a known encoding"),
        (b"a", "base64", "not a known encoding"),
        (b"a", "unicode_escape", "not a known encoding"),
        (bytes(range(256)) * 4, None, "binary data"),
    ],
)
def test_refusals_name_the_cause(data, encoding, cause):
    with pytest.raises(InvalidInputError, match=cause):
        decode_text(data, encoding)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.binary(max_size=40), st.sampled_from([None, None, "utf-7", "utf-16-le"]))
def test_any_bytes_give_storable_text_or_a_refusal(data, encoding):
    try:
        text = decode_text(data, encoding)
    except InvalidInputError:
        return
    assert b"\0" not in text.encode()


def test_an_encoding_given_for_a_folder_does_not_garble_its_utf8_files():
    assert decode("Привет".encode("cp1251"), "cp1251").text == "Привет"
    decoded = decode("Привет".encode(), "cp1251")
    assert (decoded.text, decoded.doubt) == ("Привет", "The file is UTF-8, so it was not read as cp1251.")
    assert "may be UTF-8" in decode("é".encode(), "cp1252").doubt
