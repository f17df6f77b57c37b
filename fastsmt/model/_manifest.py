"""What model.json says of each part, in every format.

It lists the parts that have no weights after the features, and in the same way.
"""

import dataclasses
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fastsmt._store._api import Part, Storable
from fastsmt._support._api import check_choice, check_integer
from fastsmt.decoding._api import Feature, SearchSettings
from fastsmt.model._corpus import LinkedText, StoredAligner, TextInTable, TrainingText
from fastsmt.model._corrections import Pair
from fastsmt.model._features import FEATURES
from fastsmt.model._parts import Learner, Parts
from fastsmt.model._recipe import Recipe
from fastsmt.text import Tokenizer
from fastsmt.translation._api import Memory, StandIns

MODEL_FORMAT = 3

_UNWEIGHTED = ("fallback", "aligner", "corpus", "memory", "learned")
_EXTRACTION = ("max_phrase_length", "tight", "reordering_smoothing")


class Listing(NamedTuple):
    name: str
    kind: str
    weights: tuple[float, ...]
    options: Mapping[str, Any]
    part: Storable | None


def list_parts(parts: Parts) -> Iterator[Listing]:
    for each in parts.features:
        yield Listing(each.name, each.kind, each.weights, each.options(), each.stored_part())
    if parts.unknown_words is not None:
        yield Listing("Fallback0", "fallback", (), {}, parts.unknown_words)
    if parts.learner is not None:
        aligner, recipe, pairs = parts.learner
        options = {
            "extraction": {name: getattr(recipe, name) for name in _EXTRACTION},
            "smoothed": recipe.phrase_smoothing == "good-turing",
            "lm_order": recipe.lm_order,
            "training_pairs": pairs,
        }
        yield Listing("Aligner0", "aligner", (), options, aligner)
    if parts.corpus is not None:  # with no file, it is in the first phrase table
        own_file = parts.corpus if isinstance(parts.corpus, LinkedText) else None
        yield Listing("Corpus0", "corpus", (), {}, own_file)
    if parts.memory is not None:
        yield Listing("Memory0", "memory", (), {}, parts.memory)


def format_of(parts: Parts) -> int:
    """The oldest that holds them: 2 has class tokens, stored translations and compact parts."""
    least = 2 if parts.source._protects or parts.memory is not None else 1
    stored = (each.stored_part() for each in parts.features)
    return max([least, *(part._to_stored().format for part in stored if part is not None)])


def write_manifest(parts: Parts, save: Callable[[Storable], str]) -> dict[str, Any]:
    """`save` puts a part in a data file, and returns its name."""
    search = dataclasses.asdict(parts.search)
    return {
        "features": [
            {
                "name": each.name,
                "kind": each.kind,
                "weights": [float(weight) for weight in each.weights],
                "options": each.options,
                "file": None if each.part is None else save(each.part),
            }
            for each in list_parts(parts)
        ],
        "search": {name: None if value == math.inf else value for name, value in search.items()},
        "source_tokenizer": save(parts.source),
        "target_tokenizer": save(parts.target),
        "notes": dict(parts.notes),
    }


class ManifestReader:
    """`load` opens the data file of some name as some type."""

    def __init__(self, manifest: Mapping[str, Any], load: Callable[[str, Any], Any]) -> None:
        self._manifest, self._load = manifest, load
        self._by_kind = {entry["kind"]: entry for entry in manifest["features"]}

    def parts(self) -> Parts:
        """All but the corrections."""
        manifest = self._manifest
        scored = (entry for entry in manifest["features"] if entry["kind"] not in _UNWEIGHTED)
        search = {key: math.inf if own is None else own for key, own in manifest["search"].items()}
        features = tuple(map(self._feature, scored))
        return Parts(
            features=features,
            search=SearchSettings().changed(**search),
            source=self._load(manifest["source_tokenizer"], Tokenizer),
            target=self._load(manifest["target_tokenizer"], Tokenizer),
            unknown_words=self._part("fallback", StandIns),
            learner=self._learner(),
            corpus=self._corpus(features),
            memory=self._part("memory", Memory),
            notes=dict(manifest["notes"]),
        )

    def listed_corrections(self) -> list[Pair]:
        """Those that the first release kept in a data file, with their sources tokenised."""
        if (text := self._part("learned", LinkedText)) is None:
            return []
        tokenizer: Tokenizer = self._load(self._manifest["source_tokenizer"], Tokenizer)
        return list(zip(tokenizer._detokenize_lines(text.source), text.lines("typed"), strict=True))

    def _corpus(self, features: Sequence[Feature]) -> TrainingText | None:
        if "corpus" in self._by_kind and self._by_kind["corpus"]["file"] is None:
            tables = [table for each in features for table in each.phrase_tables()]
            return TextInTable(tables[0])
        return self._part("corpus", LinkedText)

    def _part(self, kind: str, part_type: type[Part]) -> Part | None:
        return self._load(self._by_kind[kind]["file"], part_type) if kind in self._by_kind else None

    def _feature(self, entry: Mapping[str, Any]) -> Feature:
        feature_type = FEATURES[check_choice("a feature's kind", entry["kind"], FEATURES)]
        if not re.fullmatch(r"\S+", entry["name"]):
            raise ValueError(f"{entry['name']!r} is not a feature's name")
        return feature_type.restore(
            entry["name"],
            tuple(entry["weights"]),
            entry["options"],
            lambda part_type: self._load(entry["file"], part_type),
        )

    def _learner(self) -> Learner | None:
        if (aligner := self._part("aligner", StoredAligner)) is None:
            return None
        options = self._by_kind["aligner"]["options"]
        recipe = Recipe(
            **{name: options["extraction"][name] for name in _EXTRACTION},
            phrase_smoothing="good-turing" if options["smoothed"] else "none",
            lm_order=options["lm_order"],
        )
        return Learner(aligner, recipe, check_integer("pairs", options["training_pairs"], 0))
