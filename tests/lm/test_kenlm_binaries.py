"""KenLM's binary files.

kenlm/model.arpa is a model of random text, some of whose 4-grams lack their suffix. KenLM's
build_binary made the other files there from it, with the options below.
"""

import gzip
import itertools
import pickle
import shutil
from pathlib import Path
from random import Random

import pytest

import fastsmt
import lm_oracles
from fastsmt.compat import kenlm
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel, mix
from fastsmt.phrases import PhraseTable
from peers import package

FOLDER = Path(__file__).with_name("kenlm")
EXACT = {
    "probing": "probing",
    "rest-costs": "-r LOWER_ORDERS probing",
    "trie": "trie",
    "compressed": "-a 22 trie",
    "no-words": "-v trie",
}
ALL = EXACT | {"quantised": "-q 6 -b 5 trie", "quantised-compressed": "-q 8 -a 3 trie"}
WORDS = [*"abcdef", "été", "a-word-of-twenty-bytes", "8-bytes!", "unknown"]
SENTENCES = [*lm_oracles.random_sentences(Random(2), 300, WORDS), " ".join(WORDS)]
INI = """\
[feature]
UnknownWordPenalty
WordPenalty
Distortion
PhraseDictionaryMemory name=TM0 num-features=1 path=phrases input-factor=0 output-factor=0
KENLM name=LM0 factor=0 path={} order=4
[weight]
UnknownWordPenalty0= 1
WordPenalty0= -1
Distortion0= 0.05
TM0= 0.2
LM0= 0.5
"""


def binary(name):
    return FOLDER / f"{name}.bin"


@pytest.mark.parametrize("name", ALL)
def test_scores_follow_the_back_off_rule(name):
    ngrams = lm_oracles.parse_arpa((FOLDER / "model.arpa").read_text("utf-8"))
    expected = [lm_oracles.score(ngrams, 4, each) for each in SENTENCES]
    expected = pytest.approx(expected, abs=1e-4 if name in EXACT else 0.5)
    model = LanguageModel.load(binary(name))
    assert model.score_batch(SENTENCES) == expected
    assert kenlm.Model(binary(name)).score_batch(SENTENCES) == expected
    assert (model.order, model.counts[0]) == (4, sum(len(each) == 1 for each in ngrams))


@pytest.mark.parametrize("name", ALL)
def test_every_query_equals_the_real_package(name):
    def answers(module):
        model, states, found = module.Model(str(binary(name))), {}, []
        for sentence, bos in itertools.product([*SENTENCES, "<s> a <unk> <UNK> </s> a"], (0, 1)):
            found += [
                model.score(sentence, bos),
                *itertools.chain(*model.full_scores(sentence, bos)),
            ]
            model.NullContextWrite(state := module.State())
            for word in sentence.split():
                found += [model.BaseScore(state, word, state := module.State()), word in model]
                found.append(states.setdefault(state, len(states)))
        return [float(each) for each in found]

    assert answers(kenlm) == pytest.approx(answers(package("kenlm")), abs=1e-5)


@pytest.fixture
def system(tmp_path):
    """What writes a moses.ini for a language model."""
    random = Random(3)
    pairs = [
        f"{source} ||| {' '.join(random.choices(WORDS[:5], k=length))}"
        for source in "pqrs"
        for length in (1, 1, 2, 3, 4)
    ]
    lines = (f"{pair} ||| {random.uniform(0.1, 1)}\n" for pair in dict.fromkeys(pairs))
    (tmp_path / "phrases").write_text("".join(lines))
    (tmp_path / "input").write_bytes("p q r s\ns été p x q\nr r a\n".encode())

    def write(model):
        (tmp_path / "moses.ini").write_text(INI.format(shutil.copy(model, tmp_path)), "utf-8")
        return tmp_path / "moses.ini"

    return write


