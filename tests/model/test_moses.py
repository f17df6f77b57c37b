import gzip
import math
import re

import pytest

import fastsmt
from fastsmt.model import export_moses, import_moses
from model_helpers import INI, OLD_INI, PHRASES, SENTENCE, write_system


def scores(model, sentence=SENTENCE):
    return {each.text: each.score for each in model.nbest(sentence, 50, distinct=True)}


def test_the_reference_system_scores_as_moses_did(reference):
    folder = reference / "decode"
    model = import_moses(folder / "moses.ini")
    _, text, features, total, _ = (folder / "20best").read_text().splitlines()[0].split(" ||| ")
    printed = [name for name in model.weights if name != "UnknownWordPenalty0"]
    assert printed == re.findall(r"(\w+)=", features)
    best = model.nbest((folder / "input.fr").read_text().splitlines()[0], 1, beam=500)[0]
    assert best.text.split() == re.sub(r"\|\d+-\d+\|", "", text).split()
    assert best.score == pytest.approx(float(total), abs=2e-3)


def test_the_reference_system_survives_export_and_import(reference, tmp_path, cli):
    assert cli("import", reference / "decode" / "moses.ini", "-o", tmp_path / "a").status == 0
    assert cli("export", tmp_path / "a", tmp_path / "moses").status == 0
    first, second = fastsmt.load(tmp_path / "a"), import_moses(tmp_path / "moses" / "moses.ini")
    assert list(first.weights.items()) == list(second.weights.items())
    for line in (reference / "decode" / "input.fr").read_text().splitlines():
        [before], [after] = first.nbest(line, 1), second.nbest(line, 1)
        assert (after.text, after.score) == (before.text, pytest.approx(before.score, abs=1e-4))


def test_settings_and_several_language_models_survive_export(tmp_path):
    ini = INI.replace("Distortion\n", "Distortion\nSRILM path=lm.arpa order=2\n") + (
        "SRILM0= 0.3\n[stack]\n77\n[beam-threshold]\n0.001\n[drop-unknown]\ntrue\n"
        "[max-phrase-length]\n3\n[early-distortion-cost]\n1\n"
    )
    model = import_moses(write_system(tmp_path, ini))
    assert vars(model._search) == pytest.approx(
        {
            **vars(model._search),
            "beam": 77,
            "threshold": math.log(1000),
            "drop_unknown": True,
            "max_phrase_length": 3,
        }
    )
    export_moses(model, tmp_path / "out")
    assert f"path={tmp_path / 'out' / 'lm1.arpa'}" in (tmp_path / "out" / "moses.ini").read_text()
    again = import_moses(tmp_path / "out" / "moses.ini")
    assert vars(again._search) == pytest.approx(vars(model._search))
    assert again._features[1].early
    assert scores(again) == pytest.approx(scores(model), abs=1e-4)


def test_export_to_a_path_that_moses_cannot_spell(tmp_path):
    model = import_moses(write_system(tmp_path))
    with pytest.warns(fastsmt.InputWarning, match="relative"):
        export_moses(model, tmp_path / "my system")
    assert import_moses(tmp_path / "my system" / "moses.ini").weights == model.weights


def test_the_older_form_is_the_same_system(tmp_path):
    new = import_moses(write_system(tmp_path))
    lines = [line.split(" ||| ") for line in PHRASES.splitlines()]
    five = "".join(f"{' ||| '.join(line[:3])} {math.e}\n" for line in lines)
    (tmp_path / "five.gz").write_bytes(gzip.compress(five.encode()))
    old = import_moses(write_system(tmp_path, OLD_INI))
    assert " ".join(old.weights) == (
        "IRSTLM0 Distortion0 LexicalReordering0 WordPenalty0 UnknownWordPenalty0 "
        "PhraseDictionaryMemory0"
    )
    assert scores(old) == pytest.approx(scores(new), abs=1e-4)


@pytest.mark.parametrize("order", [1, 2])
def test_srilm_obeys_order_and_kenlm_does_not(tmp_path, order):
    ini = INI.replace("order=3", f"order={order}")
    whole = scores(import_moses(write_system(tmp_path, ini)))
    assert whole == scores(import_moses(write_system(tmp_path)))
    cut = scores(import_moses(write_system(tmp_path, ini.replace("KENLM", "SRILM"))))
    arpa = (tmp_path / "lm.arpa").read_text().partition(f"\\{order + 1}-grams:")[0]
    arpa = re.sub(rf"ngram [{order + 1}-3]=\d+\n", "", arpa) + "\\end\\\n"
    (tmp_path / "cut.arpa").write_text(arpa)
    expected = scores(import_moses(write_system(tmp_path, INI.replace("lm.arpa", "cut.arpa"))))
    assert cut == pytest.approx(expected)
    assert cut != pytest.approx(whole)


