import contextlib
import lzma
import pickle
from random import Random

import pytest

import fastsmt
import lm_oracles as oracle
from fastsmt.lm import LanguageModel

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

ARPA = """\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-99\t<s>\t-0.5
-1\t</s>
-2\ta\t-0.25
-3\tb

\\2-grams:
-0.125\t<s> a
-0.75\ta b

\\end\\
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "my.arpa").write_bytes(text.encode() if isinstance(text, str) else text)
        return LanguageModel.load(tmp_path / "my.arpa")

    return load_text


@pytest.mark.parametrize(
    "text",
    [
        ARPA,
        ARPA.replace("\n", "\r\n"),
        ARPA.replace("\t", "  ").replace("\n", " \n "),
        ARPA.replace("\n", "\n\n"),
        ARPA.replace("\n\n", "\n").strip(),
        ARPA.replace("ngram 1=4", "ngram  1=   4"),
        ARPA.replace("a b", "a b\t-7").replace("-99", "-inf"),
        f"made by\n\\some tool\nngram 9=9\n{ARPA}and more",
        ARPA.encode("utf-16"),
        lzma.compress(ARPA.encode()),
    ],
    ids=range(10),
)
def test_reads_arpa_as_people_have_it(load, text):
    model = load(text)
    assert (model.order, model.counts) == (2, (5, 2))
    assert model.score("a b") == -0.125 - 0.75 - 1
    assert model.score("b a") == -0.5 - 3 - 2 - 0.25 - 1
    assert model.score("new") == -0.5 - 100 - 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no \\data\\ line"),
        (ARPA.replace("2=2", "2=3"), "`ngram 2=3`, but there are 2"),
        (ARPA.replace("1=4", "1=" + "9" * 17), "but there are 4"),
        (ARPA.replace("\\end\\\n", ""), "line 14: the file stops before \\end\\"),
        (ARPA.replace("ngram 2=2\n", ""), "line 10: expected \\end\\"),
        (ARPA.replace("\\2-", "\\3-"), "line 11: expected \\2-grams:"),
        (ARPA.replace("ngram 2", "ngram 3"), "line 3: expected `ngram 2=COUNT`"),
        ("\\data\\\n\\end\\\n", "line 2: expected `ngram 1=COUNT`"),
        (ARPA.replace("a b", "a"), "line 13: expected a log probability, a 2-gram"),
        (ARPA.replace("a b", "a b 0 0"), "line 13: expected a log probability"),
        (ARPA.replace("-3", "nan"), "line 9: expected a log probability"),
        (ARPA.replace("-0.25", "1e99"), "line 8: expected a log probability"),
        (ARPA.replace("a b", "a c"), "line 13: expected only words that the 1-grams list"),
        (ARPA.replace("a b", "<s> a"), "'<s> a' is listed twice"),
        (ARPA.replace("-1\t</s>", "-1\tb"), "'b' is listed twice"),
        (oracle.format_arpa({}, 13), "line 14: expected an order of at most 12"),
        (b"SRILM_BINARY_NGRAM_002\n\0\xff", "an SRILM binary"),
    ],
    ids=range(17),
)
def test_says_what_is_wrong_with_an_arpa_file(load, text, message):
    with pytest.raises(fastsmt.InputError, match=r"my\.arpa") as error:
        load(text)
    assert message in str(error.value)


@pytest.mark.parametrize("seed", range(24))
def test_any_pruning_scores_by_the_back_off_rule(load, seed):
    random, order = Random(seed), 1 + seed % 8
    sentences, share = oracle.random_sentences(random, 30), random.choice([0.05, 0.5, 0.9])
    expected = {
        ngram: (-random.random(), random.choice([0, random.uniform(-1, 1)]) * (len(ngram) < order))
        for ngram in oracle.kneser_ney(sentences, order)
        if len(ngram) == 1 or random.random() < share
    }
    model = load(oracle.format_arpa(expected, order))
    assert sum(model.counts) == len(expected)
    assert oracle.table_flags(model._table) == oracle.expected_flags(expected)
    for sentence in sentences + oracle.random_sentences(random, 30, "ab?c"):
        wanted = oracle.score(expected, order, sentence)
        assert model.score(sentence) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("name", ["model.arpa", "model.arpa.gz", "model.lm"])
def test_saved_scores_are_exactly_the_same(name, tmp_path):
    words = ["<s>", "a", "</s>", "<unk>", "|||", "\\end\\", "&#x3c;s>", "é\u00a0b", "a\rb", "-1"]
    sentences = oracle.random_sentences(Random(1), 400, words)
    model = LanguageModel.train(sentences, order=4)
    model.save(tmp_path / name)
    for copy in (LanguageModel.load(tmp_path / name), pickle.loads(pickle.dumps(model))):
        assert copy.counts == model.counts
        assert list(copy._table.vocabulary) == list(model._table.vocabulary)
        assert list(map(copy.score, sentences)) == list(map(model.score, sentences))
    assert model.counts[0] == len(words) + 3
    assert model.score("<unk>") > model.score("unknown")


def test_words_of_any_length_that_differ_in_one_byte_stay_apart(load):
    words = [f"{'x' * size}{last}" for size in range(20) for last in ["a", "b", "\x01", "é", "!"]]
    expected = {(word,): (-index, 0) for index, word in enumerate(["<s>", "</s>", *words])}
    expected |= {(first, second): (-0.5, 0) for first in words[::3] for second in words[::2]}
    model = load(oracle.format_arpa(expected, 2))
    assert oracle.table_flags(model._table).keys() == {("<unk>",), *expected}


def test_fillers_are_not_written(load, tmp_path):
    unigrams = {(word,): (-1, -0.5) for word in ["<unk>", "<s>", "</s>", "a", "b"]}
    pruned = {**unigrams, ("a", "b", "a"): (-0.25, 0)}
    load(oracle.format_arpa(pruned, 3)).save(tmp_path / "again.arpa")
    assert oracle.parse_arpa((tmp_path / "again.arpa").read_text()) == pruned
    assert LanguageModel.load(tmp_path / "again.arpa").counts == (5, 0, 1)


def test_damaged_binary_files_give_errors_or_numbers(load, tmp_path):
    load(ARPA).save(tmp_path / "whole.lm")
    whole, random, refused = (tmp_path / "whole.lm").read_bytes(), Random(0), 0
    for trial in range(150):
        damaged = bytearray(whole)
        for _ in range(3):
            damaged[random.randrange(8, len(whole))] = random.randrange(256)
        path = tmp_path / f"{trial}.lm"
        path.write_bytes(damaged)
        try:
            model = LanguageModel.load(path)
        except fastsmt.ModelError as error:
            refused += path.name in str(error)
            continue
        assert isinstance(model.score("a b b new"), float)
        with contextlib.suppress(fastsmt.ModelError):
            model.save(tmp_path / "damaged.arpa")
    assert 0 < refused < 150


def test_missing_and_short_files(load, tmp_path):
    with pytest.raises(fastsmt.MissingFileError, match="nothing"):
        LanguageModel.load(tmp_path / "nothing")
    load(ARPA).save(tmp_path / "whole.lm")
    (tmp_path / "short.lm").write_bytes((tmp_path / "whole.lm").read_bytes()[:-100])
    with pytest.raises(fastsmt.ModelError, match=r"short\.lm"):
        LanguageModel.load(tmp_path / "short.lm")
