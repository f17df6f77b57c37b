"""From a phrase-based Moses system to a model."""

import dataclasses
from collections.abc import Iterable

from fastsmt._support._api import PathLike, check_path, check_threads
from fastsmt.decoding._api import Feature, TranslationModel
from fastsmt.model._model import Model
from fastsmt.model._moses_features import Outline, outline_features, read_features
from fastsmt.model._moses_ini import Sections, read_sections, value_of
from fastsmt.model._moses_old_form import to_new_form
from fastsmt.model._moses_search import read_search
from fastsmt.model._moses_sections import OF_MOSES_SEARCH, OF_ONE_RUN, check_scope
from fastsmt.model._parts import Parts
from fastsmt.text import Tokenizer
from fastsmt.text._api import source_name


def import_moses(
    path: PathLike, *, encoding: str | None = None, threads: int | None = None
) -> Model:
    """Read the phrase-based system of the moses.ini at `path`, with its text tables and ARPA files.

    The model takes and gives tokenised text, as Moses does. A relative path in the file is tried
    from the working directory, then from the file's folder. Whatever cannot be honoured raises an
    `InputError` that names it.
    """
    path, threads = check_path(path), check_threads(threads)
    sections = read_sections(path, encoding)
    for name in (*OF_ONE_RUN, *OF_MOSES_SEARCH):
        if entries := sections.get(name):
            entries[0].warn(f"[{name}] is not part of a model, and is left out")
    return model_of(sections, source_name(path), encoding, threads)


def model_of(sections: Sections, ini: str, encoding: str | None, threads: int) -> Model:
    """The model that the sections describe. Those of one run are the caller's to deal with."""
    check_scope(sections)
    search = read_search(sections)
    features = read_features(to_new_form(sections), ini, encoding, threads)
    if (entry := value_of(sections, "max-trans-opt-per-coverage")) is not None:
        features = _with_fewer_options(features, entry.integer_within("the limit", 0))
    plain, notes = Tokenizer("none"), {"origin": "imported from Moses"}
    return Model(Parts(source=plain, target=plain, features=features, search=search, notes=notes))


def outline_of(sections: Sections, ini: str) -> list[Outline]:
    """That model's features and weights, without reading any table."""
    check_scope(sections)
    return outline_features(to_new_form(sections), ini)


def _with_fewer_options(features: Iterable[Feature], most: int) -> tuple[Feature, ...]:
    """A limit of 0 is none."""
    return tuple(
        dataclasses.replace(each, limit=min(each.limit or most, most))
        if most and isinstance(each, TranslationModel)
        else each
        for each in features
    )
