"""The eflomal package's aligner and priors, on fastsmt's aligner."""

import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TextIO

import numpy as np

from _fastsmt.alignment.links import Links
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import (
    PathLike,
    check_integer,
    check_number,
    check_threads,
    file_errors,
    showing_progress,
)
from fastsmt.alignment._api import (
    CountedPriors,
    DirectedSettings,
    Priors,
    Stemming,
    align_directed,
    count_priors,
    format_priors,
    parse_priors,
    with_plain_spaces,
)
from fastsmt.compat._atools import in_target_order
from fastsmt.text._api import check_same_length

__all__ = [
    "Aligner",
    "calculate_priors",
    "read_priors",
    "sentences_from_joint_file",
    "write_priors",
]

_USUAL_NULL_PRIOR = 0.2
# For each model, the offset and the slope that put our scores on about the scale of eflomal's.
# They match the medians of true and of shuffled pairs from Europarl's tuning set.
_SCALES = {1: (5.3, 1.6), 2: (11.0, 1.75), 3: (9.0, 2.0)}


class Aligner:
    """Settings for linking words. `model` 1 ignores word order, and 2 and 3 are the same here.

    The iterations set the effort, as a multiple of eflomal's default. Nothing is sampled, so
    `n_samplers` has no effect.
    """

    def __init__(
        self,
        model: int = 3,
        score_model: int = 0,
        n_iterations: Sequence[int | None] | None = None,
        n_samplers: int = 3,
        rel_iterations: float = 1.0,
        null_prior: float = _USUAL_NULL_PRIOR,
        source_prefix_len: int = 0,
        source_suffix_len: int = 0,
        target_prefix_len: int = 0,
        target_suffix_len: int = 0,
    ) -> None:
        self.model, self.score_model, self.null_prior = model, score_model, null_prior
        self.n_iterations, self.n_samplers = n_iterations, n_samplers
        self.rel_iterations = rel_iterations
        self.source_prefix_len, self.source_suffix_len = source_prefix_len, source_suffix_len
        self.target_prefix_len, self.target_suffix_len = target_prefix_len, target_suffix_len

    def align(
        self,
        src_input: Iterable[str],
        trg_input: Iterable[str],
        links_filename_fwd: PathLike | None = None,
        links_filename_rev: PathLike | None = None,
        scores_filename_fwd: PathLike | None = None,
        scores_filename_rev: PathLike | None = None,
        priors_input: Iterable[str] | None = None,
        quiet: bool = True,
        use_gdb: bool = False,
    ) -> None:
        """Link the lines of two open files or lists, and write the files that are named."""
        if use_gdb:
            raise InputError("use_gdb and --debug are not supported: there is no program to debug")
        sides = _sides(src_input, trg_input)
        settings = self._settings(len(sides[0]))
        priors = read_priors(priors_input) if priors_input else None
        with showing_progress(not quiet):
            found = align_directed(sides, priors, settings, check_threads(None))
        _write(links_filename_fwd, in_target_order(found.forward).to_lines())
        _write(links_filename_rev, found.reverse.to_lines())
        offset, slope = _SCALES[self.score_model or self.model]
        for path, scores in zip(
            (scores_filename_rev, scores_filename_fwd), found.scores.T, strict=True
        ):
            if path:
                costs = np.where(np.isfinite(scores), offset - slope * scores, -0.0)
                _write(path, Lines.from_strings(f"{cost:g}" for cost in costs.tolist()))

    def _settings(self, pairs: int) -> DirectedSettings:
        model = check_integer("model", self.model, 1, 3)
        score_model = check_integer("score_model", self.score_model, 0, 3) or model
        effort = check_number("rel_iterations", self.rel_iterations, 0, math.inf)
        if self.n_iterations is not None:  # eflomal takes 5000 over the root of the corpus's size
            last = check_integer("n_iterations", self.n_iterations[model - 1], 0)
            effort = last / max(2, 5000 / math.sqrt(max(pairs, 1)))
        source, target = (
            Stemming(*(check_integer(name, getattr(self, name), 0) for name in names))
            for side in ("source", "target")
            for names in [(f"{side}_prefix_len", f"{side}_suffix_len")]
        )
        odds = max(check_number("null_prior", self.null_prior, 0, 1000), 1e-9) / _USUAL_NULL_PRIOR
        return DirectedSettings((source, target), model > 1, score_model > 1, effort, odds)


def calculate_priors(
    src_sentences: Iterable[str],
    trg_sentences: Iterable[str],
    fwd_alignments: Iterable[str],
    rev_alignments: Iterable[str],
    reverse: bool = False,
) -> CountedPriors:
    """The counts of word pairs, of both directions' jumps and of both sides' fertilities."""
    named = {"the forward links": fwd_alignments, "the reverse links": rev_alignments}
    links = {name: Links.parse(_lines(lines, name), name) for name, lines in named.items()}
    return count_priors(_sides(src_sentences, trg_sentences), links, reverse=bool(reverse))


def write_priors(
    priorsf: TextIO,
    priors_list: Mapping[tuple[str, str], float],
    hmmf_priors: Mapping[int, float],
    hmmr_priors: Mapping[int, float],
    ferf_priors: Mapping[tuple[str, int], float],
    ferr_priors: Mapping[tuple[str, int], float],
) -> None:
    """Write what `calculate_priors` gives to an open file."""
    priors = CountedPriors(priors_list, hmmf_priors, hmmr_priors, ferf_priors, ferr_priors)
    priorsf.writelines(format_priors(priors))


def read_priors(priors_file: Iterable[str]) -> Priors:
    """The five kinds of count in an open file of priors."""
    return parse_priors(
        _iterable(priors_file, "the priors"), getattr(priors_file, "name", "the priors")
    )


def sentences_from_joint_file(joint_file: Iterable[str], index: int | None = None) -> Iterator[Any]:
    """Each pair of an open file of `source ||| target`, or the side that `index` names."""
    for number, line in enumerate(joint_file, 1):
        if len(sides := tuple(line.strip().split(" ||| "))) != 2:
            raise InputError(f"line {number}: expected two sentences with ||| between them")
        yield sides if index is None else sides[index]


def _iterable(lines: Iterable[str], name: str) -> Iterable[str]:
    if isinstance(lines, str | bytes) or not isinstance(lines, Iterable):
        raise ArgumentTypeError(f"{name} must be an open file or a list of lines")
    return lines


def _lines(lines: Iterable[str], name: str) -> Lines:
    if isinstance(lines, Lines):
        return with_plain_spaces(lines)
    return with_plain_spaces(
        Lines.from_strings(each.replace("\n", " ") for each in _iterable(lines, name))
    )


def _sides(source: Iterable[str], target: Iterable[str]) -> tuple[Lines, Lines]:
    sides = _lines(source, "the source"), _lines(target, "the target")
    check_same_length("the source", len(sides[0]), "the target", len(sides[1]))
    return sides


def _write(path: PathLike | None, lines: Lines) -> None:
    """In place, since callers read the result through a file that they have open already."""
    if path == "-":
        sys.stdout.buffer.write(lines.data)
    elif path:
        with file_errors(path), open(os.fspath(path), "wb") as file:
            file.write(lines.data)
