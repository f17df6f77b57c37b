"""The features of a standard Moses system. Their values mean what they mean there."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from _fastsmt.decoding import pair_features, scoring
from _fastsmt.decoding.ngram_feature import NgramFeature
from _fastsmt.decoding.sources import CompactSource, SampledSource, TableSource
from _fastsmt.phrases.compact_table import CompactTable
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.errors import InputError
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import check_integer, find_mapping, open_output
from fastsmt.decoding._feature import Feature, FeatureWithPart, TableSummary, TrainingPairs
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._api import reordering_columns, stored_positions

DEFAULT_TABLE_LIMIT = 20

_ONE_FACTOR = "input-factor=0 output-factor=0"


class TranslationModel(FeatureWithPart[PhraseTable]):
    """A phrase table's scores. It brings up to `limit` translations of a phrase; 0 is all."""

    kind = "phrase-table"
    description = "how usual the phrase translations are"
    part_type = PhraseTable
    moses_type = "PhraseDictionaryMemory"
    moses_file = "phrase-table{}.gz"

    limit: int = DEFAULT_TABLE_LIMIT

    @classmethod
    def of(cls, table: PhraseTable, number: int = 0, limit: int = DEFAULT_TABLE_LIMIT) -> Feature:
        weights = (0.05,) * table.score_count
        return cls(name=f"TranslationModel{number}", weights=weights, part=table, limit=limit)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.TableScores(self._source(tables.vocabulary))

    def phrase_tables(self) -> Sequence[PhraseTable]:
        return [self.part]

    def with_corrections(self, pairs: TrainingPairs, share: float) -> Feature:
        return _MergedTables(**vars(self), corrected=pairs.phrase_table(1))

    def moses_arguments(self, tables: TableSummary) -> Sequence[str]:
        return f"table-limit={self.limit}", f"num-features={len(self.weights)}", _ONE_FACTOR

    def _source(self, vocabulary: Vocabulary) -> scoring.OptionSource:
        return _option_source(self.part, vocabulary, check_integer("table_limit", self.limit, 0))


class _MergedTables(TranslationModel):
    """Adds the counts of a second table to the first's as it is read."""

    corrected: PhraseTable

    def phrase_tables(self) -> Sequence[PhraseTable]:
        return [self.part, self.corrected]

    def _source(self, vocabulary: Vocabulary) -> scoring.OptionSource:
        from _fastsmt.decoding.merging import MergedSource

        corrected = _option_source(self.corrected, vocabulary, 0)
        return MergedSource(super()._source(vocabulary), corrected)


def _option_source(table: PhraseTable, vocabulary: Vocabulary, limit: int) -> scoring.OptionSource:
    if isinstance(core := table._table, CompactTable):
        return CompactSource(core, vocabulary, limit)
    if not isinstance(core, FrozenTable):
        return SampledSource(core, vocabulary, limit)
    if found := find_mapping(core.to_arrays()["cells"]):
        return TableSource(core, vocabulary, limit, found[0].handle, found[1])
    return TableSource(core, vocabulary, limit)


class Fluency(FeatureWithPart[LanguageModel]):
    """A language model's log probability of the target sentence."""

    kind = "lm"
    description = "how natural the wording is"
    part_type = LanguageModel
    moses_type = "KENLM"
    moses_file = "lm{}.arpa"

    name: str = "LM0"
    weights: tuple[float, ...] = (0.1,)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return NgramFeature(self.part._table, tables.vocabulary)

    def with_corrections(self, pairs: TrainingPairs, share: float) -> Feature:
        return self.mixed_with(pairs.language_model(1), share)

    def moses_arguments(self, tables: TableSummary) -> Sequence[str]:
        return "factor=0", f"order={self.part.order}"

    def write_moses_file(self, path: str, threads: int) -> None:
        if (foreign := self.part._table.foreign) is None:
            return self.part.save(path, threads=threads)
        with open_output(path) as file:  # Moses tells a binary by its contents, not by its name
            file.write(foreign.data.data)


class Reordering(Feature):
    """How likely each pair is to follow, swap with or leave its neighbours."""

    kind = "reordering"
    description = "how usual the order of the phrases is"
    moses_type = "LexicalReordering"
    moses_file = "reordering-table.gz"

    name: str = "LexicalReordering0"

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        if tables.reordering_type is None:
            raise InputError(f"{self.name} needs a phrase table with reordering scores")
        return scoring.Reordering(reordering_columns(tables.reordering_type))

    def moses_arguments(self, tables: TableSummary) -> Sequence[str]:
        size = f"num-features={len(self.weights)}"
        return f"type=wbe-{tables.reordering_type}-allff", size, _ONE_FACTOR


class Distortion(Feature):
    """The length of the jumps. If `early`, a jump back is paid for as soon as it is certain."""

    kind = "distortion"
    description = "how far words are moved"
    moses_type = "Distortion"

    name: str = "Distortion0"
    weights: tuple[float, ...] = (0.05,)
    early: bool = False

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return scoring.Distortion(bool(self.early))

    def options(self) -> dict[str, Any]:
        return {"early": True} if self.early else {}


class WordPenalty(Feature):
    kind = "word-count"
    description = "the number of words"
    moses_type = "WordPenalty"

    name: str = "WordPenalty0"
    weights: tuple[float, ...] = (-0.15,)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.WordCount()


class PhrasePenalty(Feature):
    kind = "phrase-count"
    description = "the number of phrases"
    moses_type = "PhrasePenalty"

    name: str = "PhrasePenalty0"
    weights: tuple[float, ...] = (0.05,)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.PhraseCount()


class UnknownWordPenalty(Feature):
    """A fixed cost for each word that is copied."""

    kind = "unknown-words"
    description = "words copied untranslated"
    tuned = False
    moses_type = "UnknownWordPenalty"

    name: str = "UnknownWordPenalty0"
    weights: tuple[float, ...] = (1.0,)

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        return pair_features.UnknownWords()


# Those that a recipe can leave out, and then those that every model has.
_Kinds: TypeAlias = tuple[type[Feature], ...]
OPTIONAL_STANDARD_FEATURES: _Kinds = (Reordering, Distortion, Fluency, WordPenalty, PhrasePenalty)
STANDARD_FEATURES: _Kinds = (*OPTIONAL_STANDARD_FEATURES, TranslationModel, UnknownWordPenalty)


def standard_features(
    table: PhraseTable, models: Sequence[LanguageModel], table_limit: int = DEFAULT_TABLE_LIMIT
) -> list[Feature]:
    """With their starting weights, in the order in which Moses prints them."""
    orientations = len(stored_positions(table.reordering_type))
    return [
        *([Reordering(weights=(0.06,) * orientations)] if orientations else []),
        Distortion(),
        *(Fluency(name=f"LM{number}", part=model) for number, model in enumerate(models)),
        WordPenalty(),
        PhrasePenalty(),
        TranslationModel.of(table, limit=table_limit),
        UnknownWordPenalty(),
    ]
