import inspect
import itertools
import math
import pickle
import random
import warnings
from collections import defaultdict

import pytest

import fastsmt
from fastsmt.compat import nltk as ours
from fastsmt.lm import LanguageModel

theirs = pytest.importorskip("nltk.translate")
gdfa = pytest.importorskip("nltk.translate.gdfa")
phrase_based = pytest.importorskip("nltk.translate.phrase_based")

TARGET_WORDS = ["x", "y", "猫", "|||", "[X]", "&#x7c;", "&amp;"]


def random_links(generator, rows, columns):
    count = generator.randint(0, max(rows, columns))
    return {(generator.randrange(rows), generator.randrange(columns)) for _ in range(count)}


def spell(links):
    return " ".join(f"{i}-{j}" for i, j in links)


@pytest.mark.parametrize(
    "name",
    [
        *("AlignedSent", "Alignment", "IBMModel1", "PhraseTable", "StackDecoder"),
        *("grow_diag_final_and", "phrase_extraction"),
    ],
)
def test_signatures_are_nltks(name):
    def parameters(function):
        return [(p.name, p.default) for p in inspect.signature(function).parameters.values()]

    real = (vars(gdfa) | vars(phrase_based) | vars(theirs))[name]
    assert parameters(getattr(ours, name)) == parameters(real)
    for member, method in vars(getattr(ours, name)).items():
        if inspect.isfunction(method) and not member.startswith("_"):
            assert parameters(method) == parameters(getattr(real, member))


def test_alignments_behave_as_nltks():
    def observe(module, links):
        alignment = module.Alignment(links)
        pair = module.AlignedSent(["it's", "b\x1b", *"cd"], ["long" * 6, *"xyz"], alignment)
        shown = [show(each) for show in (str, repr) for each in (alignment, pair, pair.invert())]
        ranges = alignment.range(), alignment.range([0, 2]), sorted(alignment[1])
        return shown, ranges, module.Alignment.fromstring(str(alignment))

    generator = random.Random(0)
    for _ in range(50):
        links = [*random_links(generator, 4, 4), (2, None), (3, 1, True)]
        assert observe(ours, links) == observe(theirs, links)


@pytest.mark.parametrize("link", [(1, 0), (0, 1), (-1, 0)])
def test_an_alignment_must_fit_its_pair(link):
    with pytest.raises(IndexError, match="outside boundary"):
        ours.AlignedSent(["a"], ["x"], ours.Alignment([link]))


def random_bitext(module, seed):
    generator = random.Random(seed)

    def sentence():
        return generator.choices([*"abcdefgh", "a b", "", 7], k=generator.randint(0, 7))

    return [module.AlignedSent(sentence(), sentence()) for _ in range(25)]


def assert_same_table(model, real):
    assert (model.src_vocab, model.trg_vocab) == (real.src_vocab, real.trg_vocab)
    for t, s in itertools.product([*real.trg_vocab, "new"], [*real.src_vocab, "new"]):
        assert model.translation_table[t][s] == pytest.approx(real.translation_table[t][s], 1e-4)


@pytest.mark.parametrize("iterations", [0, 1, 5])
@pytest.mark.parametrize("seed", range(5))
def test_model_1_equals_nltks(seed, iterations):
    pairs, real_pairs = random_bitext(ours, seed), random_bitext(theirs, seed)
    model, real = ours.IBMModel1(pairs, iterations), theirs.IBMModel1(real_pairs, iterations)
    assert_same_table(model, real)
    assert [pair.alignment for pair in pairs] == [pair.alignment for pair in real_pairs]

    model, pairs = pickle.loads(pickle.dumps((model, pairs)))
    model.train(pairs)
    real.train(real_pairs)
    assert_same_table(model, real)
    new, real_new = (theirs.AlignedSent(["a", "new", "b"], ["c", "new", "d"]) for _ in range(2))
    model.align(new)
    real.align(real_new)
    assert new.alignment == real_new.alignment
    sides = [None, "a"], ["b", "b", "c"]
    assert model.prob_all_alignments(*sides) == pytest.approx(
        real.prob_all_alignments(*sides), 1e-4
    )
    info = theirs.ibm_model.AlignmentInfo((0, 1, 0), (None, "a"), ("UNUSED", "b", "c"), None)
    assert model.prob_t_a_given_s(info) == pytest.approx(real.prob_t_a_given_s(info), 1e-4)


