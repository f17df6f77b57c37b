import html

import pytest
from markdown_it import MarkdownIt

from document_helpers import BACKWARDS, DANGEROUS, DANGEROUS_TEXT, by_line, translated


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("# a #\n\nb\n===\n", "# A #\n\nB\n===\n"),
        ("> a\n> b\n\n1. c\n   * d\r\n", "> A B\n\n1. C\n   * D\r\n"),
        ("a `b` **c** _d_ ~~e~~", "A `b` **C** _D_ ~~E~~"),
        ('[a](b.md "c") ![d](e.png) <http://f.g> h', '[A](b.md "c") ![D](e.png) <http://f.g> H'),
        ("[a][b] and [b]\n\n[b]: c.md\n", "[A][b] AND [B][b]\n\n[b]: c.md\n"),
        ("| a | b \\| c |\n|:--|--:|\n| `d` | e |\n", "| A | B \\| C |\n|:--|--:|\n| `d` | E |\n"),
        ("- [x] a\n\nb[^n] c\n\n[^n]: d e", "- [x] A\n\nB[^n] C\n\n[^n]: D E"),
        ("a  \nb", "A  \nB"),
        ("a \\* b $x+y$ {{ c }}", "A \\* B $x+y$ {{ c }}"),
        (
            '<div title="a">\nb\n</div>\n\nc <kbd>d</kbd>',
            '<div title="A">\nB\n</div>\n\nC <kbd>d</kbd>',
        ),
    ],
)
def test_only_the_words_change(before, after):
    assert translated("markdown", before) == after


@pytest.mark.parametrize(
    "start",
    [
        "---\ntitle: a\n---\n",
        "+++\na = 'b'\n+++\n",
        "```py\na b\n```\n",
        "    a b\n",
        "<!-- a -->\n",
    ],
)
def test_code_and_front_matter_stay(start):
    assert translated("markdown", f"{start}\nz") == f"{start}\nZ"


def test_emphasis_and_links_follow_their_words():
    assert translated("markdown", "a *b c* [d](e) f", BACKWARDS) == "f [d](e) *c b* a"


@pytest.mark.parametrize("text", [DANGEROUS_TEXT, "# a", "1. a", "- a", "> a", "```", "![a](b)"])
def test_the_translation_is_never_read_as_markup(text):
    output = translated("markdown", "x", by_line(lambda line: text))
    page = MarkdownIt().render(output)
    assert page.count("<") == 2 and html.unescape(page) == f"<p>{text}</p>\n"


def test_a_table_keeps_its_cells():
    table = "| a | b |\n|---|---|\n| c | d |\n"
    for translator in (DANGEROUS, by_line(lambda line: f"{line} | x")):
        page = MarkdownIt().enable("table").render(translated("markdown", table, translator))
        assert (page.count("<th>"), page.count("<td>")) == (2, 2)
