import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from _fastsmt.support.errors import InputError, ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.escaping import escape_lines, unescape_lines
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

sentences = st.lists(st.text("abé\0\xa0 \t", max_size=20))
pieces = ["|", "[", "]", "<s>", "</s>", "<unk>", "&", "#x7c;", "#x26;", "\r", "\0", "a"]
awkward_tokens = st.lists(st.lists(st.sampled_from(pieces), min_size=1).map("".join))


def tokens_of(line):
    return re.findall("[^ \t]+", line)


@given(sentences, sentences)
def test_lines_behave_as_lists(first, second):
    lines = Lines.concatenate([Lines.from_strings(first), Lines.from_strings(second)])
    both = first + second
    assert list(lines) == list(Lines.from_bytes(lines.data)) == both
    assert list(pickle.loads(pickle.dumps(lines))) == both
    assert list(lines.take(np.arange(len(both))[::-1])) == both[::-1]
    assert lines.count_tokens().tolist() == [len(tokens_of(line)) for line in both]


def test_lines_refuse_bad_input():
    with pytest.raises(InputError, match="surrogate"):
        Lines.from_strings(["\ud800"])
    with pytest.raises(InputError):
        Lines(b"a\n", np.array([0, 5], np.int64))
    with pytest.raises(IndexError):
        Lines.from_strings(["a"]).take([1])


@given(st.lists(st.text(max_size=12)), st.text())
def test_vocabulary_numbers_words_in_order(words, other):
    distinct = list(dict.fromkeys(words))
    vocabulary = Vocabulary.from_arrays(Vocabulary.from_words(words).to_arrays("v."), "v.")
    assert list(vocabulary) == distinct
    assert vocabulary.find_all(vocabulary).tolist() == list(range(len(distinct)))
    assert vocabulary.find(other) == (distinct.index(other) if other in distinct else -1)


def test_damaged_vocabulary():
    arrays = Vocabulary.from_words(["a", "b"]).to_arrays("")
    with pytest.raises(ModelError):
        Vocabulary.from_arrays({**arrays, "offsets": np.array([0, 9, 2], np.int64)}, "")


@given(sentences)
def test_corpus_spells_its_sentences_and_keeps_known_ids(lines):
    corpus = Corpus.encode(Lines.from_strings(lines), Vocabulary.from_words(["b", "a"]))
    assert list(corpus.vocabulary)[:2] == ["b", "a"]
    assert corpus.lengths.tolist() == [len(tokens_of(line)) for line in lines]
    assert [corpus.vocabulary[word] for word in corpus.words] == tokens_of(" ".join(lines))


@given(awkward_tokens)
def test_escapes_are_safe_and_reversible(tokens):
    escaped = escape_lines(Lines.from_strings([" ".join(tokens)]))
    for token in tokens_of(escaped[0]):
        assert not re.search(r"[|\r\0]|^\[.*\]$|^<(/?s|unk)>$", token)
    assert unescape_lines(escaped)[0] == " ".join(tokens)


def test_moses_escapes_pass_through():
    lines = Lines.from_strings(["l&apos; &#124; &amp; <b>"])
    assert escape_lines(lines).data == unescape_lines(lines).data == lines.data
