import warnings
from random import Random

import pytest

import fastsmt


@pytest.fixture(scope="module")
def pairs(phrasebook):
    def read(part):
        lines = (phrasebook / f"{part}.tsv").read_text(encoding="utf-8").splitlines()
        return [tuple(line.split("\t")) for line in lines]

    return {part: read(part) for part in ("train", "dev", "test")}


def bleu(model, pairs):
    sources, references = zip(*pairs, strict=True)
    return fastsmt.score(model.translate_batch(sources), [references]).score


def untuned(*corpus, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tiny corpora have no Kneser-Ney discounts
        return fastsmt.train(*corpus, tune=False, **options)


def test_tuning_reports_the_score_that_the_model_gets(pairs):
    model = untuned(pairs["train"])
    model.weights = {"LM0": 0, "WordPenalty0": -3}
    before = bleu(model, pairs["dev"])
    score = fastsmt.tune(model, pairs["dev"])
    assert score == pytest.approx(bleu(model, pairs["dev"]))
    assert score > before + 10
    assert model.weights["UnknownWordPenalty0"] == (1,)


def test_held_out_pairs_are_trained_on_in_the_end(pairs):
    model = fastsmt.train(pairs["train"])
    assert model._parts.notes["tuning"]["sentences"] == len(pairs["train"]) // 10
    assert model._parts.notes["training"]["pairs"] == len(pairs["train"])
    assert bleu(model, pairs["test"]) > 80


def test_the_same_bytes_at_any_thread_count(pairs, tmp_path):
    sides, dev = (tuple(map(list, zip(*pairs[part], strict=True))) for part in ("train", "dev"))
    saved = []
    for threads in (1, 3):
        fastsmt.train(*sides, dev=dev, threads=threads).save(tmp_path / str(threads))
        saved.append({path.name: path.read_bytes() for path in (tmp_path / str(threads)).iterdir()})
    assert saved[0] == saved[1]


def test_unusable_pairs_are_skipped_and_counted(pairs):
    bad = [("", "empty"), ("mot " * 300, "word " * 300), ("oui", "yes " * 10)]
    reasons = "skipped 3 of 1,403 pairs: 1 with an empty side, 1 longer than 200 tokens, 1 with one"
    with pytest.warns(fastsmt.InputWarning, match=reasons):
        fastsmt.train(pairs["train"] + bad, tune=False)


def test_tuning_on_training_data_is_warned_of(pairs):
    with pytest.warns(fastsmt.InputWarning, match="25% of the tuning pairs"):
        fastsmt.train(pairs["train"], dev=pairs["train"][:10] + pairs["dev"][:30])


@pytest.mark.parametrize("copies", [1, 500])
def test_one_sentence_is_enough(copies):
    with pytest.warns(fastsmt.InputWarning) as caught:
        model = fastsmt.train(["le chat dort"] * copies, ["the cat sleeps"] * copies)
    assert any("too few" in str(warning.message) for warning in caught)
    assert model.translate("le chat dort") == "the cat sleeps"


def test_given_links_are_used():
    model = untuned(["a b", "c d"], ["x y", "z w"], alignment=[[(0, 1), (1, 0)], [(0, 0), (1, 1)]])
    assert model.translate_batch(["a", "b", "c"]) == ["y", "x", "z"]


def test_words_that_look_like_markup_are_ordinary(pairs):
    odd = ["|||", "a|b", "<s>", "</s>", "<unk>", "NULL", "[x]", "&amp;"]
    model = untuned(odd * 3, (odd[1:] + odd[:1]) * 3, tokenizer="none")
    assert model.translate_batch(odd) == odd[1:] + odd[:1]


def test_a_word_based_monotone_system(pairs):
    model = untuned(pairs["train"], max_phrase_length=1, distortion_limit=0, features="-reordering")
    [best] = model.nbest("une voiture bleue", 1)
    assert [segment.source_span for segment in best.segments] == [(0, 1), (1, 2), (2, 3)]
    assert "LexicalReordering0" not in model.weights


def test_a_character_model_learns_spelling():
    random = Random(0)
    words = ["".join(random.choices("abcdefiklmnouy", k=random.randint(4, 9))) for _ in range(700)]
    old = [word.replace("f", "ph").replace("u", "v") for word in words]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = fastsmt.train(old[:600], words[:600], tokenizer="char")
    right = sum(map(str.__eq__, model.translate_batch(old[600:]), words[600:]))
    assert right >= 95


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": [], "target": []}, "no usable sentence pair"),
        ({"source": ["a"], "target": [""]}, "1 with an empty side"),
        ({"target": ["x", "y"]}, "has 1 line but the target has 2"),
        ({"dev": ([], [])}, "no sentence"),
        ({"dev": 5}, "dev must be"),
        ({"features": "+magic"}, "magic"),
        ({"tokenizer": "moses"}, "two languages"),
        ({"languages": "de"}, "two codes"),
        ({"lm_order": 13}, "from 1 to 12"),
        ({"max_phrase_length": 33}, "from 1 to 32"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(fastsmt.Error, match=message):
        fastsmt.train(**{"source": ["a"], "target": ["x"], **options})


def test_multi30k_translates_clearly_better_than_moses(data):
    folder = data / "multi30k"
    dev = folder / "dev.de", folder / "dev.en"
    model = fastsmt.train(folder / "train.de", folder / "train.en", dev=dev)
    lines = (folder / "test.de").read_text(encoding="utf-8").splitlines()
    assert fastsmt.score(model.translate_batch(lines), folder / "test.en").score > 39.58 + 2
