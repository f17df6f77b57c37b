"""Translated PO and XLIFF files, and folders of them, as parallel text."""

import shutil

import pytest

import fastsmt
from document_helpers import po, xliff1, xliff2
from fastsmt.text._api import Choice, read_pairs

pytestmark = pytest.mark.filterwarnings("ignore:.*left out:fastsmt.InputWarning")

ENTRIES = r"""
msgid "Open"
msgstr "Ouvrir"

#, fuzzy
msgid "Close"
msgstr "Ouvrir"

msgid "Empty"
msgstr ""

msgctxt "menu"
msgid ""
"Two \"long\"\n"
"lines\n"
msgstr "Deux\nlignes\n"

msgid "%d file"
msgid_plural "%d files"
msgstr[0] "%d fichier"
msgstr[1] "%d fichiers"

#~ msgid "Old"
#~ msgstr "Vieux"
"""
PAIRS = [
    ("Open", "Ouvrir"),
    ('Two "long"\\nlines', "Deux\\nlignes"),
    ("%d file", "%d fichier"),
    ("%d files", "%d fichiers"),
]


def pairs_in(path, **options):
    return list(zip(*read_pairs(path, None, None, Choice.of(**options)).sides, strict=True))


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def one(target, **header):
    return po(f'msgid "Open"\nmsgstr "{target}"\n', **header)


def test_fuzzy_and_empty_entries_are_left_out_and_counted(tmp_path):
    with pytest.warns(fastsmt.InputWarning, match="left out 2 entries"):
        assert pairs_in(write(tmp_path / "a.po", po(ENTRIES))) == PAIRS


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "utf-8-sig", "utf-16"])
def test_encodings_and_long_licences(tmp_path, encoding):
    text = "# A licence, and its authors\n" * 4000 * (encoding == "utf-16")
    text += one("Été", charset=encoding.removesuffix("-sig")).replace("\n", "\r\n")
    assert pairs_in(write(tmp_path / "a.po", text, encoding)) == [("Open", "Été")]


def test_the_finished_units_of_xliff(tmp_path):
    unit = '<trans-unit id="1"{}><source>{}</source><target{}>{}</target>{}</trans-unit>'.format
    other = "<alt-trans><source>x</source><target>y</target></alt-trans>"
    units = (
        unit("", 'a <g id="1">b</g><x id="2" ctype="lb"/>c', "", "d<ph>{0}</ph> e", other)
        + unit("", "f", ' state="needs-review-translation"', "g", "")
        + unit(' translate="no"', "h", "", "h", "")
    )
    assert pairs_in(write(tmp_path / "a.xlf", xliff1(units))) == [("a b c", "d e")]
    segment = "<segment{}><source>{}</source><target>{}</target></segment>".format
    segments = segment("", "a", "b") + segment(' state="initial"', "c", "d")
    assert pairs_in(write(tmp_path / "b.xlf", xliff2(f"<unit>{segments}</unit>"))) == [("a", "b")]


def test_a_folder_gives_the_chosen_languages(tmp_path):
    write(tmp_path / "a" / "fr.po", one("Ouvrir"))
    write(tmp_path / "a" / "notes.txt", "not a catalogue")
    unit = "<trans-unit><source>Fermer</source><target>Close</target></trans-unit>"
    write(tmp_path / "b.xlf", xliff1(unit))
    assert pairs_in(tmp_path) == [("Open", "Ouvrir"), ("Close", "Fermer")]
    write(tmp_path / "de" / "LC_MESSAGES" / "a.po", one("Öffnen", language=""))
    with pytest.raises(fastsmt.InputError, match="--languages"):
        pairs_in(tmp_path)
    assert pairs_in(tmp_path, languages=("de", "en")) == [("Öffnen", "Open")]


def test_a_folder_with_none_is_an_error(tmp_path):
    with pytest.raises(fastsmt.InputError, match="no PO or XLIFF"):
        pairs_in(tmp_path)
    with pytest.raises(fastsmt.InputError, match="no finished translation"):
        pairs_in(write(tmp_path / "a.pot", one("")))


def test_train_takes_a_folder_and_learn_a_reviewed_file(cli, phrasebook, tmp_path):
    pairs = [
        line.split("\t") for line in (phrasebook / "train.tsv").read_text("utf-8").splitlines()
    ]
    entries = [f'msgid "{english}"\nmsgstr "{french}"\n\n' for french, english in pairs[:200]]
    write(tmp_path / "po" / "a.po", po("".join(entries[:100])))
    write(tmp_path / "po" / "b.po", po("".join(entries[100:])))
    assert cli("train", tmp_path / "po", "--no-tune", "-o", model := tmp_path / "model").status == 0
    assert fastsmt.load(model).translate(pairs[150][1]) == pairs[150][0]
    draft = write(tmp_path / "new.po", one(""))
    assert cli("translate", model, draft, "-o", draft).status == 0
    assert "no finished translation" in cli("learn", model, draft).err
    assert cli("learn", model, write(draft, one("Déplier"))).status == 0
    assert cli("corrections", model).out == "Open\tDéplier\n"


def test_learn_turns_a_catalogue_round_for_a_model_that_runs_the_other_way(
    cli, demo_model, tmp_path
):
    model = shutil.copytree(demo_model, tmp_path / "model")
    entry = 'msgid "Where is my little dog?"\nmsgstr "Où est mon petit chien ?"\n'
    assert cli("learn", model, write(tmp_path / "fr.po", po(entry))).status == 0
    assert cli("corrections", model).out == "Où est mon petit chien ?\tWhere is my little dog?\n"