@pytest.mark.parametrize("name", ["probing", "compressed"])
def test_the_decoder_gives_what_it_does_with_the_arpa_file(system, tmp_path, name):
    system(binary(name))
    table, lines = PhraseTable.read(tmp_path / "phrases"), (tmp_path / "input").read_text("utf-8")
    found, expected = (
        [
            each
            for line in lines.splitlines()
            for each in Decoder(table, LanguageModel.load(path)).nbest(line, 20, beam=1000)
        ]
        for path in (binary(name), FOLDER / "model.arpa")
    )
    assert [each.score for each in found] == pytest.approx(
        [each.score for each in expected], abs=1e-4
    )
    assert found[0].text == expected[0].text


@pytest.mark.parametrize("name", ["probing", "quantised-compressed"])
def test_moses_import_and_export(cli, system, tmp_path, name):
    text, model, out = tmp_path / "input", tmp_path / "model", tmp_path / "out"
    expected = cli("moses", "-f", system(binary(name)), "-i", text).out.split()
    assert len(expected) > 11 and cli("import", tmp_path / "moses.ini", "-o", model).status == 0
    (tmp_path / binary(name).name).unlink()
    assert cli("translate", model, text).out.split() == expected
    assert pickle.loads(pickle.dumps(fastsmt.load(model))).translate("r r a") in " ".join(expected)
    assert cli("inspect", model).status == cli("export", model, out).status == 0
    assert cli("moses", "-f", out / "moses.ini", "-i", text).out.split() == expected


def test_lm_score_and_saving(cli, tmp_path):
    (text := tmp_path / "text").write_bytes("a b été <s>\n\nf ?\n".encode())
    LanguageModel.load(binary("trie")).save(tmp_path / "ours")
    outputs = {
        cli("lm", "score", path, text)
        for path in (FOLDER / "model.arpa", binary("trie"), tmp_path / "ours")
    }
    assert len(outputs) == 1 and outputs.pop().status == 0


def test_reading_into_memory(tmp_path):
    config = kenlm.Config()
    config.load_method = kenlm.LoadMethod.READ
    model = kenlm.Model(path := shutil.copy(binary("trie"), tmp_path), config)
    Path(path).write_bytes(b"")
    assert model.score("a b") == kenlm.Model(binary("trie")).score("a b")


def test_what_needs_a_list_of_the_ngrams_is_refused(tmp_path):
    with pytest.raises(fastsmt.InputError, match="can only be queried"):
        LanguageModel.load(binary("probing")).save(tmp_path / "a.arpa")
    with pytest.raises(fastsmt.InputError, match="can only be queried"):
        mix([binary("probing"), binary("trie")], held_out=["a b"])


def changed(at, value):
    return lambda data: data[:at] + bytes([value]) + data[at + 1 :]


@pytest.mark.parametrize(
    ("name", "spoil", "problem"),
    [
        ("trie", lambda data: data.replace(b"version 5", b"version 6"), "format has version 6"),
        (
            "trie",
            lambda data: data.replace(b"format version", b"incomplete\n\0\0\0"),
            "never finished",
        ),
        ("trie", changed(96, 9), "unknown kind"),
        ("trie", changed(104, 7), "layout has version 7"),
        ("trie", changed(88, 13), "of order 13"),
        ("trie", changed(116, 3), "damaged"),
        ("probing", changed(124, 99), "damaged"),
        ("probing", changed(144, 1), "vocabulary has version 1"),
        ("probing", gzip.compress, "unpack it"),
    ],
)
def test_a_damaged_file_is_a_clear_error(tmp_path, name, spoil, problem):
    (path := tmp_path / "spoilt").write_bytes(spoil(binary(name).read_bytes()))
    with pytest.raises(fastsmt.Error, match=f"spoilt.*KenLM binary.*{problem}"):
        LanguageModel.load(path)


@pytest.mark.parametrize("name", ALL)
def test_a_file_that_is_cut_short_anywhere_is_refused(tmp_path, name):
    data = binary(name).read_bytes()
    for size in [*range(8, len(data), 97), len(data) - 1]:
        (tmp_path / str(size)).write_bytes(data[:size])
        with pytest.raises(OSError, match="KenLM binary"):
            kenlm.Model(tmp_path / str(size))
