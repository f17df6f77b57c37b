import pickle
import random

import numpy as np
import pytest

import fastsmt
from _fastsmt.support.errors import InputError, ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._links import read_links
from fastsmt.decoding import Decoder
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._extract import extract_table
from fastsmt.phrases._indexing import index_table
from fastsmt.phrases._refining import smooth_by_good_turing


def random_corpus(seed):
    """Sentences with unlinked words, words with several links, and links far apart."""
    rng = random.Random(seed)
    sources, targets, links = [], [], []
    for _ in range(25):
        size = rng.choice([1, 3, 6, 9, 45])
        sources.append(" ".join(rng.choices("abcde", k=size)))
        targets.append(" ".join(rng.choices("vwxyz", k=size)))
        near = {(i, min(i + rng.randrange(2), size - 1)) for i in range(size) if rng.random() < 0.8}
        links.append(sorted(near | {(rng.randrange(size), rng.randrange(size)) for _ in range(2)}))
    source, target = (Corpus.encode(Lines.from_strings(side)) for side in (sources, targets))
    phrases = {
        " ".join(words[start : start + length])
        for words in map(str.split, sources)
        for start in range(len(words))
        for length in range(1, 9)
    }
    return (source, target, read_links(links, source, target)), sorted(phrases)


@pytest.mark.parametrize(
    "options",
    [{}, {"tight": True}, {"max_phrase_length": 32}, {"reordering_smoothing": "overall"}],
)
def test_without_sampling_it_equals_the_tree(options):
    corpus, phrases = random_corpus(len(str(options)))
    tree = extract_table(*corpus, **options)
    smooth_by_good_turing(tree, 1)
    table = index_table(*corpus, **options, good_turing=True, sample_size=0)
    assert (table.pair_count, table.occurrences) == (tree.pair_count, tree.occurrences)
    assert table.word_counts().tolist() == tree.word_counts().tolist()
    table, tree = PhraseTable(table), PhraseTable(tree)
    for phrase in [*"abcde", *phrases[::5], "", "unknown a"]:
        for ours, theirs in zip(
            sorted(table.lookup(phrase)), sorted(tree.lookup(phrase)), strict=True
        ):
            assert (ours.target, ours.links) == (theirs.target, theirs.links)
            assert ours.counts == theirs.counts
            assert ours.scores == pytest.approx(theirs.scores, rel=0.01)
            assert ours.reordering == pytest.approx(theirs.reordering, rel=1e-5)


def test_a_sample_is_spread_over_the_occurrences_and_scaled_up():
    sides = ["a b"] * 600 + ["a c"] * 400, ["x y"] * 600 + ["w z"] * 400
    source, target = (Corpus.encode(Lines.from_strings(side)) for side in sides)
    links = read_links([[(0, 0), (1, 1)]] * 1000, source, target)
    table = PhraseTable(index_table(source, target, links, sample_size=10))
    rarer, commoner = sorted(table.lookup("a"))
    assert (rarer.scores[2], commoner.scores[2]) == pytest.approx((0.4, 0.6))
    assert (rarer.counts, commoner.counts) == ((400, 1000, 301), (600, 1000, 501))


def test_damaged_arrays_give_only_known_words_or_an_error():
    corpus, phrases = random_corpus(0)
    stored = index_table(*corpus).to_stored()
    rng = np.random.default_rng(0)
    for name in [name for name in stored.arrays if name.startswith(("source.", "target."))]:
        array = stored.arrays[name].copy()
        junk = [-(2**31), -40, -2, -1, 0, 3, 500, len(array), 2**31 - 2, 2**31 - 1]
        array[rng.integers(len(array), size=100)] = rng.choice(junk, 100).astype(array.dtype)
        table = PhraseTable._from_stored(stored._replace(arrays=stored.arrays | {name: array}))
        targets = [pair.target for phrase in phrases[::20] for pair in table.lookup(phrase)]
        assert set(" ".join(targets)) <= set("vwxyz ")
        assert Decoder(table).translate("a b c d e a")
    with pytest.raises(ModelError, match="damaged"):
        short = {"source.order": stored.arrays["source.order"][1:]}
        PhraseTable._from_stored(stored._replace(arrays=stored.arrays | short))


@pytest.fixture(scope="module")
def folder(phrasebook, tmp_path_factory):
    folder = tmp_path_factory.mktemp("on-demand") / "model"
    train, dev = phrasebook / "train.tsv", phrasebook / "dev.tsv"
    fastsmt.train(train, dev=dev, table="suffix-array").save(folder)
    return folder


def test_it_translates_as_well_as_the_tree(folder, demo_model, phrasebook):
    pairs = [line.split("\t") for line in (phrasebook / "test.tsv").read_text("utf-8").splitlines()]
    sources, references = map(list, zip(*pairs, strict=True))
    model = fastsmt.load(folder)
    ours = model.translate_batch(sources, threads=2)
    theirs = fastsmt.load(demo_model).translate_batch(sources)
    bleu = [fastsmt.metrics.score(each, references).score for each in (ours, theirs)]
    assert bleu[0] > bleu[1] - 3
    assert pickle.loads(pickle.dumps(model)).translate_batch(sources, threads=1) == ours


def test_glossary_and_learning(folder):
    model = fastsmt.load(folder)
    assert "Rex" in model.translate("Je vois le chien.", glossary={"chien": "Rex"})
    model.learn("Je vois le zorglub.", "I see the wombat.")
    assert model.translate("Je vois le zorglub.") == "I see the wombat."
    assert "wombat" in model.translate("Où est le zorglub ?")


def test_commands(cli, folder, phrasebook, tmp_path):
    arguments = "--table", "suffix-array", "--no-tune", "-o", tmp_path / "model"
    assert "extracted on demand" in str(cli("train", phrasebook / "train.tsv", *arguments))
    assert "suffix array" in str(cli("inspect", folder))
    assert "le ||| the |||" in str(cli("inspect", folder, "--phrase", "le"))
    assert "--table suffix-array" in str(cli("export", folder, tmp_path / "moses"))
    assert not (tmp_path / "moses").exists()


@pytest.mark.parametrize(
    ("choice", "name"),
    [
        ({"prune": "significance"}, "--prune"),
        ({"estimator": "em"}, "--estimator"),
        ({"keep_corpus": False}, "--no-corpus"),
    ],
)
def test_what_needs_the_tree_is_refused(choice, name):
    with pytest.raises(InputError, match=name):
        fastsmt.train(["a"], ["x"], table="suffix-array", **choice)
