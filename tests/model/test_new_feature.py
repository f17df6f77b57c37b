"""A feature is one class and one line in a table: nothing else needs to know of it."""

import pytest

import fastsmt
from _fastsmt.decoding.ngram_feature import NgramFeature
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import estimate_further_ngrams
from fastsmt.model import _features, export_moses
from fastsmt.model._features._further import TrainedFeature
from fastsmt.pipeline import _recipes, _stages


class Bigrams(TrainedFeature[LanguageModel]):
    kind = "bigrams"
    part_type = LanguageModel
    stage = "bigrams"

    name: str = "Bigrams0"
    weights: tuple[float, ...] = (0.03,)

    @classmethod
    def train(cls, pairs, threads):
        return LanguageModel(estimate_further_ngrams(pairs.target, 2, threads))

    def scorer(self, tables):
        return NgramFeature(self.part._table, tables.vocabulary)


def test_it_is_trained_tuned_saved_and_shown(phrasebook, tmp_path, monkeypatch, cli):
    # What the line in the table would do at import.
    monkeypatch.setattr(_stages, "FURTHER_FEATURES", (*_features.FURTHER_FEATURES, Bigrams))
    monkeypatch.setattr(_recipes, "OPTIONAL_FEATURES", (*_recipes.OPTIONAL_FEATURES, "bigrams"))
    monkeypatch.setitem(_features.FEATURES, "bigrams", Bigrams)

    files = phrasebook / "dev.tsv", "--dev", phrasebook / "test.tsv"
    assert "\nbigrams " in cli("train", *files, "--features=+bigrams", "-o", tmp_path / "m").err
    model = fastsmt.load(tmp_path / "m")
    assert model.weights["Bigrams0"] != Bigrams.weights
    assert model.nbest("Où est la gare ?")[0].features["Bigrams0"][0] < 0
    assert "Bigrams0" in cli("inspect", tmp_path / "m").out
    with pytest.raises(fastsmt.InputError, match="Bigrams0"):
        export_moses(model, tmp_path / "moses")
