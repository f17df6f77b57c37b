"""What holds for every format, on random passages with marks in awkward places."""

import html
import io
import re
import zipfile
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from document_helpers import (
    BACKWARDS,
    CARELESS,
    SAME,
    SAMPLES,
    SHOUTING,
    docx,
    run,
    translated,
    xliff1,
)
from fastsmt.documents._api import BILINGUAL, format_of

TEXTS = [
    "le",
    "vélo rouge",
    " ",
    " ",
    "est cassé. ",
    "Où ",
    "(",
    ")",
    " 12 ",
    "&",
    "«",
    "日本",
    "l'",
]
ALONE, BREAK = object(), object()
passages = st.lists(
    st.recursive(
        st.sampled_from([*TEXTS, ALONE, BREAK]),
        lambda inner: st.lists(inner, max_size=4),
        max_leaves=6,
    ),
    min_size=1,
    max_size=8,
)


def spelled(parts, opening, closing, alone, line_break):
    def spell(part):
        if isinstance(part, list):
            return opening + "".join(map(spell, part)) + closing
        return {ALONE: alone, BREAK: line_break}.get(part) or html.escape(part, quote=False)

    return "".join(map(spell, parts))


def as_runs(parts, depth=0):
    style = ["", "<w:b/>", "<w:b/><w:i/>"][depth % 3]
    others = {ALONE: '<w:r><w:sym w:char="F0A7"/></w:r>', BREAK: "<w:r><w:br/></w:r>"}
    return "".join(
        as_runs(part, depth + 1)
        if isinstance(part, list)
        else others.get(part) or run(html.escape(part), style)
        for part in parts
    )


def as_document(form, parts):
    if form == "docx":
        return docx(f"<w:p>{as_runs(parts)}</w:p>")
    if form == "xliff":
        source = spelled(parts, '<g id="1">', "</g>", '<x id="2"/>', '<x id="3" ctype="lb"/>')
        return xliff1(f'<trans-unit id="1"><source>{source}</source></trans-unit>').encode()
    if form == "vtt":
        text = spelled(parts, "<i>", "</i>", "<b></b>", " ")
        return f"WEBVTT\n\n00:01.000 --> 00:02.000\n{text}\n".encode()
    text = spelled(parts, "<i>", "</i>", '<img src="a"/>', "<br/>")
    return (f"<p>{text}</p>" if form == "html" else f"a {text}").encode()


def content_of(form, data, side="target"):
    """The text, and how many of each element there are. Tags that are not nested fail."""
    if form == "docx":
        root = etree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml"))
    elif form == "xliff":
        root = etree.fromstring(data).find(f".//{{*}}{side}")
    else:
        text = re.sub(
            r"\\(.)", lambda found: html.escape(found[1]), data.decode().split("2.000")[-1]
        )
        root = etree.fromstring(f"<a>{re.sub(r'&(?![a-z]+;|#)', '&amp;', text)}</a>")
    if root is None:
        return "", Counter()
    names = Counter(etree.QName(each).localname for each in root.iterdescendants())
    ignored = {"r", "t", "rPr", "b", "i"} if form == "docx" else ()
    return "".join(root.itertext()), Counter({n: c for n, c in names.items() if n not in ignored})


FORMS = ["docx", "html", "markdown", "vtt", "xliff"]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_translator_that_changes_nothing_gives_back_the_sample(name):
    output = translated(form := format_of(name), SAMPLES[name], SAME)
    assert (output == SAMPLES[name]) == (form not in BILINGUAL)


@pytest.mark.parametrize("form", FORMS)
@given(passages)
def test_a_translator_that_changes_nothing_gives_back_the_document(form, parts):
    output = translated(form, data := as_document(form, parts), SAME)
    if form == "xliff":
        assert content_of(form, output) == content_of(form, data, "source")
    else:
        assert output == data


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=150)
@given(passages)
def test_no_mark_is_lost_and_every_word_is_translated(demo_translator, form, parts):
    text, marks = content_of(form, data := as_document(form, parts), "source")
    for translator in (SHOUTING, CARELESS, BACKWARDS, demo_translator):
        new_text, new_marks = content_of(form, translated(form, data, translator))
        assert new_marks == marks
        if translator in (SHOUTING, CARELESS):
            assert "".join(new_text.upper().split()) == "".join(text.upper().split())
            assert "vélo" not in new_text
