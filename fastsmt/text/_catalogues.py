"""Pairs from PO and XLIFF files, each of which has one source language and one target language."""

import os
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.text._language_names import LANGUAGE_OF
from fastsmt.text._rows import Choice, Pairs, warn
from fastsmt.text._tmx_languages import choose_tags, code_of, normalize

_ENDINGS = ".po", ".xlf", ".xliff", ".sdlxliff", ".mqxliff"


class Catalogue(NamedTuple):
    name: str
    source_language: str  # or nothing, if the file does not say
    target_language: str
    pairs: list[tuple[str, str]]
    unfinished: int  # how many entries are fuzzy or have no translation


def files_in(folder: str) -> list[str]:
    paths = sorted(
        (os.path.join(place, name) for place, _, names in os.walk(folder) for name in names),
        key=lambda path: path.split(os.sep),
    )
    if not (paths := [path for path in paths if path.lower().endswith(_ENDINGS)]):
        raise InputError(f"{folder} is a folder, and has no PO or XLIFF files: name a file in it")
    return paths


def pairs_of(catalogues: Sequence[Catalogue], name: str, choice: Choice) -> Pairs:
    """Those in the chosen languages. Without a choice, all must be in the same two."""
    used = [(each, _languages(each)) for each in catalogues if each.pairs]
    if not used:
        raise InputError(f"{name} has no finished translation: all are empty, fuzzy or to review")
    found, languages = Counter[str](), None
    for each, own in used:
        found.update(dict.fromkeys(own or (), len(each.pairs)))
    if found:
        source_language = Counter(own[0] for _, own in used if own).most_common(1)[0][0]
        sides = choose_tags(found, source_language, name, choice)
        languages = code_of(sides[0]), code_of(sides[1])
    pairs, unfinished = list[tuple[str, str]](), 0
    for each, own in used:
        if own is None and len({tag.partition("-")[0] for tag in found}) > 2:
            warn(f"{each.name} does not say what language it is in, and is left out")
        elif own is None or (own[0] in sides[0] and own[1] in sides[1]):
            pairs, unfinished = pairs + each.pairs, unfinished + each.unfinished
        elif own[0] in sides[1] and own[1] in sides[0]:
            pairs, unfinished = (
                pairs + [pair[::-1] for pair in each.pairs],
                unfinished + each.unfinished,
            )
    if unfinished:
        entries = "entries that are" if unfinished > 1 else "entry that is"
        warn(f"{name}: left out {unfinished:,} {entries} empty, fuzzy or to review")
    source, target = (Lines.from_strings(pair[side] for pair in pairs) for side in (0, 1))
    return Pairs(source, target, languages=languages, can_slip=False)


def _languages(catalogue: Catalogue) -> tuple[str, str] | None:
    """A file that does not name its target may be called de.po, or lie in de/LC_MESSAGES."""
    steps = os.path.splitext(catalogue.name)[0].split(os.sep)
    guess = normalize(
        steps[-3] if steps[-2:-1] == ["LC_MESSAGES"] and len(steps) > 2 else steps[-1]
    )
    primary = guess.partition("-")[0]
    is_code = LANGUAGE_OF.get(primary) == primary and len(guess) in (2, 5)
    target = normalize(catalogue.target_language) or (guess if is_code else "")
    source = normalize(catalogue.source_language) or "en"
    return (source, target) if target not in ("", "und", source) else None
