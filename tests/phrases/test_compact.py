import math
import pickle
import random

import numpy as np
import pytest

from _fastsmt.support.errors import ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._links import read_links
from fastsmt.decoding import Decoder
from fastsmt.phrases import PhraseTable, _compact, _compacting
from fastsmt.phrases._compacting import compact_table
from fastsmt.phrases._extract import extract_table
from fastsmt.phrases._refining import smooth_by_good_turing

ALL = 10**6


def random_text(seed, sizes=(1, 3, 6, 9, 45)):
    """Sentences with unlinked words, words with several links, and links far apart."""
    rng = random.Random(seed)
    sources, targets, links = [], [], []
    for _ in range(30):
        size = rng.choice(sizes)
        sources.append(" ".join(rng.choices(["a", "b", "a!", "|", "é"], k=size)))
        targets.append(" ".join(rng.choices("vwxyz", k=size + rng.randrange(3))))
        near = {(i, min(i + rng.randrange(2), size - 1)) for i in range(size) if rng.random() < 0.8}
        links.append(sorted(near | {(rng.randrange(size), rng.randrange(size)) for _ in range(2)}))
    return sources, targets, links


def encoded(sources, targets, links):
    source, target = (Corpus.encode(Lines.from_strings(side)) for side in (sources, targets))
    return source, target, read_links(links, source, target)


def phrases_of(sources):
    spans = ((words, start) for words in map(str.split, sources) for start in range(len(words)))
    return sorted({" ".join(words[at : at + size]) for words, at in spans for size in range(1, 9)})


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(_compacting, "_SENTENCES_A_CHUNK", 4)
    monkeypatch.setattr(_compacting, "_RANKS_A_CHUNK", 16)
    monkeypatch.setattr(_compact, "_WORDS_A_TREE", 50)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tight": True},
        {"max_phrase_length": 1},
        {"max_phrase_length": 32},
        {"reordering_smoothing": "overall"},
    ],
)
def test_uncut_it_is_the_tree_but_for_rounding(options, small_chunks):
    text = random_text(len(str(options)))
    tree = extract_table(*encoded(*text), **options)
    smooth_by_good_turing(tree, 1)
    table = compact_table(*encoded(*text), **options, good_turing=True, most_pairs=ALL, rare=5)
    assert table.occurrences == tree.occurrences
    assert table.pair_count == pytest.approx(tree.pair_count, rel=0.01)
    assert table.word_counts().tolist() == tree.word_counts().tolist()
    table, tree = PhraseTable(table), PhraseTable(tree)
    for phrase in ["a", "b", *phrases_of(text[0])[::5], "", "unknown a", "a unknown"]:
        for ours, theirs in zip(*(sorted(t.lookup(phrase)) for t in (table, tree)), strict=True):
            assert (ours.target, ours.links) == (theirs.target, theirs.links)
            assert ours.counts[1:] == theirs.counts[1:]
            is_exact = " " not in ours.target or theirs.counts[0] <= 12
            assert ours.counts[0] == pytest.approx(theirs.counts[0], rel=0 if is_exact else 0.13)
            words = len(phrase.split()), len(ours.target.split())
            limits = 0.15, words[0] / 28 + 1e-5, 0.02, words[1] / 28 + 1e-5
            for one, other, limit in zip(ours.scores, theirs.scores, limits, strict=True):
                assert abs(math.log(one / other)) <= limit
            assert ours.reordering == pytest.approx(theirs.reordering, rel=0.026)


def test_stored_and_counted_pairs_are_the_same():
    text = random_text(1)
    tables = [compact_table(*encoded(*text), most_pairs=3, rare=rare) for rare in (0, 4, 255)]
    assert len({len(each.to_stored().arrays["pairs"]) for each in tables}) == 3
    found = [list(map(PhraseTable(each).lookup, phrases_of(text[0]))) for each in tables]
    assert found[0] == found[1] == found[2]
    lists = [Decoder(PhraseTable(each)).nbest("a b a é | a! new a a", 20) for each in tables]
    assert lists[0] == lists[1] == lists[2]


