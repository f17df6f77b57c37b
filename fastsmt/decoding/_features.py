"""The features of the log-linear model, and the registry of their kinds."""

import dataclasses
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from _fastsmt.decoding import pair_features, scoring
from _fastsmt.decoding.ngram_feature import NgramFeature
from _fastsmt.decoding.sources import SampledSource, TableSource
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support.array_file import place_in_file
from fastsmt._support.checks import check_choice, check_integer, check_number
from fastsmt.decoding._fallback import Fallback
from fastsmt.decoding._memory import LearnedModels, LearnedText, LinkedText, StoredAligner
from fastsmt.lm import LanguageModel
from fastsmt.lm._classes import ClassModel
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._reordering import reordering_columns
from fastsmt.phrases._suffix_array import SuffixArrayTable

Weights: TypeAlias = Mapping[str, float | Iterable[float]]

DEFAULT_TABLE_LIMIT = 20
_LARGEST_WEIGHT = 1e12  # sums of weighted scores must fit single precision


@dataclasses.dataclass(frozen=True)
class Feature:
    """A named group of weights, with whatever gives their values."""

    name: str  # as in moses.ini and n-best lists
    kind: str  # a key of KINDS
    weights: tuple[float, ...]
    part: Any = None  # the table or model behind it
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)  # JSON values


class Common(NamedTuple):
    """What a feature may need to know of the whole model."""

    vocabulary: Vocabulary  # the target words of all its tables
    reordering_type: str | None
    main_table: PhraseTable
    learned: LearnedModels | None

    @classmethod
    def of(cls, tables: Sequence[PhraseTable], learned: LearnedModels | None = None) -> "Common":
        vocabulary = tables[0]._table.target_vocabulary
        for table in [*tables[1:], *([learned.table] if learned else [])]:
            words = Lines.from_strings(table._table.target_vocabulary)
            vocabulary = Corpus.encode(words, vocabulary).vocabulary
        types = {table.reordering_type for table in tables} - {None}
        if len(types) > 1:
            raise InputError("the phrase tables have different kinds of reordering scores")
        return cls(vocabulary, types.pop() if types else None, tables[0], learned)


class Kind(NamedTuple):
    """What all features of one kind have in common."""

    moses_name: str  # the default name, but for a number
    weight: float | tuple[float, ...]  # where tuning starts: for every column, or for each
    build: Callable[[Feature, Common], scoring.Feature]
    part_type: type | None = None
    tuned: bool = True  # if not, it is also left out of n-best lists
    translates: bool = True  # if not, translations are the same without it


def _option_source(table: PhraseTable, vocabulary: Vocabulary, limit: int) -> scoring.OptionSource:
    if isinstance(table, SuffixArrayTable):
        return SampledSource(table._table, vocabulary, limit)
    place = place_in_file(table._table.to_arrays()["cells"]) or ()
    return TableSource(table._table, vocabulary, limit, *place)


def _table_scores(feature: Feature, common: Common) -> scoring.Feature:
    limit = check_integer("table_limit", feature.options.get("limit", DEFAULT_TABLE_LIMIT), 0)
    source = _option_source(feature.part, common.vocabulary, limit)
    if common.learned and feature.part is common.main_table:
        from _fastsmt.decoding.merging import MergedSource

        source = MergedSource(
            source, TableSource(common.learned.table._table, common.vocabulary, 0)
        )
    return pair_features.TableScores(source)


def _reordering(feature: Feature, common: Common) -> scoring.Feature:
    if common.reordering_type is None:
        raise InputError(f"{feature.name} needs a phrase table with reordering scores")
    return scoring.Reordering(reordering_columns(common.reordering_type))


def _language_model(feature: Feature, common: Common) -> scoring.Feature:
    return NgramFeature(feature.part._table, common.vocabulary)


def _class_model(feature: Feature, common: Common) -> scoring.Feature:
    part = feature.part
    return NgramFeature(part.model._table, common.vocabulary, part.words, part.classes)


