import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fastsmt
from document_helpers import BACKWARDS, CARELESS, DANGEROUS, SAMPLES, SHOUTING, po, translated
from fastsmt.text._po import parse_po
from peers import program

RUSSIAN = (
    "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : "
    "n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);"
)
FILES = '#, c-format\nmsgid "%d file"\nmsgid_plural "%d files"\nmsgstr[0] ""\nmsgstr[1] ""\n'


def targets(text):
    return [each.targets for each in parse_po(text, "out").entries if each.source]


def check_with_msgfmt(text):
    command = [program("msgfmt"), "--check-format", "--use-fuzzy", "-o", "-", "-"]
    done = subprocess.run(command, input=text.encode(), capture_output=True, check=False)
    assert done.returncode == 0, f"{done.stderr.decode()}\n{text}"


def test_only_empty_entries_change():
    kept = (
        '# a remark\n#, fuzzy\nmsgid "Old"\nmsgstr "Vieux"\n\n'
        'msgid ""\n"Long "\n"line"\nmsgstr   "Longue ligne"\n\n#~ msgid "Gone"\n#~ msgstr ""\n\n'
    )
    empty = (
        '#. for a button\n#: a.c:1\n{}#| msgid "Opn"\nmsgctxt "menu"\nmsgid "Open"\nmsgstr "{}"\n'
    )
    assert translated("po", po(kept + empty.format("", ""))) == po(
        kept + empty.format("#, fuzzy\n", "OPEN")
    )


def test_flags_and_line_ends_stay():
    entry = '#,{} c-format, no-wrap\nmsgid "a %s\\nb"\nmsgstr ""\n'
    before = po(entry.format("")).replace("\n", "\r\n")
    after = po(entry.format(" fuzzy,") + '"A %s\\n"\n"B"\n').replace("\n", "\r\n")
    assert translated("po", before) == after


@pytest.mark.parametrize(
    ("plurals", "expected"),
    [
        ("nplurals=1; plural=0;", ("%d FILES",)),
        ("nplurals=2; plural=(n > 1);", ("%d FILE", "%d FILES")),
        (RUSSIAN, ("%d FILE", "%d FILES", "%d FILES")),
        ("nplurals=3; plural=n==0 ? 0 : n==1 ? 1 : 2;", ("%d FILES", "%d FILE", "%d FILES")),
    ],
)
def test_there_are_as_many_plural_forms_as_the_header_asks(plurals, expected):
    assert targets(translated("po", po(FILES, plurals))) == [expected]


def test_a_form_that_many_numbers_take_has_the_number_in_it():
    entry = FILES.replace('"%d file"', '"one file"')
    assert targets(translated("po", po(entry, RUSSIAN))) == [("%d FILES",) * 3]


def test_a_template_gets_the_plural_forms_and_charset_that_it_needs():
    template = po(
        FILES.replace("file", "été"), "nplurals=INTEGER; plural=EXPRESSION;", "", "CHARSET"
    )
    output = translated("po", template, languages=("en", "ru"))
    assert "nplurals=3" in output and "charset=UTF-8" in output
    assert len(targets(output)[0]) == 3
    with pytest.warns(fastsmt.InputWarning, match="no Plural-Forms"):
        assert len(targets(translated("po", template))[0]) == 2


def test_a_file_in_a_code_page_comes_out_as_utf8():
    old = po('msgid "a"\nmsgstr "é"\n\nmsgid "b"\nmsgstr ""\n', charset="ISO-8859-1")
    output = translated("po", old.encode("latin-1")).decode()
    assert "charset=UTF-8" in output and targets(output) == [("é",), ("B",)]


@pytest.mark.parametrize("translator", [BACKWARDS, CARELESS])
def test_placeholders_without_a_name_keep_their_order(translator):
    [(target,)] = targets(
        translated("po", po('#, c-format\nmsgid "a %s b %d"\nmsgstr ""'), translator)
    )
    assert target.lower() == "a %s b %d"


DIRECTIVES = {
    "c": ["%s", "%d", "%5.2f", "%lu", "%%", "%<PRIu64>"],
    "python": ["%(a)s", "%(b)d", "%%"],
    "python-brace": ["{a}", "{b.c}", "{0}", "{{"],
    "sh": ["$HOME", "${a}"],
    "qt": ["%1", "%2", "%L3"],
}
WORDS = ["le", "vélo", "rouge", "est cassé.", "\\n", "\\t", '\\"', "(", ")", "<b>", "12", ":"]


@st.composite
def entries(draw):
    kind = draw(st.sampled_from(list(DIRECTIVES)))
    words = draw(st.lists(st.sampled_from(WORDS + DIRECTIVES[kind]), min_size=1, max_size=8))
    text = draw(st.sampled_from([" ", " ", ", "])).join(words)
    plural = f'msgid_plural "{text}"\nmsgstr[0] ""\nmsgstr[1] ""' if draw(st.booleans()) else ""
    return f'#, {kind}-format\nmsgid "{text}"\n' + (plural or 'msgstr ""')


@settings(max_examples=25)
@given(st.lists(entries(), min_size=8, max_size=16))
def test_msgfmt_passes_whatever_the_translator_does(demo_translator, drawn):
    named = (each.replace("\nmsgid ", f'\nmsgctxt "{at}"\nmsgid ') for at, each in enumerate(drawn))
    text = po("\n\n".join(named) + "\n", RUSSIAN)
    for translator in (SHOUTING, BACKWARDS, CARELESS, DANGEROUS, demo_translator):
        output = translated("po", text, translator)
        check_with_msgfmt(output)
        assert all(map(all, targets(output)))


def test_msgfmt_passes_the_sample(demo_translator):
    check_with_msgfmt(translated("po", SAMPLES["sample.po"].decode(), demo_translator))


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ('msgid "a\nmsgstr ""', "line 7: not a valid PO file"),
        ('msgid "a"\n', "no msgstr"),
        ('msgstr "a"', "line 7.*out of place"),
        ('msgid "\\q"\nmsgstr ""', "unknown escape"),
    ],
)
def test_a_broken_file_is_refused(entry, problem):
    with pytest.raises(fastsmt.InputError, match=problem):
        translated("po", po(entry))
