"""One run of fast_align: training a direction, or applying its parameter file."""

import math
import sys
from collections.abc import Mapping
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.alignment.parameters import ParameterReader, format_parameters
from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_chunks, map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.pairs import split_pairs
from fastsmt._support._api import check_number, check_threads, open_output
from fastsmt.alignment._api import DirectedModel, Model2Method, Pieces, exact_logs
from fastsmt.compat._atools import in_target_order
from fastsmt.compat._getopt import read_options
from fastsmt.text._api import numbered, read_literal_pairs, source_name, stream_lines

LETTERS = "i:p:t:f:srdova:T:q:NI:m:b:"
LONG_NAMES = {
    "input": "i",
    "conditional_probabilities": "p",
    "beam_threshold": "t",
    "force_align": "f",
    "reverse": "r",
    "favor_diagonal": "d",
    "optimize_tension": "o",
    "variational_bayes": "v",
    "alpha": "a",
    "diagonal_tension": "T",
    "p0": "q",
    "no_null_word": "N",
    "iterations": "I",
    "mean_srclen_multiplier": "m",
    "thread_buffer_size": "b",
}

_ENTRIES_IN_CHUNK = 1 << 17
_LEAST_EXPECTED_LENGTH = 0.05


class _Number(NamedTuple):
    default: float
    low: float
    high: float


_NUMBERS = {
    "t": _Number(-4.0, -math.inf, math.inf),
    "a": _Number(0.01, 1e-30, 1e30),
    "T": _Number(4.0, 0, 100),
    "q": _Number(0.08, 0, 0.999999),
    "I": _Number(5, 1, 1_000_000),
    "m": _Number(1.0, 0, 1e30),
}


def read_fast_align_options(words: list[str]) -> dict[str, str]:
    return read_options(words, LETTERS, LONG_NAMES)


def run_fast_align(options: Mapping[str, str]) -> None:
    """Do what fast_align would with these options, named by their letters."""
    run = _Run(options)
    with open_output(None) as output:
        if "f" in options:
            run.force(output)
        else:
            run.train(output)


