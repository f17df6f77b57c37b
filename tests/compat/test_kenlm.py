import copy
import itertools
import lzma
import operator
import pickle
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

import fastsmt
import lm_oracles
import peers
from fastsmt.compat import kenlm
from fastsmt.lm import LanguageModel

ODD_SENTENCES = [
    *("", " ", "<s> the <s> the", "the </s> the </s>", "<unk> of <UNK> the", "été of\xa0the"),
    *("of\tthe\rof\vthe\fof\nthe ", b"of the \xff", "it &apos;s it 's &quot; \"", "of the " * 300),
]
ENDS = list(itertools.product([True, False], repeat=2))
SENTENCES = lm_oracles.random_sentences(Random(2), 100, "abcdefghij?")


@pytest.fixture(scope="module")
def ngrams():
    """A 4-gram model that lacks a third of its trigrams, even suffixes of 4-grams."""
    random = Random(1)
    full = lm_oracles.kneser_ney(lm_oracles.random_sentences(random, 300), 4)
    return {key: value for key, value in full.items() if len(key) != 3 or random.random() < 0.67}


@pytest.fixture(scope="module", params=["model.arpa", "model.lm"])
def model(request, ngrams, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kenlm")
    (folder / "model.arpa").write_text(lm_oracles.format_arpa(ngrams, 4))
    LanguageModel.load(folder / "model.arpa").save(folder / "model.lm")
    return kenlm.Model(folder / request.param)


@pytest.fixture(scope="module", params=["4gram", "4gram-prune-0-0-1"])
def both(request, reference, tmp_path_factory):
    peer = peers.package("kenlm")
    path = tmp_path_factory.mktemp("kenlm") / "model.arpa"
    path.write_bytes(lzma.decompress((reference / f"lm/{request.param}.arpa.xz").read_bytes()))
    return (kenlm, kenlm.Model(path)), (peer, peer.Model(str(path)))


@pytest.fixture(scope="module")
def text(data, reference):
    files = data / "europarl/test.en", reference / "extract/corpus.en"
    return [line for file in files for line in file.read_text("utf-8").splitlines()[:150]]


def walk(package, model, sentence):
    """Each word's full score, and the state after it."""
    state = package.State()
    model.BeginSentenceWrite(state)
    for word in [*sentence.split(), "</s>"]:
        before, state = state, package.State()
        result = model.BaseFullScore(before, word, state)
        assert model.BaseScore(before, word, package.State()) == result.log_prob
        yield (result.log_prob, result.ngram_length, result.oov), state


def write_unigrams(path, words):
    ngrams = {(word,): (-index, 0) for index, word in enumerate(["<s>", "</s>", *words])}
    path.write_text(lm_oracles.format_arpa(ngrams, 1))
    return path


def test_scores_equal_the_oracle(model, ngrams):
    for sentence in SENTENCES:
        expected = lm_oracles.score(ngrams, 4, sentence)
        scores = list(model.full_scores(sentence))
        assert model.score(sentence) == pytest.approx(expected, abs=1e-4)
        assert model.perplexity(sentence) == pytest.approx(10 ** (-expected / len(scores)), 1e-4)
        assert sum(score for score, _, _ in scores) == pytest.approx(expected, abs=1e-4)
        assert [oov for *_, oov in scores[:-1]] == [(w,) not in ngrams for w in sentence.split()]
        assert [result for result, _ in walk(kenlm, model, sentence)] == scores


def test_markers_in_text_are_the_markers(model):
    assert model.score("a b </s>", eos=False) == model.score(b"a\rb")
    assert model.score("a <unk>") == model.score("a ?")
    assert [word in model for word in ("<s>", b"</s>", "<unk>", "")] == [True, True, False, False]


@pytest.mark.parametrize(("bos", "eos"), ENDS)
def test_sentences_equal_the_peer(both, text, bos, eos):
    (_, ours), (_, theirs) = both
    for sentence in [*text, *ODD_SENTENCES]:
        expected = theirs.score(sentence, bos, eos)
        assert ours.score(sentence, bos, eos) == pytest.approx(expected, abs=1e-4)
        assert ours.perplexity(sentence) == pytest.approx(theirs.perplexity(sentence), 1e-4)
        found, expected = ([*itertools.chain(*m.full_scores(sentence, bos, eos))] for _, m in both)
        assert found == pytest.approx(expected, abs=1e-4)
        assert all((word in ours) == (word in theirs) for word in sentence.split())
    assert (ours.order, ours.path, repr(ours)) == (theirs.order, theirs.path, repr(theirs))


def test_the_same_states_are_equal_as_in_the_peer(both, text):
    def first_equal_states(package, model):
        first = {}
        steps = (step for sentence in text for step in walk(package, model, sentence))
        return [(first.setdefault(state, len(first)), result[1:]) for result, state in steps]

    assert first_equal_states(*both[0]) == first_equal_states(*both[1])


def test_states_are_ordered_copied_and_pickled(model):
    states = sorted({state for line in SENTENCES[:10] for _, state in walk(kenlm, model, line)})
    comparisons = operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt
    for (i, left), (j, right) in itertools.product(enumerate(states), repeat=2):
        assert all(compare(left, right) == compare(i, j) for compare in comparisons)
    state = states[-1]
    for twin in copy.copy(state), copy.deepcopy(state), pickle.loads(pickle.dumps(state)):
        assert twin == state != "a state"
        assert hash(twin) == hash(state)
        assert model.BaseScore(twin, "?", twin) == model.BaseScore(state, "?", kenlm.State())
        model.NullContextWrite(twin)
        assert twin == kenlm.State() != state


@pytest.mark.parametrize(("bos", "eos"), ENDS)
def test_a_batch_equals_single_calls(model, bos, eos):
    sentences = [*SENTENCES, *ODD_SENTENCES] * 25
    expected = [model.score(sentence, bos, eos) for sentence in sentences]
    assert model.score_batch(iter(sentences), bos, eos, threads=3) == expected
    assert model.score_batch([]) == []


def test_our_own_model_scores_batches(model):
    own = LanguageModel.load(model.path.decode())
    assert own.score_batch(SENTENCES * 25, threads=3) == [*map(own.score, SENTENCES)] * 25
    assert own.score_batch([]) == []


def test_threads_pickles_and_load_methods_agree(model):
    config = kenlm.Config()
    config.load_method = kenlm.LoadMethod.READ
    models = [model, model, pickle.loads(pickle.dumps(kenlm.LanguageModel(model.path, config)))]
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda each: each.score_batch(SENTENCES), models))
    assert results == [[model.score(sentence) for sentence in SENTENCES]] * 3


