import io
import subprocess
import zipfile

import docx as python_docx
import pytest
from lxml import etree

import fastsmt
from document_helpers import (
    BACKWARDS,
    DANGEROUS,
    DANGEROUS_TEXT,
    SAMPLES,
    SHOUTING,
    W,
    docx,
    lines_given,
    run,
    translated,
    zipped,
)
from fastsmt.documents import _docx
from peers import program

BOLD, ITALIC = "<w:b/>", "<w:i/>"


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def first_paragraph(content, translator):
    output = translated("docx", docx(f"<w:p>{content}</w:p>"), translator)
    return python_docx.Document(io.BytesIO(output)).paragraphs[0]


def outline(content, translator=BACKWARDS):
    """The paragraph's texts, with the names of its other elements between them."""
    elements = first_paragraph(content, translator)._p.iterdescendants()
    names = ((etree.QName(each).localname, each.text) for each in elements)
    return "".join(
        text if name == "t" else f"[{name}]" for name, text in names if name not in ("r", "rPr")
    )


def test_bold_and_italic_follow_their_words():
    content = run("one ") + run("two", BOLD) + run(" three four ") + run("five", ITALIC)
    runs = [
        (each.text, each.bold, each.italic) for each in first_paragraph(content, BACKWARDS).runs
    ]
    assert runs == [
        ("five", None, True),
        (" four three ", None, None),
        ("two", True, None),
        (" one", None, None),
    ]


def test_an_underline_starts_at_its_word():
    content = run("one two three") + run(" four five ", '<w:u w:val="single"/>') + run("six")
    runs = first_paragraph(content, BACKWARDS).runs
    assert "".join(each.text for each in runs) == "six five four three two one"
    assert [each.text for each in runs if each.underline] == ["five four"]


def test_runs_that_differ_only_for_the_spelling_checker_are_one():
    content = run("on") + '<w:proofErr w:type="spellStart"/>' + run("e two", '<w:lang w:val="fr"/>')
    assert lines_given("docx", docx(f"<w:p>{content}</w:p>")) == ["one two"]


def test_a_link_a_note_and_a_field_move_with_the_words():
    step = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
    field = step("begin") + "<w:r><w:instrText>PAGE</w:instrText></w:r>" + step("separate")
    note = '<w:r><w:footnoteReference w:id="2"/></w:r>'
    link = f'<w:hyperlink w:anchor="a">{run("three")}</w:hyperlink>'
    content = run("one") + note + run(" two ") + link + run(" ") + field + run("iv") + step("end")
    assert outline(content) == (
        "[fldChar][instrText][fldChar]iv[fldChar] [hyperlink]three two one[footnoteReference]"
    )


def test_deleted_text_is_not_translated():
    deleted = '<w:del w:id="1" w:author="a"><w:r><w:delText>gone</w:delText></w:r></w:del>'
    output = translated("docx", docx(f"<w:p>{run('one ')}{deleted}{run('two')}</w:p>"))
    assert b">gone<" in members(output)["word/document.xml"]


def test_tables_headers_footers_and_footnotes_are_translated_and_all_else_stays():
    before = members(SAMPLES["sample.docx"])
    after = members(translated("docx", SAMPLES["sample.docx"]))
    assert list(after) == list(before)
    for name, data in before.items():
        old, new = ("".join(etree.fromstring(each).itertext()) for each in (data, after[name]))
        assert new == old.upper() if old else after[name] == data


def test_styles_stay():
    document = python_docx.Document()
    document.add_heading("A title", 1)
    document.add_paragraph("An item", "List Bullet").runs[0].font.name = "Garamond"
    document.save(buffer := io.BytesIO())
    heading, item = python_docx.Document(
        io.BytesIO(translated("docx", buffer.getvalue()))
    ).paragraphs
    assert (heading.text, heading.style.name) == ("A TITLE", "Heading 1")
    assert (item.text, item.style.name, item.runs[0].font.name) == (
        "AN ITEM",
        "List Bullet",
        "Garamond",
    )


def test_the_translation_is_escaped():
    assert first_paragraph(run("a"), DANGEROUS).text == f"a {DANGEROUS_TEXT}"


def test_libreoffice_opens_it(tmp_path, demo_translator):
    (path := tmp_path / "a.docx").write_bytes(
        translated("docx", SAMPLES["sample.docx"], demo_translator)
    )
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        program("soffice"),
        profile,
        "--headless",
        "--convert-to",
        "fodt",
        "--outdir",
        tmp_path,
        path,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    text = "".join(etree.parse(tmp_path / "a.fodt").getroot().itertext())
    for each in ("My red bike is broken.", "the children?", "the problem?", "the menu?", "my dog?"):
        assert each in text


def test_an_archive_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(_docx, "LARGEST_FILE", 1 << 20)
    data = zipped(members(SAMPLES["sample.docx"]) | {"word/media/a.bin": bytes(2 << 20)})
    with pytest.raises(fastsmt.InputError, match="unpacks to over 1 MiB"):
        translated("docx", data)


def test_an_archive_that_hides_its_size_is_refused():
    data = zipped(members(SAMPLES["sample.docx"]) | {"a.bin": bytes(3 << 20)})
    with pytest.raises(fastsmt.InputError, match="damaged"):
        translated("docx", data.replace((3 << 20).to_bytes(4, "little"), (9).to_bytes(4, "little")))


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (SAMPLES["sample.docx"][:-40], "not a DOCX file, or damaged"),
        (zipped({"a.txt": "a"}), "not a Word document"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "an old .doc file"),
        (docx("<w:p>"), r"word/document.xml\), line 2: not valid XML"),
        (
            zipped({"word/document.xml": f'<!DOCTYPE a [<!ENTITY e "a">]><a xmlns="{W}">&e;</a>'}),
            "entities",
        ),
    ],
    ids=range(5),
)
def test_a_broken_file_is_refused(data, problem):
    with pytest.raises(fastsmt.InputError, match=problem):
        translated("docx", data, SHOUTING)
