"""The first stage: from the user's files to the tokenised pairs to train and to tune on."""

import dataclasses
import os
from typing import Any, NamedTuple

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._api import read_links
from fastsmt.model._api import Recipe
from fastsmt.pipeline import _corpus
from fastsmt.pipeline._corpus import Bitext
from fastsmt.pipeline._extras import Extras, ExtraSources
from fastsmt.pipeline._word_lists import choose_for_words
from fastsmt.text import Tokenizer
from fastsmt.text._api import (
    Choice,
    Columns,
    KnownText,
    PairSource,
    TextSource,
    find_letter_signs,
    join_ranges,
    learn_tokenizer,
    read_pairs,
    source_name,
)
from fastsmt.translation._api import Memory
from fastsmt.tuning._api import TuningSet, read_tuning_set, warn_of_overlap

# Held-out pairs are trained on after tuning, unless they are a smaller share than this.
_SHARE_WORTH_RETRAINING = 0.02
# Tuning pairs that are unlike the corpus are like what will be translated, and count so many times.
_WEIGHT_OF_ANOTHER_KIND = 3


class Text(NamedTuple):
    """All the input, read and checked."""

    bitext: Bitext
    with_held_out: Bitext | None  # to train on again after tuning
    tuning_set: TuningSet | None
    extras: Extras
    tokenizers: tuple[Tokenizer, Tokenizer]
    skipped: dict[str, int]  # pairs, by reason
    memory: Memory | None

    def count_words(self) -> int:
        """On both sides, or a few more: spaces are quicker to count."""
        texts = [side for each in [self.bitext, *self.extras.corpora] for side in each[:2]]
        return sum(each.data.count(b" ") + len(each) for each in texts + self.extras.monolingual)


def read_text(
    source: PairSource,
    target: TextSource | None,
    dev: Any,
    alignment: Any,
    extra_sources: ExtraSources,
    recipe: Recipe,
    columns: Columns | None,
    encoding: str | None,
    threads: int,
) -> Text:
    name, choice = source_name(source, "the corpus"), Choice.of(recipe.languages, columns)
    if dev is not None or extra_sources.has_corpora():  # the columns may be meant for those
        choice = choice._replace(may_lack_columns=True)
    pairs = read_pairs(source, target, encoding, choice)
    raw, choice = pairs.sides, choice.after(pairs)
    del pairs
    if alignment is None:  # links number the lines and words as they are
        raw = join_ranges(raw, name)
    tuning_set = None if dev is None else _read_dev(dev, encoding, choice, raw)
    recipe = dataclasses.replace(recipe, languages=choice.languages)
    tokenizers, bitext = _tokenize(raw, alignment, recipe, encoding, threads)
    longest = (
        _corpus.MAX_CHARACTERS if recipe.tokenizer in ("char", "letters") else _corpus.MAX_WORDS
    )
    kept, skipped = _corpus.select_pairs(*bitext[:2], longest, name)
    extras = extra_sources.read(*tokenizers, longest, choice, raw, encoding, threads)
    held_out = kept[:0]
    if not recipe.tune:
        tuning_set = None
    elif tuning_set is not None:
        warn_of_overlap(tuning_set, *raw)
    elif len(held_out := _corpus.hold_out(bitext.source, kept, recipe.seed)):
        tuning_set = TuningSet(raw[0], [raw[1]]).take(held_out)
    least = 0 if recipe.learns_tuning_pairs else _SHARE_WORTH_RETRAINING * len(kept)
    whole = bitext.take(kept) if len(held_out) > least else None
    added = None
    if recipe.learns_tuning_pairs and tuning_set and dev is not None and alignment is None:
        added = tuning_set.sources, tuning_set.references[0]
        whole = _with_pairs(bitext.take(kept), added, tokenizers, longest, threads)
    memory = None
    if recipe.keep_corpus and recipe.tokenizer != "none":
        sides = [[raw[side].take(kept), *([added[side]] if added else [])] for side in (0, 1)]
        memory = Memory.of(*map(Lines.concatenate, sides))
        del sides
    del raw
    training = bitext.take(np.setdiff1d(kept, held_out, assume_unique=True))
    return Text(training, whole, tuning_set, extras, tokenizers, skipped, memory)


def _with_pairs(
    bitext: Bitext,
    raw: tuple[Lines, Lines],
    tokenizers: tuple[Tokenizer, Tokenizer],
    longest: int,
    threads: int,
) -> Bitext:
    """With those of the `raw` pairs added that are fit to train on."""
    added = [each._model_tokens(side, threads) for each, side in zip(tokenizers, raw, strict=True)]
    usable = _corpus.find_usable(added[0], added[1], longest).kept
    if _corpus.is_of_another_kind(added[0], bitext.source):
        usable = np.tile(usable, _WEIGHT_OF_ANOTHER_KIND)
    source, target = (
        Lines.concatenate([old, new.take(usable)])
        for old, new in zip(bitext[:2], added, strict=True)
    )
    return Bitext(source, target, None)


def _read_dev(dev: Any, encoding: str | None, choice: Choice, known: KnownText) -> TuningSet:
    parts = [dev] if isinstance(dev, str | os.PathLike) else dev
    if not isinstance(parts, tuple | list) or not parts:
        raise ArgumentTypeError("dev must be (source, reference, ...), or one file of pairs")
    if isinstance(parts, list) and all(isinstance(part, tuple) for part in parts):
        parts = [parts]  # a list of pairs
    source, *references = parts
    given = references[0] if len(references) == 1 else references or None
    return read_tuning_set(source, given, encoding=encoding, choice=choice, known=known)


def _tokenize(
    raw: tuple[Lines, Lines], alignment: Any, recipe: Recipe, encoding: str | None, threads: int
) -> tuple[tuple[Tokenizer, Tokenizer], Bitext]:
    signs = find_letter_signs(*raw) if recipe.tokenizer in ("default", "moses") else ""

    is_list = recipe.name == "words" and recipe.tokenizer == "letters"

    def learn(side: int) -> tuple[Tokenizer, Lines]:
        language = recipe.languages and recipe.languages[side]
        return learn_tokenizer(
            raw[side],
            choose_for_words(raw[side], side == 0) if is_list else recipe.tokenizer,
            language=language,
            is_source=side == 0,
            number_class=recipe.number_class,
            keep_positions=alignment is not None,
            letter_signs=signs,
            threads=threads,
        )

    (source_tokenizer, source), (target_tokenizer, target) = map_in_order(learn, (0, 1), threads)
    links = None
    if alignment is not None:
        sides = map_in_order(Corpus.encode, [source, target], threads)
        links = read_links(alignment, *sides, encoding=encoding)
    return (source_tokenizer, target_tokenizer), Bitext(source, target, links)