def test_model_1_starts_from_a_given_table():
    def train(module):
        table = defaultdict(lambda: defaultdict(lambda: 0.1))
        table["a"]["b"] = 0.9
        return module.IBMModel1(random_bitext(module, 0), 2, {"translation_table": table})

    assert_same_table(train(ours), train(theirs))


def textbook_symmetrisation(forward, reverse):
    links = forward & reverse

    def unlinked(i, j):
        return all(i != k for k, _ in links) + all(j != k for _, k in links)

    for _ in forward | reverse:
        for i, j in sorted(forward | reverse):
            if unlinked(i, j) and any(abs(i - k) <= 1 and abs(j - m) <= 1 for k, m in links):
                links.add((i, j))
    for link in [*sorted(forward), *sorted(reverse)]:
        if unlinked(*link) == 2:
            links.add(link)
    return sorted(links)


def test_symmetrisation_is_the_textbooks():
    generator = random.Random(0)
    for _ in range(200):
        shared = random_links(generator, 6, 7)
        forward, reverse = (shared | random_links(generator, 6, 7) for _ in range(2))
        links = ours.grow_diag_final_and(6, 7, spell(forward), spell(reverse))
        assert links == textbook_symmetrisation(forward, reverse)


def test_nltks_faults_are_not_copied():
    directions = 2, 2, "0-0 1-1", "0-0 0-1 1-1"
    assert gdfa.grow_diag_final_and(*directions) == [(0, 0), (0, 1), (1, 1)]
    assert ours.grow_diag_final_and(*directions) == [(0, 0), (1, 1)]
    cut_short = "a", "x y", [(0, 0), (0, 1)], 1
    assert phrase_based.phrase_extraction(*cut_short) == {((0, 1), (0, 1), "a", "x")}
    assert ours.phrase_extraction(*cut_short) == set()
    too_long = "a", "x y", [(0, 0)], 1
    assert ((0, 1), (0, 2), "a", "x y") in phrase_based.phrase_extraction(*too_long)
    assert ours.phrase_extraction(*too_long) == {((0, 1), (0, 1), "a", "x")}


def test_extraction_is_nltks_unlimited_answer_filtered_by_length():
    generator = random.Random(0)
    for size in [*range(1, 9)] * 10 + [45] * 3:
        lengths = size, size + generator.randint(0, 3)
        texts = [" ".join(generator.choices(TARGET_WORDS, k=length)) for length in lengths]
        links = [*random_links(generator, *lengths)]
        every = phrase_based.phrase_extraction(*texts, links)
        assert ours.phrase_extraction(*texts, links) == every
        for limit in (1, 3, 40):
            short = {pair for pair in every if all(b - a <= limit for a, b in pair[:2])}
            assert ours.phrase_extraction(*texts, links, limit) == short


def test_empty_input():
    assert ours.phrase_extraction("", "", []) == set()
    assert ours.phrase_extraction("a", "x", ours.Alignment([(0, None)])) == set()
    assert ours.grow_diag_final_and(0, 0, "", "") == []
    assert ours.IBMModel1([], 2).trg_vocab == set()


