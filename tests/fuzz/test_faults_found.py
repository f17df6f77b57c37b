"""One case for each kind of fault that fuzzing has found."""

import numpy as np
import pytest

import fastsmt
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._store._api import Stored, open_array_file, write_array_file
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import estimate_further_ngrams
from fastsmt.model._corpus import LinkedText
from fastsmt.phrases import PhraseTable
from fastsmt.translation._stand_ins import StandIns


@pytest.mark.parametrize("shape", [(5, 0), (5, 2, 0), ()])
def test_an_array_whose_length_is_not_its_size(shape, tmp_path):
    write_array_file(tmp_path / "file", Stored("thing", {}, {"words": np.zeros(shape, np.int32)}))
    with (
        pytest.raises(fastsmt.ModelError, match="shape"),
        open_array_file(tmp_path / "file", "thing"),
    ):
        pass


def test_a_corpus_with_no_offsets_has_no_pairs():
    assert len(LinkedText(Stored("corpus", {}, {"link_offsets": np.zeros(0, np.int64)}))) == 0


def test_json_nested_too_deeply(tmp_path):
    nested = b"[" * 200_000
    (tmp_path / "model.json").write_bytes(nested)
    (tmp_path / "table").write_bytes(b"fastsmt\0" + len(nested).to_bytes(8, "little") + nested)
    with pytest.raises(fastsmt.ModelError, match="damaged"):
        fastsmt.load(tmp_path)
    with pytest.raises(fastsmt.ModelError, match="damaged"):
        PhraseTable.load(tmp_path / "table")


@pytest.mark.parametrize("endings", [[], {"s": 1}, {"s": [1]}])
def test_endings_of_the_wrong_type(endings, tmp_path):
    stored = StandIns.learn(PhraseTable.read(["la ||| the ||| 1"]))._to_stored()
    stored.settings["endings"] = endings
    path = tmp_path / "fallback"
    write_array_file(path, stored)
    with pytest.raises(fastsmt.ModelError), open_array_file(path, stored.kind) as damaged:
        StandIns._from_stored(damaged)


def test_scores_that_are_not_numbers_leave_no_stack_empty():
    corpus = Corpus.encode(Lines.from_strings(["x y x", "y y x y"]))
    stored = LanguageModel(estimate_further_ngrams(corpus, 3, 1, compact=True))._to_stored()
    spoilt = stored.arrays["1-grams"].copy()
    spoilt.view(np.uint8).fill(0xFF)
    model = LanguageModel._from_stored(stored._replace(arrays=stored.arrays | {"1-grams": spoilt}))
    decoder = Decoder(PhraseTable.read(["a ||| x ||| 1", "b ||| y ||| 1"]), model)
    assert len(decoder.nbest("a b a b b", 3)[0].text.split()) == 5
