import pytest

import fastsmt
from fastsmt.model import export_moses, import_moses

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

ANIMALS = [("Je vois un zèbre.", "I see a zebra."), ("Un zèbre dort.", "A zebra sleeps.")]


@pytest.fixture(scope="module")
def rich_model(phrasebook, tmp_path_factory):
    folder = tmp_path_factory.mktemp("extras")
    (folder / "animals.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in ANIMALS * 3), "utf-8")
    (folder / "mono").write_text("I would like a llama.\n\nWe have a llama.\n")
    (folder / "table").write_text("lama ||| llama ||| 0.5 0.5\n")
    fastsmt.lm.LanguageModel.train(["a llama", "a zebra"], order=2).save(folder / "lm.arpa")
    words = [
        "train",
        phrasebook / "train.tsv",
        "--dev",
        phrasebook / "dev.tsv",
        "-o",
        folder / "model",
    ]
    words += ["--extra-corpus", folder / "animals.tsv", "--mono", folder / "mono"]
    words += ["--lm", folder / "lm.arpa", "--phrase-table", folder / "table"]
    assert fastsmt.cli.main([*map(str, words), "-q"]) == 0
    return fastsmt.load(folder / "model")


def test_each_extra_has_its_own_weights_and_is_used(rich_model):
    assert {f"LM{number}" for number in range(4)} <= set(rich_model.weights)
    assert [len(rich_model.weights[f"TranslationModel{number}"]) for number in range(3)] == [
        4,
        4,
        2,
    ]
    assert (
        rich_model.translate("Je voudrais un zèbre et un lama.")
        == "I would like a zebra and a llama."
    )


def test_export_leaves_features_out_only_when_told(rich_model, tmp_path):
    with pytest.raises(fastsmt.InputError, match=r"OpSequenceModel0, ClassLM0.*--skip-unsupported"):
        export_moses(rich_model, tmp_path / "moses")
    assert not (tmp_path / "moses").exists()
    with pytest.warns(fastsmt.InputWarning, match="OpSequenceModel0"):
        export_moses(rich_model, tmp_path / "moses", skip_unsupported=True)
    imported = import_moses(tmp_path / "moses" / "moses.ini")
    assert imported.weights.items() < rich_model.weights.items()
    [best] = imported.nbest("zèbre lama", 1, distortion_limit=0)
    assert best.text == "zebra llama"
    assert best.features["TranslationModel2"] == pytest.approx([-0.693] * 2, abs=1e-3)


def test_lists_of_sentences_will_do():
    extra = tuple(map(list, zip(*ANIMALS, strict=True)))
    model = fastsmt.train(["oui"], ["yes"], extra_corpus=extra, mono=["Yes, a zebra."], tune=False)
    assert "zebra" in model.translate("Je vois un zèbre.")
    assert "LM2" in model.weights


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mono": "nowhere.txt"}, "nowhere.txt"),
        ({"mono": [" "]}, "no words"),
        ({"lm": 3}, "lm must"),
        ({"extra_corpus": [("a", "b", "c")]}, "an extra corpus is"),
    ],
)
def test_bad_extras_are_refused(options, message):
    with pytest.raises(fastsmt.Error, match=message):
        fastsmt.train(["oui"], ["yes"], **options)
