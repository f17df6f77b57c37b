"""The recipes `words` and `best`, and what the default one chooses from the data."""

from random import Random
from unicodedata import normalize

import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.neural import _plans, _training
from fastsmt.pipeline._word_lists import choose_for_words
from fastsmt.text import Tokenizer

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")


@pytest.fixture(autouse=True)
def brief_training(monkeypatch):
    def plan(*facts):
        return [each._replace(epochs=each.epochs / 4) for each in _plans.plan_networks(*facts)]

    monkeypatch.setattr(_training, "plan_networks", plan)


def word_for_word(count, arrange=lambda words: words, seed=0):
    """Each place in a sentence has words of its own, so a language model can tell their order."""
    random = Random(seed)
    sentences = [
        [place + random.choice("abcdefghijkl") for place in "ghijklmnop"] for _ in range(count)
    ]
    return [(" ".join(words), " ".join(arrange(words)).upper()) for words in sentences]


def halves_swapped(words):
    return [*words[5:], *words[:5]]


def test_a_far_word_order_gets_a_wider_search_and_says_so(cli, tmp_path):
    pairs, test = word_for_word(300, halves_swapped), word_for_word(20, halves_swapped, 1)
    (tmp_path / "pairs.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in pairs))
    outcome = cli("train", tmp_path / "pairs.tsv", "--tokenizer", "none", "-o", tmp_path / "model")
    model = fastsmt.load(tmp_path / "model")
    assert model._search.distortion_limit > 6
    assert f"Chose distortion limit {model._search.distortion_limit}, beam" in outcome.err
    assert model.translate_batch([a for a, _ in test]) == [b for _, b in test]


def test_a_close_pair_and_a_given_limit_keep_the_usual_search():
    close = fastsmt.train(word_for_word(100), tokenizer="none", tune=False)
    far = word_for_word(100, halves_swapped)
    given = fastsmt.train(far, tokenizer="none", tune=False, distortion_limit=6)
    assert close._search == given._search
    assert (close._search.distortion_limit, close._search.beam) == (6, 20)
    with pytest.raises(fastsmt.InputError, match="auto"):
        fastsmt.train(far, distortion_limit="wide")


def test_the_metric_is_bleu_unless_that_is_low_or_another_is_named():
    pairs, dev = word_for_word(100), word_for_word(30, seed=1)
    inflected = [(a, b.replace(" ", "S ")) for a, b in dev]

    def metric(dev, **options):
        return fastsmt.train(pairs, dev=dev, **options)._parts.notes["tuning"]["metric"]

    assert [metric(dev), metric(inflected), metric(dev, metric="ter")] == [
        "bleu",
        "chrf+bleu",
        "ter",
    ]


def test_a_guess_takes_the_known_word_that_starts_most_alike():
    pairs = [("el caminante canta", "the walker sings"), ("el camionero come", "the driver eats")]
    pairs += [("caminante", "walker"), ("camionero", "driver")]
    dev = [("el caminante come", "nothing like it at all")]
    assert "caminaremos" in fastsmt.train(pairs, tune=False).translate("el caminaremos")
    assert fastsmt.train(pairs, dev=dev).translate("el caminaremos") == "the walker"


def test_references_that_belong_to_other_lines_change_no_weight(demo_model, phrasebook):
    lines = (phrasebook / "dev.tsv").read_text("utf-8").splitlines()
    sources, references = map(list, zip(*(line.split("\t") for line in lines), strict=True))
    Random(0).shuffle(references)
    model = fastsmt.load(demo_model)
    before = model.translate_batch(sources)
    with pytest.warns(fastsmt.InputWarning, match="do not look like translations"):
        fastsmt.tune(model, sources, references)
    assert model.translate_batch(sources) == before


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        (["aː l s t", "ə n"], "none"),
        (["New York", "Buenos Aires", "Rome"], "letters"),
        ([normalize("NFD", "été"), "mer"], "char"),
    ],
)
def test_a_column_has_symbols_or_letters(column, kind):
    assert choose_for_words(Lines.from_strings(column), is_source=False) == kind


def test_letters_are_the_same_however_they_are_composed():
    letters, text = Tokenizer("letters"), "한글 Việt q̇"
    tokens = letters.tokenize(text)
    assert len(tokens) == 6 + 1 + 4 + 1 + 2
    assert letters.tokenize(normalize("NFD", text)) == tokens
    assert letters.detokenize(tokens) == text


def hangul_words(count, seed):
    starts, vowels, ends = (
        {0: "g", 2: "n", 6: "m", 9: "s"},
        {0: "a", 8: "o", 20: "i"},
        {0: "", 8: "l"},
    )
    random = Random(seed)
    for _ in range(count):
        syllables = [
            [random.choice(list(each)) for each in (starts, vowels, ends)] for _ in range(3)
        ]
        yield (
            "".join(chr(0xAC00 + 588 * a + 28 * b + c) for a, b, c in syllables),
            "".join(starts[a] + vowels[b] + ends[c] for a, b, c in syllables),
        )


@pytest.mark.parametrize(
    "form",
    [lambda a, b: (a, b), lambda a, b: (a, " ".join(b)), lambda a, b: (b, a)],
    ids=["to letters", "to symbols", "to Hangul"],
)
def test_a_word_list_is_learned_as_it_is(form, tmp_path):
    """The syllable 실 is in no training word."""
    pairs = [form(*pair) for pair in hangul_words(220, 0) if "실" not in pair[0]]
    fastsmt.train(pairs, recipe="words", output=tmp_path / "model")
    model = fastsmt.load(tmp_path / "model")
    test = [form(*pair) for pair in [("실마고", "silmago"), *hangul_words(20, 1)]]
    assert model.translate_batch([a for a, _ in test]) == [b for _, b in test]
    assert model.nbest(test[0][0], 3, distinct=True)[0].text == test[0][1]
    model.learn(test[1][0], test[2][1])
    assert model.translate(test[1][0]) == test[2][1]


def test_the_best_recipe_learns_the_tuning_pairs_and_keeps_every_promise(cli, phrasebook, tmp_path):
    lines = (phrasebook / "train.tsv").read_text("utf-8").splitlines(keepends=True)
    (tmp_path / "train.tsv").write_text("".join(lines[:300]), "utf-8")
    (tmp_path / "dev.tsv").write_text("".join(lines[300:330]) + "Un zèbre.\tA zebra.\n", "utf-8")
    command = ["train", tmp_path / "train.tsv", "--dev", tmp_path / "dev.tsv", "--recipe", "best"]
    assert "Learned the tuning pairs too" in cli(*command, "-o", tmp_path / "model").err
    assert cli("inspect", tmp_path / "model", "--verify").status == 0
    model = fastsmt.load(tmp_path / "model")
    assert len(model.weights["Neural0"]) == 3
    kept = model.translate("Où est le <b>zèbre</b> de {name}, 1,234.5 ?")
    assert all(part in kept for part in ("<b>zebra</b>", "{name}", "1,234.5"))
    model.learn("Je voudrais un hibou.", "I would like an owl.")
    assert "owl" in str(model.explain("Où est le hibou ?"))