def test_defaults_are_those_of_moses(tmp_path):
    ini = INI.replace("[distortion-limit]\n6\n", "").replace("LM0= 0.9\n", "")
    with pytest.warns(fastsmt.InputWarning, match="line 12: LM0 has no weights"):
        model = import_moses(write_system(tmp_path, ini))
    assert model.weights["LM0"] == model.weights["UnknownWordPenalty0"] == (1.0,)
    assert (model._search.distortion_limit, model._search.max_phrase_length) == (-1, 20)


def test_options_of_one_run_are_reported(tmp_path):
    with pytest.warns(fastsmt.InputWarning, match=r"line 23: \[mark-unknown\]"):
        import_moses(write_system(tmp_path, INI + "[mark-unknown]\n1\n"))


def test_the_working_directory_is_tried_first(tmp_path, monkeypatch):
    ini = write_system(tmp_path / "system")
    (tmp_path / "phrases").write_text(PHRASES.replace("||| blue", "||| azure"))
    monkeypatch.chdir(tmp_path)
    assert import_moses(ini).translate("bleue") == "azure"


@pytest.mark.parametrize(
    ("ini", "old", "new", "message"),
    [
        (INI, "factors]\n0", "factors]\n0\n1", "line 3: .*factored"),
        (INI, "0 T 0", "0 T 0\n1 T 1", "line 5: .*one path"),
        (INI, "[distortion-limit]\n6", "[inputtype]\n2", "line 6: .*lattices"),
        (INI, "[distortion-limit]\n6", "[weight-file]\nx", "line 6: .*weight-file.*sparse"),
        (INI, "[distortion-limit]\n6", "[search-algorithm]\n3", "line 6: .*syntax"),
        (INI, "distortion-limit", "minimum-bayes-risk", r"line 6: .*\[minimum-bayes-risk\]"),
        (INI, "limit]\n6", "limit]\nsix", "line 6: expected a whole number"),
        (INI, "[distortion-limit]\n6", "[stack]\n-1", "line 6: stack must"),
        (INI, "Memory", "Compact", "line 11: .*PhraseDictionaryCompact.*binary"),
        (INI, "path=phrases", "path=compact", r"line 11: .*compact\.minphr"),
        (INI, "path=phrases", "path=absent", "line 11: absent is not found"),
        (INI, "path=phrases", "", "line 11: .*needs path"),
        (INI, "input-factor=0", "input-factor=0,1", "line 11: .*factored"),
        (INI, "wbe-msd", "hier-msd", "line 12: .*hier"),
        (INI, "Distortion\n", "OpSequenceModel\n", "line 13: .*OpSequenceModel"),
        (
            INI,
            "Distortion\n",
            "PhraseDictionaryMemory num-features=4 path=x\n",
            "line 13: a second",
        ),
        (INI, "KENLM", "IRSTLM dub=1000", "line 14: dub=1000"),
        (INI, "KENLM", "KENLM oov-feature=1", "line 14: oov-feature"),
        (INI, "LM0= 0.9", "LM0= 0.9 1", "line 21: LM0 takes 1"),
        (INI, "LM0= 0.9", "LM0= nan", "line 21: expected a number"),
        (INI, "LM0= 0.9", "LM0=0.9", "line 21: expected a name"),
        (INI, "LM0= 0.9", "LM7= 0.9", "line 21: LM7 is not a feature"),
        (INI, "LM0= 0.9", "[weight-l]\n0.9", "line 22: .*older form"),
        (INI, "[input-factors]", "some text", "line 1: not a moses.ini"),
        (OLD_INI, "5 five", "5 phrases", "line 7: .*5 scores.*has 4"),
        (OLD_INI, "0 0 0 5", "1 0 0 5", "line 7: .*binary"),
        (OLD_INI, "0 0 0 5", "6 0 0 5", "line 7: .*syntax"),
        (OLD_INI, "0.06\n", "", r"line 15: .*\[weight-d\] has 5 left"),
        (OLD_INI, "0.9\n", "0.9\n0.1\n", r"line 26: \[weight-l\] has more"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_honoured_is_named_with_its_line(tmp_path, ini, old, new, message):
    (tmp_path / "compact.minphr").touch()
    with pytest.raises(fastsmt.Error, match=rf"moses\.ini, {message}"):
        import_moses(write_system(tmp_path, ini.replace(old, new)))


def test_import_checks_its_destination_first(tmp_path, cli):
    (tmp_path / "thesis.tex").touch()
    outcome = cli("import", tmp_path / "absent.ini", "-o", tmp_path)
    assert outcome.status == 1
    assert "thesis.tex" in outcome.err
