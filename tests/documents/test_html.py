import html

import pytest

from document_helpers import BACKWARDS, CARELESS, DANGEROUS, DANGEROUS_TEXT, lines_given, translated


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<P Class=a>one\n  two</P>\n<!-- x -->", "<P Class=a>ONE TWO</P>\n<!-- x -->"),
        ("<title>a &amp; b</title>", "<title>A &amp; B</title>"),
        ("<ul><li>a<li>b</ul>c", "<ul><li>A<li>B</ul>C"),
        ("<img src=a.png alt='a b' title=c>", "<img src=a.png alt='A B' title=\"C\">"),
        ('<a href="a" title="b">c</a>', '<a href="a" title="B">C</a>'),
        (
            '<input value="a"><input type=submit value="a">',
            '<input value="a"><input type=submit value="A">',
        ),
        ("a <code>b <b>c</b></code> d", "A <code>b <b>c</b></code> D"),
        ('a <span translate="no">b</span> c', 'A <span translate="no">b</span> C'),
        ("<p translate=no>a<p>b", "<p translate=no>a<p>B"),
        (
            "<div translate=no>a<p translate=yes>b</p></div>",
            "<div translate=no>a<p translate=yes>B</p></div>",
        ),
        ("<p>a <b>b<p>c</b> d", "<p>A <b>B<p>C</b> D"),
        ("a < b", "A &lt; B"),
    ],
)
def test_only_the_words_change(before, after):
    assert translated("html", before) == after


@pytest.mark.parametrize(
    "page",
    [
        "<script>if (a<b) f('<p>x</p>')</script>",
        "<style>p > a { color: red }</style>",
        "<pre>a\n  b</pre><textarea>a</textarea>",
        '<div translate="no"><p>a <img alt="b"></p></div>',
        '<p class="x notranslate">a</p>',
        "<svg><text>a</text></svg>",
    ],
)
def test_what_is_not_prose_stays(page):
    assert translated("html", f"{page}<p>z") == f"{page}<p>Z"


def test_inline_tags_follow_their_words():
    page = '<p>one <a href="x">two <i>three</i></a> <img src="y"> four</p>'
    assert lines_given("html", page) == ["one <g1>two <g3>three</g3></g1> <g8/> four"]
    assert translated("html", page, BACKWARDS) == (
        '<p>four <img src="y"> <a href="x"><i>three</i> two</a> one</p>'
    )
    assert translated("html", page, CARELESS) == translated("html", page)


def test_a_real_model_moves_a_tag_with_its_word(demo_translator):
    output = translated("html", "<p>Mon vélo <b>rouge</b> est cassé.</p>", demo_translator)
    assert output == "<p>My <b>red</b> bike is broken.</p>"


def test_a_word_is_whole_even_with_a_tag_inside_it():
    assert lines_given("html", "<b>W</b>ord and m<sup>2</sup>")[0].startswith("<g0>Word</g0> and ")


def test_the_translation_is_escaped():
    output = translated("html", '<p title="a">b</p>', DANGEROUS)
    assert output.count("<") == 2 and output.partition(">")[0].count('"') == 2
    assert html.unescape(output) == f'<p title="a {DANGEROUS_TEXT}">b {DANGEROUS_TEXT}</p>'


def test_a_page_in_a_code_page_comes_out_as_utf8():
    page = '<meta charset="iso-8859-1"><p>été €'.encode("cp1252")
    assert translated("html", page) == '<meta charset="utf-8"><p>ÉTÉ €'.encode()
