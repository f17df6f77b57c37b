"""What every feature of the log-linear model knows: its columns, its scorer, its saved form."""

import dataclasses
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from _fastsmt.decoding import scoring
from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Part, Storable
from fastsmt._support._api import Record, check_choice, check_number
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable

if TYPE_CHECKING:
    from _fastsmt.alignment.links import Links

Weights: TypeAlias = Mapping[str, float | Iterable[float]]
SomeFeature = TypeVar("SomeFeature", bound="Feature")

_LARGEST_WEIGHT = 1e12  # sums of weighted scores must fit single precision


class TableSummary(NamedTuple):
    """What a feature may need to know of all the model's phrase tables."""

    vocabulary: Vocabulary  # their target words
    reordering_type: str | None


class TrainingPairs(Protocol):
    """Sentence pairs with their word links, and the models that can be made of them."""

    source: Corpus
    target: Corpus
    links: "Links"

    @property
    def compact(self) -> bool:
        """Whether what is trained on them is to be stored in the compact layouts."""

    @property
    def lm_order(self) -> int: ...
    @property
    def seed(self) -> int: ...
    def phrase_table(self, threads: int) -> PhraseTable: ...
    def language_model(self, threads: int) -> LanguageModel: ...


class Feature(Record):
    """A named group of columns, each with a weight.

    A subclass gives `name` and `weights` their defaults, which is where tuning starts. Any further
    fields are its options, and are saved as JSON.
    """

    kind: ClassVar[str]  # its name in model.json, and for `--features`
    description: ClassVar[str] = ""  # what it judges, in a translator's words, for `explain`
    tuned: ClassVar[bool] = True  # if not, it is also left out of n-best lists
    repeatable: ClassVar[bool] = False  # whether a model can have several
    moses_type: ClassVar[str | None] = None  # the first word of its line in moses.ini, if any
    moses_file: ClassVar[str | None] = None  # the file that it exports, with {} for a number

    name: str  # as in moses.ini and n-best lists
    weights: tuple[float, ...]

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        """The compiled feature. Each serves one set of weights."""
        raise NotImplementedError

    def phrase_tables(self) -> Sequence[PhraseTable]:
        """Those that it brings translations from."""
        return ()

    def with_corrections(self, pairs: TrainingPairs, share: float) -> "Feature":
        """This feature, but also knowing corrected `pairs`, which are a `share` of all pairs."""
        return self

    def weighted_values(self, values: Mapping[str, Sequence[float]]) -> Iterable[float]:
        """Its terms in the score of a hypothesis that has these values."""
        pairs = zip(self.weights, values.get(self.name, ()), strict=True)
        return (weight * value for weight, value in pairs)

    def options(self) -> dict[str, Any]:
        own = (field.name for field in dataclasses.fields(self))
        return {
            name: getattr(self, name) for name in own if name not in ("name", "weights", "part")
        }

    def stored_part(self) -> Storable | None:
        """What it keeps in a data file."""
        return None

    @classmethod
    def restore(
        cls: type[SomeFeature],
        name: str,
        weights: tuple[float, ...],
        options: Mapping[str, Any],
        load: Callable[[type[Any]], Any],
    ) -> SomeFeature:
        """The feature that was saved with these options. `load` opens its data file as a type."""
        return cls(name=name, weights=weights, **options)

    def moses_arguments(self, tables: TableSummary) -> Sequence[str]:
        """The `key=value` words of its line in moses.ini, but for its name and path."""
        return ()

    def write_moses_file(self, path: str, threads: int) -> None:
        """Write its `moses_file`, unless that is a phrase table or the tables' reordering."""


class FeatureWithPart(Feature, Generic[Part]):
    """A feature whose values come from a table or a model."""

    repeatable = True
    part_type: ClassVar[type[Storable]]

    part: Part

    def stored_part(self) -> Part:
        return self.part

    @classmethod
    def restore(
        cls: type[SomeFeature],
        name: str,
        weights: tuple[float, ...],
        options: Mapping[str, Any],
        load: Callable[[type[Any]], Any],
    ) -> SomeFeature:
        assert issubclass(cls, FeatureWithPart)
        return cls(name=name, weights=weights, part=load(cls.part_type), **options)

    def mixed_with(self, part: Part, share: float) -> Feature:
        """This n-gram feature, with a `share` of its values coming from another model."""
        other = dataclasses.replace(self, part=part)
        return _Mixture(name=self.name, weights=self.weights, main=self, other=other, share=share)


class _Mixture(Feature):
    repeatable = True

    main: Feature
    other: Feature
    share: float

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        scorer = self.main.scorer(tables)
        scorer.mix_with(self.other.scorer(tables), self.share)
        return scorer


def with_weights(features: Sequence[Feature], weights: Weights) -> list[Feature]:
    """The features, with new weights for those that `weights` names."""
    if not isinstance(weights, Mapping):
        raise ArgumentTypeError('weights must map names to numbers, as in {"LM0": 0.5}')
    for name in weights:
        check_choice("a weight's name", name, [feature.name for feature in features])
    return [
        dataclasses.replace(each, weights=check_weights(each.name, weights[each.name]))
        if each.name in weights
        else each
        for each in features
    ]


def check_weights(name: str, weights: float | Iterable[float]) -> tuple[float, ...]:
    several = isinstance(weights, Iterable) and not isinstance(weights, str | numbers.Real)
    values: Iterable[object] = weights if several else [weights]  # type: ignore[assignment]
    return tuple(
        check_number(f"a weight of {name}", value, -_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        for value in values
    )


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
        None if not feature.tuned else " " if index else f" {feature.name}= "
        for feature in features
        for index in range(len(feature.weights))
    ]