@pytest.mark.parametrize(
    ("function", "arguments", "named"),
    [
        (ours.grow_diag_final_and, (1, 1, "0-0", "0-5"), "f2e"),
        (ours.grow_diag_final_and, (1, 1, [(0, 0)], "0-0"), "e2f"),
        (ours.phrase_extraction, ("a", "x", [(0, 3)]), "0-3"),
        (ours.phrase_extraction, ("a " * 300, "x", []), "max_phrase_length"),
        (ours.IBMModel1, ([], 1, {}), "translation_table"),
        (ours.IBMModel1, ([ours.AlignedSent(["a"] * 5000, ["x"])], 1), "4096"),
        (ours.StackDecoder, (ours.PhraseTable(), {}), "language_model.*dict"),
        (type("Mine", (ours.StackDecoder,), {"future_score": id}), (None, None), "future_score"),
    ],
)
def test_bad_arguments_are_refused_by_name(function, arguments, named):
    with pytest.raises(fastsmt.Error, match=named):
        function(*arguments)


@pytest.fixture(scope="module")
def model():
    generator = random.Random(0)
    text = [" ".join(generator.choices(TARGET_WORDS, k=5)) for _ in range(30)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of so little text
        return LanguageModel.train(text, order=2)


class ModelForNltk:
    """Our model behind NLTK's interface."""

    def __init__(self, model):
        self.model = model

    def probability(self, phrase):
        return 0

    def probability_change(self, hypothesis, phrase):
        words = hypothesis.translation_so_far()
        before, after = (self.model.score(" ".join(each)) for each in (words, [*words, *phrase]))
        return (after - before) * math.log(10)


class ChargingFirstJump(theirs.StackDecoder):
    def distortion_score(self, hypothesis, span):
        if hypothesis.src_phrase_span:
            return super().distortion_score(hypothesis, span)
        return span[0] * math.log(self.distortion_factor)


@pytest.mark.parametrize("seed", range(25))
def test_the_decoder_finds_nltks_best_translation(model, seed):
    generator = random.Random(seed)
    sentence = ("a", "b c", "|")
    decoder = ours.StackDecoder(ours.PhraseTable(), model)
    real = ChargingFirstJump(theirs.PhraseTable(), ModelForNltk(model))
    for start, end in [*itertools.combinations(range(4), 2)] * 2:
        target = tuple(generator.choices(TARGET_WORDS, k=generator.randint(0, 3)))
        log_prob = -generator.uniform(0, 3) - 200 * (end - start) * (seed % 2)
        for each in (decoder, real):
            each.phrase_table.add(sentence[start:end], target, log_prob)
    penalty, factor = generator.uniform(-3, 1), generator.uniform(0.5, 1)
    for each in (decoder, real):
        each.word_penalty, each.distortion_factor, each.stack_size = penalty, factor, 1000
    assert decoder.phrase_table.src_phrases == real.phrase_table.src_phrases
    assert decoder.find_all_src_phrases(sentence) == real.find_all_src_phrases(sentence)
    assert (
        pickle.loads(pickle.dumps(decoder.phrase_table)).src_phrases
        == real.phrase_table.src_phrases
    )
    assert decoder.translate(sentence) == real.translate(sentence)


def test_the_decoder_never_copies_a_word(model):
    decoder = ours.StackDecoder(ours.PhraseTable(), model)
    decoder.phrase_table.add(("a", "b"), ("x",), -5000)
    decoder.phrase_table.add(("a",), ("y",), 0)
    decoder.stack_size, decoder.beam_threshold, decoder.distortion_factor = 1, 0.5, 0
    assert decoder.translate([]) == []
    assert decoder.translate(["a", "b", "a"]) == ["x", "y"]
    for sentence in (["a", "c"], ["c"]):
        with pytest.warns(UserWarning, match="Unable to translate all words"):
            assert decoder.translate(sentence) == []
    decoder.phrase_table.add(("c",), ("z",), -1)
    assert decoder.translate(["a", "c"]) == ["y", "z"]
    decoder.phrase_table.add(("c",), ("two words",), -1)
    with pytest.raises(fastsmt.InputError, match="trg_phrase"):
        decoder.translate(["c"])