class _Run:
    def __init__(self, options: Mapping[str, str]) -> None:
        self.options = options
        self.numbers = {letter: _number(options, letter) for letter in _NUMBERS}
        self.encoding = options.get("encoding")
        self.reverse = "r" in options
        self.threads = check_threads(None)
        diagonal = "d" in options or "T" in options
        self.method = Model2Method(
            iterations=int(self.numbers["I"]) - 1,  # the last pass only links
            tension=self.numbers["T"] if diagonal else 0,
            learn_tension=diagonal and "o" in options,
            null_probability=0 if "N" in options else self.numbers["q"] if diagonal else None,
            concentration=self.numbers["a"] if "v" in options else 0,
            as_fast_align=True,
        )
        # With no null word, the diagonal's weights still add up to what it would have left.
        self.lost = math.log1p(-self.numbers["q"]) if diagonal and "N" in options else 0.0

    def train(self, output: BinaryIO) -> None:
        sides = read_literal_pairs(self.options["i"], self.encoding)
        source, target = map_in_order(Corpus.encode, sides, self.threads)
        given, generated = self._directed(source, target)
        filled = given.lengths > 0
        ratio = (
            float(np.mean(generated.lengths[filled] / given.lengths[filled])) if filled.any() else 1
        )
        _log(f"expected target length = source length * {ratio:g}")
        pieces = Pieces(source, target)
        occurrences = Occurrences(*self._directed(pieces.source, pieces.target))
        model = self.method.train_direction(occurrences, self.threads)
        del occurrences
        lines, scores = self._link(model, pieces)
        _log_likelihood(float(scores.sum()), len(generated.words))
        if self.method.learn_tension:
            _log(f"     final tension: {model.tension:g}")
        if "s" in self.options:
            scores += _length_scores(given, generated, ratio)
            rows = zip(lines, scores.tolist(), strict=True)
            lines = Lines.from_strings(f"{links} ||| {score:g}" for links, score in rows)
        if "p" in self.options:
            self._write_table(model, given, generated)
        output.write(lines.data)

    def force(self, output: BinaryIO) -> None:
        path = [value for letter, value in self.options.items() if letter in ("f", "p")][-1]
        reader = ParameterReader(source_name(path))
        for block in stream_lines(path):
            reader.add(block)
        table, *vocabularies = reader.finish()
        del reader
        _log(f"Loaded {len(table)} translation parameters.")
        known = vocabularies[::-1] if self.reverse else vocabularies
        model = DirectedModel(table, self.method.tension, self.method.null_probability)
        total = 0.0
        for block, done in numbered(stream_lines(self.options["i"], encoding=self.encoding)):
            sides = split_pairs(block, source_name(self.options["i"]), first_line=done + 1)
            source, target = map(Corpus.encode, sides, known)
            lines, scores = self._link(model, Pieces(source, target))
            scores += _length_scores(*self._directed(source, target), self.numbers["m"])
            rows = zip(*sides, lines, scores.tolist(), strict=True)
            output.write("".join(_forced_line(*row) for row in rows).encode())
            output.flush()
            total += scores.sum()
        _log(f"TOTAL LOG PROB {total:g}")

    def _directed(self, source: Corpus, target: Corpus) -> tuple[Corpus, Corpus]:
        """The given side and the generated one."""
        return (target, source) if self.reverse else (source, target)

    def _link(self, model: DirectedModel, pieces: Pieces) -> tuple[Lines, NDArray[np.float64]]:
        """Each pair's links in the order of the generated words, and those words' score."""
        links, scores = model.link(
            pieces.source, pieces.target, reverse=self.reverse, threads=self.threads, literal=True
        )
        links = pieces.join(links)
        scores += self.lost * self._directed(pieces.source, pieces.target)[1].lengths
        return (links if self.reverse else in_target_order(links)).to_lines(), pieces.add_up(scores)

    def _write_table(self, model: DirectedModel, given: Corpus, generated: Corpus) -> None:
        """Keep the entries whose log is at least their given word's best times minus -t."""
        table = model.table
        logs, columns = exact_logs(table, model.counts, self.method.concentration), table.words + 1
        best = np.full(len(given.vocabulary) + 1, -np.inf)
        np.maximum.at(best, columns, logs)
        kept = logs >= best[columns] * -self.numbers["t"]
        entries = np.flatnonzero(kept & (columns > 0) if "N" in self.options else kept)
        _log(f"conditional probabilities: {self.options['p']}")

        def format_chunk(start: int, stop: int) -> bytes:
            chunk = entries[start:stop]
            return format_parameters(table, given.vocabulary, generated.vocabulary, chunk, logs)

        with open_output(self.options["p"], compress=False) as file:
            file.writelines(map_chunks(format_chunk, len(entries), _ENTRIES_IN_CHUNK, self.threads))


def _number(options: Mapping[str, str], letter: str) -> float:
    default, low, high = _NUMBERS[letter]
    try:
        value = type(default)(options.get(letter, default))
    except ValueError:
        kind = "a whole number" if isinstance(default, int) else "a number"
        raise InputError(f"-{letter} takes {kind}, not {options[letter]!r}") from None
    return check_number(f"-{letter}", value, low, high)


def _length_scores(given: Corpus, generated: Corpus, ratio: float) -> NDArray[np.float64]:
    """The log probability of each generated length, under a Poisson distribution."""
    means = _LEAST_EXPECTED_LENGTH + given.lengths * ratio
    log_factorials = [math.lgamma(length + 1) for length in generated.lengths.tolist()]
    return np.asarray(generated.lengths * np.log(means) - means - log_factorials, np.float64)


def _forced_line(source: str, target: str, links: str, score: float) -> str:
    fields = f"{source} ||| {target} ||| {links} ||| {score:g}".replace("\t", " ")
    return " ".join(filter(None, fields.split(" "))) + "\n"


def _log_likelihood(likelihood: float, words: int) -> None:
    bits = likelihood / math.log(2)
    entropy = -bits / max(words, 1)
    _log(f"  log_e likelihood: {likelihood:g}\n  log_2 likelihood: {bits:g}")
    _log(f"     cross entropy: {entropy:g}\n        perplexity: {2**entropy:g}")


def _log(line: str) -> None:
    print(line, file=sys.stderr)
