import math
import shutil

import pytest

import fastsmt
from fastsmt.phrases import PhraseTable

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

ZEBRA = "Je voudrais un zèbre.", "I would like a zebra."


def test_a_correction_comes_back_and_its_words_carry_over(demo_model, tmp_path):
    model = fastsmt.load(demo_model)
    assert model.translate("Où est le zèbre ?") == "Where is the zèbre?"
    model.learn(*ZEBRA)
    model.learn("Où est la gare ?", "Which way to the station?")
    model.learn("Où est la gare ?", "station ,where ??")
    model.save(tmp_path / "model")
    for each in (model, fastsmt.load(tmp_path / "model")):
        lines = [ZEBRA[0], "Où est le zèbre ?", "Où est la  gare?"]
        assert each.translate_batch(lines) == [ZEBRA[1], "Where is the zebra?", "station ,where ??"]
    assert "zèbre" in fastsmt.load(demo_model).translate(ZEBRA[0])


def test_learned_counts_add_to_the_tables():
    old = [("a", "x")] * 3 + [("a", "y"), ("b", "y")]
    new = [("a", "y"), ("a", "z"), ("c", "z"), ("b", "y")] * 2
    model = fastsmt.train(old, recipe="moses", tokenizer="none", tune=False)
    model.learn(*zip(*new, strict=True))
    sources, targets = zip(*old, *new, strict=True)
    whole = PhraseTable.extract(sources, targets, [[(0, 0)]] * len(sources))
    for pair in whole.lookup("a"):
        [found] = (each for each in model.nbest("a", 5) if each.segments[0].target == pair.target)
        scores = [math.exp(score) for score in found.features["TranslationModel0"]]
        assert scores[2] == pytest.approx(pair.scores[2], rel=1e-4)
        assert scores[0] == pytest.approx(pair.scores[0], rel=1e-4)
        weighted = (
            w * v
            for name in found.features
            for w, v in zip(model.weights[name], found.features[name], strict=True)
        )
        assert found.score == pytest.approx(sum(weighted), abs=1e-4)


def test_the_command_saves_and_bad_input_changes_nothing(cli, demo_model, tmp_path):
    folder = shutil.copytree(demo_model, tmp_path / "model")
    (tmp_path / "fr").write_text(f"{ZEBRA[0]}\n\n", encoding="utf-8")
    (tmp_path / "en").write_text(f"{ZEBRA[1]}\n")
    before = (folder / "model.json").read_bytes()
    status, _, err = cli("learn", folder, tmp_path / "fr", tmp_path / "en")
    assert (status, "has 2 lines" in err, (folder / "model.json").read_bytes()) == (1, True, before)
    (tmp_path / "en").write_text(f"{ZEBRA[1]}\nNothing.\n")
    assert (
        "Learned 1 pair, and skipped 1"
        in cli("learn", folder, tmp_path / "fr", tmp_path / "en").err
    )
    assert fastsmt.load(folder).translate(ZEBRA[0]) == ZEBRA[1]


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("oui", ["yes"]), "two sentences"),
        (("oui", " "), "no pair"),
        ((["a", "b"], ["c"]), "2 lines"),
    ],
)
def test_what_cannot_be_learned(demo_model, pair, message):
    with pytest.raises(fastsmt.Error, match=message):
        fastsmt.load(demo_model).learn(*pair)


def test_a_model_without_an_aligner_says_so():
    model = fastsmt.train(["a"], ["x"], alignment=[[(0, 0)]], tune=False)
    with pytest.raises(fastsmt.InputError, match="no aligner"):
        model.learn("b", "y")


def test_the_corpus_can_be_left_out(cli, phrasebook, exact_model, tmp_path):
    def holds_text(folder):
        return any(b"bouteille de vin" in path.read_bytes() for path in folder.iterdir())

    options = ["--no-corpus", "--no-tune", "--recipe", "moses", "-o", tmp_path / "model"]
    assert cli("train", phrasebook / "train.tsv", *options).status == 0
    assert holds_text(exact_model)
    assert not holds_text(tmp_path / "model")


@pytest.mark.parametrize(
    ("kind", "key"),
    [
        ("aligner", b'"method"'),
        ("corpus", b'"links"'),
        ("corpus", b'"link_offsets"'),
        ("corpus", b'"source.text"'),
    ],
)
def test_damage_to_a_part_that_is_opened_late_names_its_file(exact_model, tmp_path, kind, key):
    shutil.copytree(exact_model, tmp_path / "model")
    [file] = (tmp_path / "model").glob(f"{kind}.*")
    file.write_bytes(file.read_bytes().replace(key, key.upper(), 1))
    with pytest.raises(fastsmt.ModelError, match=file.name):
        model = fastsmt.load(tmp_path / "model")
        model.explain("Où est la gare ?")
        model.learn(*ZEBRA)
