import re

import pytest
from lxml import etree

import fastsmt
from document_helpers import (
    BACKWARDS,
    CARELESS,
    DANGEROUS,
    DANGEROUS_TEXT,
    SHOUTING,
    lines_given,
    translated,
    xliff1,
    xliff2,
)

REVIEW = 'state="needs-review-translation" state-qualifier="mt-suggestion"'


def unit(source, rest="", attributes=""):
    return f'<trans-unit id="1"{attributes}><source>{source}</source>{rest}</trans-unit>'


def segment(source, rest="", attributes=""):
    return f'<unit id="1"><segment{attributes}><source>{source}</source>{rest}</segment></unit>'


def target_of(text, translator=SHOUTING):
    return re.search("<target[^>]*>(.*)</target>", translated("xliff", text, translator))[1]


def test_a_target_is_added_and_needs_review():
    note = "<note>a note</note>"
    assert translated("xliff", xliff1(unit("a b", note))) == xliff1(
        unit("a b", f"<target {REVIEW}>A B</target>{note}")
    )
    assert translated("xliff", xliff2(segment("a b"))) == xliff2(
        segment(
            "a b", "<target>A B</target>", ' state="translated" subState="fastsmt:needs-review"'
        )
    )


@pytest.mark.parametrize(
    ("make", "opening", "closing", "alone"),
    [
        (lambda text: xliff1(unit(text)), '<g id="1">', "</g>", '<x id="2"/>'),
        (
            lambda text: xliff1(unit(text)),
            '<bx id="1" rid="r"/>',
            '<ex id="3" rid="r"/>',
            "<ph>a</ph>",
        ),
        (lambda text: xliff1(unit(text)), '<bpt id="1">b</bpt>', '<ept id="1">/b</ept>', "<x/>"),
        (lambda text: xliff2(segment(text)), '<pc id="1">', "</pc>", '<ph id="2"/>'),
        (lambda text: xliff2(segment(text)), '<sc id="1"/>', '<ec startRef="1"/>', '<ph id="2"/>'),
    ],
)
def test_inline_codes_follow_their_words(make, opening, closing, alone):
    text = make(f"one {opening}two three{closing} {alone} four")
    assert target_of(text, BACKWARDS) == f"four {alone} {opening}three two{closing} one"
    assert target_of(text, CARELESS) == f"ONE {opening}TWO THREE{closing} {alone} FOUR"


@pytest.mark.parametrize(
    "text",
    [
        xliff1(unit("a", attributes=' translate="no"')),
        xliff1(f'<group translate="no">{unit("a")}</group>'),
        xliff1(unit("a", "<target>b</target>")),
        xliff1(unit("a", '<target state="final">a</target>')),
        xliff2(segment("a").replace('id="1"', 'id="1" translate="no"')),
        xliff2(segment("a", "<target>b</target>")),
    ],
)
def test_what_is_translated_or_must_not_be_stays(text):
    assert translated("xliff", text) == text


@pytest.mark.parametrize("target", ["<target/>", '<target state="needs-translation">a</target>'])
def test_a_waiting_target_is_filled(target):
    assert target_of(xliff1(unit("a", target))) == "A"


@pytest.mark.parametrize(
    "kept",
    [
        '<mrk mtype="protected">b c</mrk>',
        '<mrk id="1" translate="no">b c</mrk>',
        '<sm id="1" translate="no"/>b c<em startRef="1"/>',
    ],
)
def test_protected_words_stay(kept):
    assert target_of(xliff2(segment(f"a {kept} d"))) == f"A {kept} D"


def test_the_sentences_of_a_cut_source_are_translated_apart():
    cut = '<mrk mtype="seg" mid="1">a b.</mrk> <mrk mtype="seg" mid="2">c d.</mrk>'
    text = xliff1(unit("a b. c d.", f"<seg-source>{cut}</seg-source>"))
    assert lines_given("xliff", text) == ["a b.", "c d."]
    assert target_of(text) == cut.replace("a b", "A B").replace("c d", "C D")


def test_a_missing_target_language_is_named():
    output = translated("xliff", xliff2(segment("a"), 'srcLang="fr"'), languages=("fr", "de"))
    assert 'trgLang="de"' in output


def test_the_translation_is_escaped():
    root = etree.fromstring(translated("xliff", xliff1(unit("a")).encode(), DANGEROUS))
    assert root.find(".//{*}target").text == f"a {DANGEROUS_TEXT}"


def test_entities_are_not_expanded(tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    for entity in ('"aaaa"', f'SYSTEM "{secret.as_uri()}"'):
        text = f"<!DOCTYPE xliff [<!ENTITY e {entity}>]>" + xliff2(segment("&e;"))
        with pytest.raises(fastsmt.InputError, match="entities are not expanded"):
            translated("xliff", text)


def test_an_outside_dtd_is_not_read(tmp_path):
    (dtd := tmp_path / "a.dtd").write_text('<!ENTITY e "hidden">')
    text = f'<!DOCTYPE xliff SYSTEM "{dtd.as_uri()}">' + xliff2(segment("a &e; b"))
    assert target_of(text) == "A &e; B"


@pytest.mark.parametrize(
    ("text", "problem"),
    [(xliff1(unit("a"))[:-20], "line 2: not valid XML"), ("<tmx/>", "not XLIFF"), ("", "empty")],
)
def test_a_broken_file_is_refused(text, problem):
    with pytest.raises(fastsmt.InputError, match=problem):
        translated("xliff", text)
