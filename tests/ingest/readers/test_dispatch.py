import io
import random
from contextlib import suppress

import pytest
from docx import Document
from openpyxl import Workbook
from reportlab.pdfgen.canvas import Canvas

from rejoinder.ingest.readers import supported_suffixes
from rejoinder.platform.errors import InvalidInputError, RejoinderError


@pytest.fixture(scope="module")
def samples(saved):
    (document := Document()).add_paragraph("Hello there.")
    (book := Workbook()).active.append(["Hello there."])
    canvas = Canvas(buffer := io.BytesIO(), pageCompression=0, invariant=1)
    canvas.drawString(50, 700, "Hello there.")
    canvas.save()
    html = b"<!DOCTYPE html><p>Hello <b>there</b>."
    return {"docx": saved(document), "xlsx": saved(book), "pdf": buffer.getvalue(), "html": html}


def test_suffixes_have_their_dot():
    assert {".pdf", ".docx", ".pptx", ".xlsx", ".csv", ".epub", ".md", ".jsonl"} <= set(supported_suffixes())


@pytest.mark.parametrize("kind", ["docx", "xlsx", "pdf", "html"])
@pytest.mark.parametrize("name", ["a.txt", "A.PDF", "a.xls", "a.doc", "download", "notes v1.2"])
def test_content_is_trusted_over_the_name(read, samples, name, kind):
    assert read(name, samples[kind]).text == "Hello there."


@pytest.mark.parametrize("name", ["export.txt", "export.xls"])
def test_an_exported_table_is_a_table_under_any_name(blocks, name):
    assert blocks(name, "Name\tCount\nA\t1\nB\t2\n".encode("utf-16")) == [
        ("table", "Name | Count\nA | 1\nB | 2")
    ]


def test_prose_with_commas_is_no_table(blocks):
    assert blocks("a.txt", "Hello, world.\nBye, all.\nYes, no.")[0][0] == "paragraph"


def test_an_encoding_can_be_given(read):
    assert read("a.txt", b"\xe9", encoding="cp1251").text == "й"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", b"", "empty"),
        ("a.md", b"\xef\xbb\xbf \n\n", "no text"),
        ("a.exe", b"MZ\x90\0", r"\.exe is not supported"),
        ("a.doc", rb"{\rtf1 Hello}", r"\.rtf is not supported.*DOCX"),
        ("a.pdf", b"\x89PNG\r\n", r"\.png is not supported"),
        ("a.pdf", b"%PDF-1.7 and no more", "corrupt"),
        ("a.pdf", b"404 Not Found", "not a valid PDF"),
        ("a.docx", b"PK\x03\x04 and no more", "corrupt"),
        ("a.xlsx", bytes(range(256)), "corrupt"),
        ("a.txt", bytes(range(256)), "binary"),
    ],
)
def test_refusals_name_the_cause(read, name, content, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read(name, content)


def test_an_archive_is_not_taken_for_a_document(read, zipped):
    with pytest.raises(InvalidInputError, match="Unpack the archive"):
        read("a.docx", zipped({"a.txt": "Hello"}))


@pytest.mark.parametrize("kind", ["docx", "xlsx", "pdf"])
def test_damage_gives_text_or_a_refusal(read, samples, kind):
    chance = random.Random(0)
    for _ in range(25):
        data = bytearray(samples[kind])
        start = chance.randrange(len(data))
        data[start : start + chance.choice([1, 50, 50_000])] = chance.randbytes(1)
        with suppress(RejoinderError):
            assert read(f"a.{kind}", bytes(data)).text.strip()
