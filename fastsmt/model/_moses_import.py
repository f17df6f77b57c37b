"""From a phrase-based Moses system to a model."""

import math
import os
from collections.abc import Callable

from _fastsmt.support.errors import ArgumentTypeError
from fastsmt._support.checks import PathLike, check_threads
from fastsmt.decoding._settings import WIDEST_JUMP, SearchSettings
from fastsmt.model._folder import Contents
from fastsmt.model._model import Model
from fastsmt.model._moses_features import read_features
from fastsmt.model._moses_ini import (
    NO_FACTORS,
    NO_LATTICES,
    NO_SYNTAX,
    Entry,
    Sections,
    read_sections,
    value_of,
)
from fastsmt.model._moses_old_form import to_new_form
from fastsmt.phrases._table import MAX_PHRASE_LENGTH
from fastsmt.text import Tokenizer
from fastsmt.text._reader import source_name

# Moses's defaults for which translations are possible. How widely to search is left to ours.
_MOSES_DEFAULTS = SearchSettings(distortion_limit=-1, max_phrase_length=20)

# Sections in which only these lines can be honoured, and why.
_FIXED = {
    "input-factors": (("0",), NO_FACTORS),
    "output-factors": (("0",), NO_FACTORS),
    "mapping": (("T 0", "0 T 0"), "use one phrase table, and no generation step"),
    "decoding-graph-backoff": (("0",), "use one phrase table"),
    "inputtype": (("0",), NO_LATTICES),
    "search-algorithm": (("0", "1"), NO_SYNTAX),
    "lmodel-oov-feature": (("0",), "remove it, and its weight"),
    **dict.fromkeys(("generation-file", "weight-generation"), ((), NO_FACTORS)),
    **dict.fromkeys(("weight-i", "input-scores", "link-param-count"), ((), NO_LATTICES)),
    **dict.fromkeys(("non-terminals", "max-chart-span", "unknown-lhs"), ((), NO_SYNTAX)),
}
# These cannot change a translation.
_WITHOUT_EFFECT = ("threads", "verbose", "description", "factor-delimiter", "no-cache")
# These belong to one run of Moses or to the insides of its search, and not to a model.
_NOT_KEPT = (
    "input-file",
    "xml-input",
    "n-best-list",
    "n-best-factor",
    "report-segmentation",
    "print-alignment-info",
    "print-alignment-info-in-n-best",
    "alignment-output-file",
    "output-hypo-score",
    "mark-unknown",
    "stack-diversity",
    "cube-pruning-diversity",
    "cube-pruning-lazy-scoring",
    "early-discarding-threshold",
    "max-trans-opt-per-coverage",
    "max-partial-trans-opt",
)


def import_moses(
    ini: PathLike, *, encoding: str | None = None, threads: int | None = None
) -> Model:
    """Read the phrase-based system that a moses.ini describes, with its text tables and ARPA files.

    The model takes and gives tokenised text, as Moses does. A relative path in the file is tried
    from the working directory, then from the file's folder. Whatever cannot be honoured raises an
    `InputError` that names it.
    """
    if not isinstance(ini, str | os.PathLike):
        raise ArgumentTypeError(f"ini must be the path of a moses.ini, not a {type(ini).__name__}")
    threads = check_threads(threads)
    sections = read_sections(ini, encoding)
    for name in _NOT_KEPT:
        if entries := sections.pop(name, None):
            entries[0].warn(f"[{name}] is not part of a model, and is left out")
    return model_of(sections, source_name(ini), encoding, threads)


def model_of(sections: Sections, ini: str, encoding: str | None, threads: int) -> Model:
    """The model that the sections describe. The caller takes out those that it deals with."""
    _check_scope(sections)
    sections = to_new_form(sections)
    for name, entries in sections.items():
        if name not in _UNDERSTOOD:
            raise entries[0].refusal(f"the section [{name}]")
    search = _read_search(sections)
    features = read_features(sections, ini, encoding, threads)
    notes = {"origin": "imported from Moses"}
    return Model(Contents(features, search, Tokenizer("none"), Tokenizer("none"), notes))


def _check_scope(sections: Sections) -> None:
    for name, (allowed, advice) in _FIXED.items():
        for entry in sections.get(name, ()):
            if " ".join(entry.text.split()) not in allowed:
                raise entry.refusal(f"[{name}] {entry.text}", advice)


def _read_search(sections: Sections) -> SearchSettings:
    search = _MOSES_DEFAULTS
    for name, (setting, convert) in _SEARCH.items():
        if (entry := value_of(sections, name)) is not None:
            value = convert(entry)
            with entry.blamed():
                search = search.changed(**{setting: value})
    algorithm = value_of(sections, "search-algorithm")
    pop_limit = value_of(sections, "cube-pruning-pop-limit")
    if algorithm is not None and algorithm.text == "1" and pop_limit is not None:
        # Cube pruning puts no more than this on a stack.
        pops = pop_limit.integer_within("the pop limit", 1)
        search = search.changed(beam=min(pops, search.beam) if "stack" in sections else pops)
    return search


def _threshold(entry: Entry) -> float:
    """Moses gives a ratio of probabilities, and we a difference of scores."""
    ratio = entry.number()
    if not 0 <= ratio <= 1:
        raise entry.error(f"[beam-threshold] must be from 0 to 1, not {entry.text}")
    return abs(math.log(ratio)) if ratio else math.inf


def _distortion_limit(entry: Entry) -> int:
    if entry.integer() > WIDEST_JUMP:
        entry.warn(f"no jump will be longer than {WIDEST_JUMP} words")
    return max(entry.integer(), -1)


_SEARCH: dict[str, tuple[str, Callable[[Entry], object]]] = {
    "stack": ("beam", Entry.integer),
    "beam-threshold": ("threshold", _threshold),
    "distortion-limit": ("distortion_limit", _distortion_limit),
    "max-phrase-length": ("max_phrase_length", lambda it: min(it.integer(), MAX_PHRASE_LENGTH)),
    "drop-unknown": ("drop_unknown", Entry.boolean),
}
_UNDERSTOOD = {
    "feature",
    "weight",
    "early-distortion-cost",
    "cube-pruning-pop-limit",
    *_SEARCH,
    *_FIXED,
    *_WITHOUT_EFFECT,
}
