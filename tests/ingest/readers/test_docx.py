import io
import zipfile

import pytest
from docx import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from msoffcrypto.format.ooxml import OOXMLFile

from rejoinder.platform.errors import InvalidInputError, TooLargeError


def with_body(xml):
    document = Document()
    document.element.body[:0] = list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))
    return document


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def test_headings_lists_and_tables_come_in_order(read, saved):
    document = Document()
    document.core_properties.title = "Handbook"
    document.sections[0].header.paragraphs[0].text = "Confidential"
    document.add_heading("Leave", 2)
    for text, style in (("Ask", "List Number"), ("Wait", "List Number"), ("Rest", "List Bullet")):
        document.add_paragraph(text, style)
    table = document.add_table(3, 3)
    table.cell(1, 0).merge(table.cell(2, 0))
    table.cell(2, 1).merge(table.cell(2, 2))
    cells = {
        (0, 0): "Kind",
        (0, 1): "Days",
        (0, 2): "Pay",
        (1, 0): "Sick",
        (1, 1): "5",
        (1, 2): "full",
        (2, 1): "ask",
    }
    for position, text in cells.items():
        table.cell(*position).text = text
    document.add_paragraph("The end.")
    extracted = read("a.docx", saved(document))
    assert extracted.title == "Handbook"
    assert [(block.kind, block.level, block.text) for block in extracted.blocks] == [
        ("heading", 2, "Leave"),
        ("list", 0, "1. Ask\n2. Wait\n- Rest"),
        ("table", 0, "Kind | Days | Pay\nSick | 5 | full\nSick | ask | ask"),
        ("paragraph", 0, "The end."),
    ]


def test_changes_are_accepted_and_wrapped_text_is_found(blocks, saved):
    document = with_body(
        f"<w:p>{run('Notice', '<w:b/>')}</w:p>"
        f"<w:sdt><w:sdtContent><w:p>{run('It is ')}<w:del>{run('20')}</w:del><w:ins>{run('30')}</w:ins>"
        f"{run('secret', '<w:vanish/>')}<w:hyperlink>{run(' days.')}</w:hyperlink>"
        f"<w:r><w:pict><w:txbxContent><w:p>{run('Boxed.')}</w:p></w:txbxContent></w:pict></w:r>"
        "</w:p></w:sdtContent></w:sdt>"
    )
    assert blocks("a.docx", saved(document)) == [
        ("heading", "Notice"),
        ("paragraph", "It is 30 days."),
        ("paragraph", "Boxed."),
    ]


def test_clause_numbers_and_footnotes_read_as_word_shows_them(read, saved, zipped):
    def clause(depth, content):
        return (
            f'<w:p><w:pPr><w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="1"/></w:numPr></w:pPr>'
            f"{content}</w:p>"
        )

    def level(depth, style, text):
        return (
            f'<w:lvl w:ilvl="{depth}"><w:start w:val="1"/><w:numFmt w:val="{style}"/>'
            f'<w:lvlText w:val="{text}"/></w:lvl>'
        )

    noted = run("Late") + '<w:r><w:footnoteReference w:id="7"/></w:r>'
    body = clause(0, run("Term")) + clause(1, run("Start")) + clause(0, run("Fees")) + clause(1, noted)
    with zipfile.ZipFile(io.BytesIO(saved(with_body(body)))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["word/numbering.xml"] = (
        f'<w:numbering {nsdecls("w")}><w:abstractNum w:abstractNumId="0">{level(0, "upperRoman", "%1.")}'
        f"{level(1, 'lowerLetter', '%1(%2)')}</w:abstractNum>"
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num></w:numbering>'
    )
    parts["word/notes.xml"] = (
        f'<w:footnotes {nsdecls("w")}><w:footnote w:id="7"><w:p>{run("By a week.")}</w:p>'
        "</w:footnote></w:footnotes>"
    )
    parts["word/_rels/document.xml.rels"] = parts["word/_rels/document.xml.rels"].replace(
        b"</Rel", b'<Relationship Id="n" Type="x/footnotes" Target="notes.xml"/></Rel'
    )
    assert (
        read("a.docx", zipped(parts)).text
        == "I. Term\n  I(a) Start\nII. Fees\n  II(a) Late[1]\n\n[1] By a week."
    )


def test_a_password_is_named_and_can_be_given(read, saved):
    locked = io.BytesIO()
    OOXMLFile(io.BytesIO(saved(with_body(f"<w:p>{run('Inside.')}</w:p>")))).encrypt("sesame", locked)
    with pytest.raises(InvalidInputError, match="protected by a password"):
        read("a.docx", locked.getvalue())
    with pytest.raises(InvalidInputError, match="password does not open"):
        read("a.docx", locked.getvalue(), password="wrong")
    assert read("a.docx", locked.getvalue(), password="sesame").text == "Inside."


def test_the_unpacked_size_is_limited(read, saved):
    with pytest.raises(TooLargeError, match="REJOINDER_MAX_UNPACKED_MB"):
        read("a.docx", saved(with_body(f"<w:p>{run(' ' * 2_000_000)}</w:p>")), max_unpacked_mb=1)


def test_crossed_out_text_is_marked(read, saved):
    old = run("20 ", "<w:strike/>") + run("days", "<w:strike/>")
    document = with_body(f"<w:p>{run('Leave is ')}{old}{run(' 30 days.')}</w:p>")
    assert read("a.docx", saved(document)).text == "Leave is ~~20 days~~ 30 days."
