import pickle
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from _fastsmt.support.errors import InputError, ModelError
from _fastsmt.support.packing import pack_bits, unpack_bits
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.compat import kenlm
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel, mix
from fastsmt.lm._estimate import estimate_listed_ngrams, estimate_ngrams
from fastsmt.phrases import PhraseTable
from lm_oracles import parse_arpa, random_sentences, score

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")


def corpus_of(sentences):
    return Corpus.encode(Lines.from_strings(sentences))


def compact_model(seed, order, count=150, threads=1):
    corpus = corpus_of(random_sentences(Random(seed), count))
    return LanguageModel(*estimate_listed_ngrams(corpus, order, threads)), corpus


def as_arpa(model, folder):
    model.save(folder / "model.arpa")
    return parse_arpa((folder / "model.arpa").read_text())


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_it_lists_the_exact_models_ngrams_with_rounded_weights(order, tmp_path):
    model, corpus = compact_model(order, order)
    ours = as_arpa(model, tmp_path)
    exact = as_arpa(LanguageModel(estimate_ngrams(corpus, order, 1)), tmp_path)
    assert ours.keys() == exact.keys()
    errors = np.abs(np.array([ours[ngram] for ngram in exact]) - list(exact.values())).max(axis=1)
    assert (errors > 0.02).mean() < 0.001
    for sentence in random_sentences(Random(99), 30):
        assert model.score(sentence) == pytest.approx(score(ours, order, sentence), abs=1e-3)


def test_a_pruned_model_scores_as_the_exact_one():
    sentences = random_sentences(Random(0), 600, words="abcdef")
    exact, compact = (
        LanguageModel(estimate_ngrams(corpus_of(sentences), 4, 1, prune=[0, 0, 1, 2], compact=each))
        for each in (False, True)
    )
    assert compact.counts == exact.counts
    assert compact.score_batch(sentences[:40]) == pytest.approx(
        exact.score_batch(sentences[:40]), abs=0.06
    )


def test_an_absent_ngram_is_found_about_once_in_5000_searches(tmp_path):
    random, words = Random(0), [f"w{number}" for number in range(2000)]
    seen = random.choices(words, k=60_000)
    LanguageModel(estimate_ngrams(corpus_of([" ".join(seen)]), 2, 1, compact=True)).save(
        tmp_path / "model"
    )
    asked, bigrams = random.choices(words, k=100_000), set(pairwise(seen))
    model = kenlm.Model(str(tmp_path / "model"))

    def lengths(text):
        return [length for _, length, _ in model.full_scores(" ".join(text))][1:-1]

    assert set(lengths(seen)) == {2}
    pairs = zip(asked, asked[1:], lengths(asked), strict=False)
    assert (
        5 <= sum(length == 2 and (one, other) not in bigrams for one, other, length in pairs) <= 40
    )


def test_the_decoder_scores_phrases_as_whole_sentences_are_scored():
    model, _ = compact_model(1, 4)
    targets = random_sentences(Random(1), 12, longest=5)
    table = PhraseTable.read(
        [f"{at % 4} ||| {each} ||| 1" for at, each in enumerate(targets) if each]
    )
    for each in Decoder(table, model).nbest("0 1 2 3 new 1", 30):
        assert each.features["LM0"][0] == pytest.approx(model.score(each.text) * np.log(10), 1e-4)


def test_it_is_saved_pickled_and_mixed(tmp_path):
    model, _ = compact_model(2, 3)
    pickle.loads(pickle.dumps(model)).save(tmp_path / "model")
    assert b'"format": 2' in (tmp_path / "model").read_bytes()
    loaded = LanguageModel.load(tmp_path / "model")
    assert as_arpa(loaded, tmp_path) == as_arpa(model, tmp_path)
    mixed = mix([loaded, model], weights=[0.5, 0.5]).model
    assert mixed.score("a b c") == pytest.approx(model.score("a b c"), abs=0.05)


def test_threads_change_no_byte():
    one, other = (compact_model(3, 4, threads=each)[0]._to_stored().arrays for each in (1, 3))
    assert all(one[name].tobytes() == other[name].tobytes() for name in one)


def test_without_its_words_it_says_that_it_cannot_be_listed(tmp_path):
    model = LanguageModel(estimate_ngrams(corpus_of(["a b c"]), 2, 1, compact=True))
    with pytest.raises(InputError, match="--storage exact"):
        model.save(tmp_path / "model.arpa")


@pytest.mark.parametrize(
    "name", ["3-grams", "levels", "listed.2-gram words", "listed.3-gram suffixes"]
)
def test_damage_is_an_error(name, tmp_path):
    stored = compact_model(4, 3)[0]._to_stored()
    sound = stored.arrays[name]
    ones = np.frombuffer(b"\xff" * sound.nbytes, sound.dtype).reshape(sound.shape)
    for array in (ones, sound[: len(sound) // 2]):
        with pytest.raises(ModelError, match="damaged"):
            model = LanguageModel._from_stored(
                stored._replace(arrays=stored.arrays | {name: array})
            )
            model.save(tmp_path / "model.arpa")


@pytest.mark.parametrize("width", [1, 7, 17, 32])
def test_numbers_are_packed_lowest_bits_first(width):
    numbers = [Random(index).getrandbits(width) for index in range(37)]
    packed = pack_bits(np.array(numbers, np.uint32), width)
    whole = sum(number << (index * width) for index, number in enumerate(numbers))
    assert int.from_bytes(packed.tobytes(), "little") == whole
    assert unpack_bits(packed, len(numbers), width).tolist() == numbers