def test_a_phrase_keeps_its_best_pairs_best_first():
    corpus = encoded(*random_text(2))
    whole, cut = (PhraseTable(compact_table(*corpus, most_pairs=most)) for most in (ALL, 4))
    pairs = whole.lookup("a")
    merits = [math.log(p.counts[2]) + math.log(p.scores[1] * p.scores[3]) / 4 for p in pairs]
    assert merits == pytest.approx(sorted(merits, reverse=True), abs=1e-3)
    assert len(pairs) > 4 and cut.lookup("a") == pairs[:4]


def test_it_gives_back_its_text_and_links(small_chunks):
    sources, targets, links = random_text(3, sizes=(1, 9, 45, 700))
    table = compact_table(*encoded(sources, targets, links))
    arrays = table.to_stored().arrays
    assert len(arrays["odd_tokens"]) and len(arrays["far_links"])
    assert (list(table.source_lines()), list(table.target_lines())) == (sources, targets)
    assert list(map(table.links_of, range(len(links)))) == links


def test_threads_and_chunks_change_no_byte(request):
    def build(threads):
        stored = compact_table(*encoded(*random_text(4)), rare=3, threads=threads).to_stored()
        return stored.settings, {name: each.tobytes() for name, each in stored.arrays.items()}

    whole = build(1)
    request.getfixturevalue("small_chunks")
    assert build(3) == whole


def test_a_survey_of_some_rare_phrases_estimates_the_number_of_pairs(monkeypatch):
    corpus = encoded(*random_text(5, sizes=[200]))
    monkeypatch.setattr(_compacting, "_SURVEYED_WORDS", 1500)
    estimate, count = compact_table(*corpus).pair_count, extract_table(*corpus).pair_count
    assert estimate != count and estimate == pytest.approx(count, rel=0.03)


def test_it_is_written_in_order_as_it_is_looked_up(small_chunks, tmp_path):
    text = random_text(6)
    table = PhraseTable(compact_table(*encoded(*text), most_pairs=5, rare=4))
    table.write(tmp_path / "pairs", tmp_path / "reordering", threads=2)
    lines = (tmp_path / "pairs").read_bytes().splitlines()
    assert lines == sorted(lines)
    read = PhraseTable.read(tmp_path / "pairs", tmp_path / "reordering")
    phrases = phrases_of(text[0])
    assert len(read) == sum(len(table.lookup(phrase)) for phrase in phrases)
    for phrase in phrases[::7]:
        for ours, theirs in zip(*(sorted(t.lookup(phrase)) for t in (table, read)), strict=True):
            assert (ours.target, ours.links, ours.counts) == (theirs.target, *theirs[4:])
            assert ours[2] + ours[3] == pytest.approx(theirs[2] + theirs[3], rel=1e-4)


def test_it_is_saved_and_pickled_in_format_2(tmp_path):
    table = PhraseTable(compact_table(*encoded(*random_text(7))))
    pickle.loads(pickle.dumps(table)).save(tmp_path / "table")
    assert b'"format": 2' in (tmp_path / "table").read_bytes()
    assert PhraseTable.load(tmp_path / "table").lookup("a b") == table.lookup("a b") != []


@pytest.mark.parametrize(
    "name", ["source.records", "target.records", "anchors", "odd_tokens", "order", "nodes", "pairs"]
)
def test_damage_is_an_error(name, tmp_path):
    stored = compact_table(*encoded(*random_text(8)), rare=4).to_stored()

    def write_with(array):
        table = PhraseTable._from_stored(stored._replace(arrays=stored.arrays | {name: array}))
        table.write(tmp_path / "pairs")
        for line in range(30):
            table._layout.links_of(line)

    sound = stored.arrays[name]
    write_with(sound)
    junk = np.frombuffer(random.Random(name).randbytes(sound.nbytes), sound.dtype)
    for array in (junk.reshape(sound.shape), sound[: len(sound) // 2]):
        with pytest.raises(ModelError, match="damaged"):
            write_with(array)
