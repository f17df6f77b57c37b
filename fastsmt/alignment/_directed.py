"""Links and scores in each direction, from the default aligner and perhaps from priors."""

import dataclasses
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.alignment._aligner import DIAGONAL, MODEL_1
from fastsmt.alignment._first_links import excerpt
from fastsmt.alignment._hmm import FARTHEST_JUMP, HmmMethod, HmmSettings, Known
from fastsmt.alignment._pieces import Pieces
from fastsmt.alignment._priors import Priors

_OTHER_SPACES = re.compile(r"[^\S \n]")
_MOST_ITERATIONS = 20
_USUAL_LENGTH = 25  # of a sentence, which decides how often a long jump is possible


class Stemming(NamedTuple):
    """Words are put in lower case, and cut to so many letters at the start or the end, unless 0."""

    prefix: int = 0
    suffix: int = 0

    def encode(self, lines: Lines) -> Corpus:
        corpus = Corpus.encode(lines)
        stems = [word.lower() for word in corpus.vocabulary]
        if self.prefix or self.suffix:
            stems = [each[: self.prefix] if self.prefix else each[-self.suffix :] for each in stems]
        vocabulary = Vocabulary.from_words(stems)
        ids = np.fromiter(map(vocabulary.find, stems), np.int32, len(stems))
        return Corpus(ids[corpus.words], corpus.offsets, vocabulary)


class DirectedSettings(NamedTuple):
    stemming: tuple[Stemming, Stemming]
    links_by_order: bool  # or else by the words alone, as in IBM Model 1
    scores_by_order: bool
    effort: float  # as a multiple of the usual
    unlinked_odds: float  # likewise


class Directed(NamedTuple):
    forward: Links
    reverse: Links
    scores: NDArray[np.float64]  # for each pair's source and target: see `Agreement.judge`


def with_plain_spaces(lines: Lines) -> Lines:
    """So that the words are those that Python's `split` finds."""
    text, count = _OTHER_SPACES.subn(" ", lines.data.decode())
    return Lines.from_bytes(text.encode()) if count else lines


def align_directed(
    sides: tuple[Lines, Lines], priors: Priors | None, settings: DirectedSettings, threads: int
) -> Directed:
    words = [each for each in priors.words if "<NULL>" not in each] if priors else []
    words = [
        each for each in words if each[2] and len(each[0].split()) == len(each[1].split()) == 1
    ]

    def encode(side: int) -> Corpus:
        further = Lines.from_strings(each[:2][side].strip() for each in words)
        return settings.stemming[side].encode(Lines.concatenate([sides[side], further]))

    extended = list(map_in_order(encode, (0, 1), threads))
    own = [excerpt(corpus, 0, len(sides[0])) for corpus in extended]
    pieces, all_pieces = Pieces(own[0], own[1]), Pieces(extended[0], extended[1])
    jumps = (priors.reverse_jumps, priors.forward_jumps) if priors else ({}, {})
    known = Known(np.array([each[2] for each in words]), np.stack(list(map(_jump_counts, jumps))))
    usual = HmmMethod(DIAGONAL if settings.links_by_order else MODEL_1)
    method = dataclasses.replace(
        usual,
        iterations=min(max(round(usual.iterations * settings.effort), 1), _MOST_ITERATIONS),
        settings=HmmSettings(empty_weight=usual.settings.empty_weight * settings.unlinked_odds),
        sees_order=settings.links_by_order,
    )
    trained = method.fit(all_pieces.source, all_pieces.target, threads, known)
    scores = trained.judge(threads, sees_order=settings.scores_by_order)
    forward, reverse, *_ = trained.model.link(pieces.source, pieces.target, threads, True)
    assert forward is not None and reverse is not None
    means = [pieces.join_scores(each) for each in scores.T]
    return Directed(pieces.join(forward), pieces.join(reverse), np.stack(means, axis=1))


def _jump_counts(counts: Mapping[int, float]) -> NDArray[np.float64]:
    """How often each jump was taken, and could have been. The last stands for all farther ones."""
    near = range(-FARTHEST_JUMP, FARTHEST_JUMP + 1)
    far = [sign * (FARTHEST_JUMP + more) for sign in (-1, 1) for more in range(1, 6)]
    taken = np.array([counts.get(jump, 0) for jump in [*near, *far]], np.float64)
    chances = sum(counts.values()) * (1 - np.abs([*near, *far]) / _USUAL_LENGTH)
    return np.array([[*each[: len(near)], each[len(near) :].sum()] for each in (taken, chances)])