def test_arpa_words_are_taken_as_they_are_spelt(tmp_path):
    model = kenlm.Model(write_unigrams(tmp_path / "a.arpa", ["&#x7c;", "|", "&apos;s", "<UNK>"]))
    scores = list(model.full_scores("&#x7c; | &apos;s 's", eos=False))
    assert scores == [(-2, 1, False), (-3, 1, False), (-4, 1, False), (-5, 1, True)]


def test_a_binary_model_knows_both_spellings(tmp_path):
    LanguageModel.load(write_unigrams(tmp_path / "a.arpa", ["&#x7c;"])).save(tmp_path / "a.lm")
    assert kenlm.Model(tmp_path / "a.lm").score("&#x7c; |", eos=False) == -4


def test_bad_arguments_are_refused(model, tmp_path):
    with pytest.raises(AttributeError, match="probing_multiplier is not supported"):
        kenlm.Config().probing_multiplier = 2
    with pytest.raises(fastsmt.InputError, match="load_method"):
        kenlm.Config().load_method = 9
    (tmp_path / "theirs.bin").write_bytes(b"mmap lm http")
    for name, message in ("theirs.bin", "KenLM binary"), ("missing.arpa", "missing.arpa"):
        with pytest.raises(OSError, match=message):
            kenlm.Model(tmp_path / name)
    for call in model.score, model.score_batch, model.BeginSentenceWrite, kenlm.Model:
        with pytest.raises(TypeError):
            call(None)
    with pytest.raises(TypeError, match="must be a list"):
        model.score_batch("a b")
    with pytest.raises(fastsmt.InputError, match="not loaded"):
        kenlm.Model.__new__(kenlm.Model).score("a")