def _operations(feature: Feature, common: Common) -> scoring.Feature:
    from _fastsmt.decoding.operation_feature import OperationFeature

    return OperationFeature(feature.part._table, feature.options.get("max_phrase_length", 7))


def _significance(feature: Feature, common: Common) -> scoring.Feature:
    return pair_features.Significance(check_number("total", feature.options["total"], 0))


def _distortion(feature: Feature, common: Common) -> scoring.Feature:
    return scoring.Distortion(bool(feature.options.get("early", False)))


def _sparse(feature: Feature, common: Common) -> scoring.Feature:
    from _fastsmt.decoding.sparse_feature import TEMPLATES, PairEvents

    templates, weights = feature.options["templates"], feature.options["weights"]
    return PairEvents(
        [check_choice("a sparse feature", template, TEMPLATES) for template in templates],
        {name: _checked_weights(name, weight)[0] for name, weight in weights.items()},
    )


def _prefix(feature: Feature, common: Common) -> scoring.Feature:
    from _fastsmt.decoding.prefix_feature import PrefixFeature

    return PrefixFeature(feature.options["words"], feature.options["unfinished"])


def _unscored(feature: Feature, common: Common) -> scoring.Feature:
    return scoring.Unscored()


KINDS = {
    "reordering": Kind("LexicalReordering", 0.06, _reordering),
    "distortion": Kind("Distortion", 0.05, _distortion),
    "lm": Kind("LM", 0.1, _language_model, LanguageModel),
    "osm": Kind("OpSequenceModel", (0.05, 0, 0, 0), _operations, LanguageModel),
    "class-lm": Kind("ClassLM", 0.04, _class_model, ClassModel),
    "counts": Kind("PairCounts", 0.01, lambda *_: pair_features.CountIndicators()),
    "length-ratio": Kind("LengthRatio", 0.02, lambda *_: pair_features.LengthRatio()),
    "significance": Kind("Significance", 0.01, _significance),
    "word-count": Kind("WordPenalty", -0.15, lambda *_: pair_features.WordCount()),
    "phrase-count": Kind("PhrasePenalty", 0.05, lambda *_: pair_features.PhraseCount()),
    "phrase-table": Kind("TranslationModel", 0.05, _table_scores, PhraseTable),
    "fallback": Kind("Fallback", (), _unscored, Fallback, tuned=False),
    "learned": Kind("Learned", (), _unscored, LearnedText, tuned=False),
    "aligner": Kind("Aligner", (), _unscored, StoredAligner, tuned=False, translates=False),
    "corpus": Kind("Corpus", (), _unscored, LinkedText, tuned=False, translates=False),
    "prefix": Kind("Prefix", 1.0, _prefix, tuned=False),  # only ever added for one call
    "sparse": Kind("Sparse", 0.0, _sparse, tuned=False),  # its weights are among its options
    "unknown-words": Kind(
        "UnknownWordPenalty", 1.0, lambda *_: pair_features.UnknownWords(), tuned=False
    ),
}


def new_feature(
    kind: str, table: PhraseTable, part: Any = None, *, number: int = 0, **options: Any
) -> Feature:
    """A feature with its default name and starting weights."""
    feature = Feature(f"{KINDS[kind].moses_name}{number}", kind, (), part, options)
    size = KINDS[kind].build(feature, Common.of([part if kind == "phrase-table" else table])).size
    weight = KINDS[kind].weight
    return dataclasses.replace(
        feature, weights=weight if isinstance(weight, tuple) else (weight,) * size
    )


def standard_features(
    table: PhraseTable, models: Sequence[LanguageModel], table_limit: int = DEFAULT_TABLE_LIMIT
) -> list[Feature]:
    """Moses's standard features, in the order in which it prints them."""
    return [
        *([new_feature("reordering", table)] if table.reordering_type else []),
        new_feature("distortion", table),
        *(new_feature("lm", table, model, number=number) for number, model in enumerate(models)),
        new_feature("word-count", table),
        new_feature("phrase-count", table),
        new_feature("phrase-table", table, table, limit=table_limit),
        new_feature("unknown-words", table),
    ]


