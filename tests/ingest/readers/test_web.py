import pytest

from rejoinder.platform.errors import InvalidInputError

PAGE = """<!doctype html><title>Café</title><style>p {}</style>
<header><a href="/">Acme</a><h1>Our café</h1></header>
<nav><a href="/a">About</a></nav>
<div class="top-menu"><a href="/b">Shop</a> <a href="/c">Blog</a></div>
<div class="cookie-banner">We use cookies.</div>
<div class="menu"><p>Soup is <b>ho</b>t &amp; fresh,
   on 20 m<sup>2</sup>.<br>Ask us.</p></div>
<p hidden>Draft</p><script>track()</script>
<button aria-controls="dogs">Dogs?</button><div id="dogs" style="display: none">Welcome.</div>
<ol start="3"><li><p>Order</p><ul><li>Smile</ul><li>Pay</ol>
<pre>a
  b</pre>
<footer>© Acme</footer>"""


def test_the_content_is_read_without_menus_and_scripts(read, blocks):
    assert read("a.html", PAGE).title == "Café"
    assert blocks("a.html", PAGE) == [
        ("heading", "Our café"),
        ("paragraph", "Soup is hot & fresh, on 20 m².\nAsk us."),
        ("paragraph", "Dogs?"),
        ("paragraph", "Welcome."),
        ("list", "3. Order\n  - Smile\n4. Pay"),
        ("code", "a\n  b"),
    ]


def test_main_is_the_content_and_keeps_its_asides(read):
    assert (
        read("a.html", "<p>Sale!</p><main><p>Text.</p><aside>Note.</aside></main>").text == "Text.\n\nNote."
    )


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            "<tr><th rowspan=2>Plan<th colspan=2>Price<tr><th>Month<th>Year"
            "<tr><td rowspan=2>Team<td>5<td>50<tr><td colspan=2>ask",
            [("table", "Plan | Price Month | Price Year\nTeam | 5 | 50\nTeam | ask | ask")],
        ),
        ("<tr><th>Founded<td>1999<tr><th>Staff<td>12", [("paragraph", "Founded: 1999\nStaff: 12")]),
        (
            "<tr><td><h1>Title</h1><td>Left<tr><td>Below",
            [("heading", "Title"), ("paragraph", "Left"), ("paragraph", "Below")],
        ),
    ],
)
def test_tables_of_data_of_labels_and_of_layout(blocks, rows, expected):
    assert blocks("a.html", f"<table>{rows}</table>") == expected


def test_a_declared_encoding_is_used(read):
    extracted = read("a.html", "<meta charset=windows-1251><p>й".encode("cp1251"))
    assert (extracted.text, extracted.warnings) == ("й", [])


def test_tags_that_are_never_closed_do_no_harm(read):
    assert read("a.html", "<font>a " * 3000).text.count("a") == 3000


def test_a_page_built_by_scripts_says_so(read):
    with pytest.raises(InvalidInputError, match=r"no text.*Scripts are not run"):
        read("a.html", "<div id=app></div><script src=app.js></script>")


BOOK = {
    "META-INF/container.xml": "<container><rootfiles>"
    '<rootfile full-path="b/book.opf"/></rootfiles></container>',
    "b/book.opf": """<package xmlns:dc="http://purl.org/dc/elements/1.1/">
        <metadata><dc:title>Tales</dc:title></metadata>
        <manifest><item id="a" href="a%20b.xhtml"/><item id="z" href="z.xhtml"/></manifest>
        <spine><itemref idref="z"/><itemref idref="a"/></spine></package>""",
    "b/a b.xhtml": "<html><head><title/></head><body><p>Second.</p></body></html>",
    "b/z.xhtml": "<html><body><h1>First</h1></body></html>",
}


def test_a_book_is_read_in_the_order_of_its_spine(read, zipped):
    extracted = read("a.epub", zipped(BOOK))
    assert (extracted.title, extracted.text) == ("Tales", "First\n\nSecond.")


def test_drm_is_named(read, zipped):
    locked = {"META-INF/encryption.xml": '<encryption><CipherReference URI="b/z.xhtml"/></encryption>'}
    with pytest.raises(InvalidInputError, match="DRM"):
        read("a.epub", zipped(BOOK | locked))


@pytest.mark.parametrize(
    ("body", "text"),
    [
        ("<p>Now <del>$10</del> $8.</p>", "Now ~~$10~~ $8."),
        ("<button>How long?</button> <div hidden>Three days.</div>", "How long?\n\nThree days."),
        ('<h3>How long?</h3><p class="faq-answer" style="display:none">Days.</p>', "How long?\n\nDays."),
        ("<h3>How long?</h3><p hidden>Unseen.</p>", "How long?"),
        (
            '<form><button aria-expanded="false">Fee?</button><p>5.</p><button>Go</button></form>',
            "Fee?\n\n5.",
        ),
        (
            "<header><h1>Rules</h1><p>From May.</p></header><p>Clean.</p><aside>No bleach.</aside>"
            '<aside>See <a href="/">our shop</a></aside>',
            "Rules\n\nFrom May.\n\nClean.\n\nNo bleach.",
        ),
    ],
)
def test_what_a_visitor_can_read_is_kept(read, body, text):
    assert read("a.html", f"<body>{body}</body>").text == text