def phrase_tables_of(features: Sequence[Feature]) -> list[PhraseTable]:
    """The main table, and then any others."""
    tables: list[PhraseTable] = [each.part for each in features if each.kind == "phrase-table"]
    if not tables:
        raise InputError("a model needs a phrase table")
    return tables


def build_scorer(features: Sequence[Feature]) -> scoring.Scorer:
    """Check the features, and compile them with their weights."""
    learned = next((each.part.models for each in features if each.kind == "learned"), None)
    common = Common.of(phrase_tables_of(features), learned)
    twins = dict(learned.ngrams) if learned else {}
    built = []
    weights: list[float] = []
    for feature in features:
        kind = KINDS[check_choice("a feature's kind", feature.kind, KINDS)]
        if [other.name for other in features].count(feature.name) > 1:
            raise InputError(f"two features are named {feature.name}")
        if kind.part_type is None and [other.kind for other in features].count(feature.kind) > 1:
            raise InputError(f"a model can have only one {kind.moses_name} feature")
        built.append(kind.build(feature, common))
        if learned and feature.kind in twins:  # the first of its kind, which is the main corpus's
            twin = dataclasses.replace(feature, part=twins.pop(feature.kind))
            built[-1].mix_with(kind.build(twin, common), learned.share)
        if len(feature.weights) != built[-1].size:
            raise InputError(
                f"{feature.name} takes {built[-1].size} weights, not {len(feature.weights)}"
            )
        weights += _checked_weights(feature.name, feature.weights)
    return scoring.Scorer(built, weights, common.vocabulary)


def with_weights(features: Sequence[Feature], weights: Weights) -> list[Feature]:
    """The features, with new weights for those that `weights` names."""
    if not isinstance(weights, Mapping):
        raise ArgumentTypeError('weights must map names to numbers, as in {"LM0": 0.5}')
    names = [feature.name for feature in features]
    for name in weights:
        check_choice("a weight's name", name, names)
    return [
        dataclasses.replace(
            feature, weights=_checked_weights(feature.name, weights.get(name, feature.weights))
        )
        for name, feature in zip(names, features, strict=True)
    ]


def sparse_weights_of(features: Sequence[Feature]) -> tuple[list[str], dict[str, float]]:
    """The sparse feature templates in use, and the weights of their events."""
    for feature in features:
        if feature.kind == "sparse":
            return feature.options["templates"], feature.options["weights"]
    return [], {}


def with_sparse_weights(
    features: Sequence[Feature], templates: Sequence[str], weights: Mapping[str, float]
) -> list[Feature]:
    """The features, with these sparse ones in place of any that they had."""
    dense = [feature for feature in features if feature.kind != "sparse"]
    options = {"templates": list(templates), "weights": dict(weights)}
    return [*dense, Feature("Sparse0", "sparse", (), None, options)] if templates else dense


def columns_by_name(features: Sequence[Feature]) -> dict[str, slice]:
    """Where each feature's values stand in a row."""
    columns, start = {}, 0
    for feature in features:
        if feature.weights:
            columns[feature.name] = slice(start, start + len(feature.weights))
        start += len(feature.weights)
    return columns


def nbest_labels(features: Sequence[Feature]) -> list[str | None]:
    """For each column, the text before its value in an n-best list, or None if it is not shown."""
    return [
        None if not KINDS[feature.kind].tuned else " " if index else f" {feature.name}= "
        for feature in features
        for index in range(len(feature.weights))
    ]


def _checked_weights(name: str, weights: float | Iterable[float]) -> tuple[float, ...]:
    several = isinstance(weights, Iterable) and not isinstance(weights, str | numbers.Real)
    values: Iterable[object] = weights if several else [weights]  # type: ignore[assignment]
    return tuple(
        check_number(f"a weight of {name}", value, -_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        for value in values
    )
