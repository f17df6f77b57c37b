"""The public language model."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from _fastsmt.lm.table import HIGHEST_ORDER, NgramTable
from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import (
    COMPACT_FORMAT,
    KENLM_FORMAT,
    Storable,
    Stored,
    is_array_file,
    open_array_file,
    write_array_file,
)
from fastsmt._support._api import PathLike, check_integer, check_path, check_threads
from fastsmt.lm._scoring import Totals, score_lines
from fastsmt.text._api import TextSource, read_lines, source_name, stream_lines

DEFAULT_ORDER = 5
DEFAULT_SMOOTHING = "kneser-ney"

_KIND = "language model"


class LanguageModel(Storable):
    """A back-off n-gram model of tokenised text.

    Make one with `train` or `load`; the constructor is not public. Text is split at spaces and tabs
    and otherwise taken as it is.
    """

    def __init__(self, table: NgramTable, listed: dict[str, NDArray[Any]] | None = None) -> None:
        if not isinstance(table, NgramTable):
            raise ArgumentTypeError("use LanguageModel.load(path) or LanguageModel.train(corpus)")
        self._table, self._listed = table, listed or {}  # a compact table's words, if they are kept

    @classmethod
    def train(
        cls,
        corpus: TextSource,
        *,
        order: int = DEFAULT_ORDER,
        prune: Iterable[int] = (),
        smoothing: str = DEFAULT_SMOOTHING,
        k: float | None = None,
        encoding: str | None = None,
        threads: int | None = None,
    ) -> "LanguageModel":
        """Estimate a model of n-grams up to `order` from `corpus`, a path or a list of sentences.

        `smoothing` is "kneser-ney" (interpolated and modified), "witten-bell",
        "relative-frequency" or "add-k", which adds `k`, by default 1, to every count.
        `prune` gives a count for each order, the last also for higher ones: n-grams seen at most
        that often are left out.
        """
        from fastsmt.lm._estimate import estimate_ngrams
        from fastsmt.lm._smoothing import choose_estimator

        order, threads = check_integer("order", order, 1, HIGHEST_ORDER), check_threads(threads)
        estimator = choose_estimator(smoothing, k)
        encoded = Corpus.encode(read_lines(corpus, encoding=encoding))
        if not len(encoded.words):
            raise InputError(f"{source_name(corpus)} is empty: a language model needs some words")
        return cls(estimate_ngrams(encoded, order, threads, estimator=estimator, prune=prune))

    @classmethod
    def load(
        cls, path: PathLike, *, encoding: str | None = None, threads: int | None = None
    ) -> "LanguageModel":
        """Read `path` as ARPA text, compressed or not, or map a binary from `save` or KenLM."""
        threads = check_threads(threads)
        if not is_array_file(check_path(path)):
            from fastsmt.lm._arpa import read_other_tools  # only on use, for a faster start

            return cls(read_other_tools(path, encoding, threads))
        with open_array_file(path, _KIND) as stored:
            return cls._from_stored(stored)

    def save(self, path: PathLike, *, threads: int | None = None) -> None:
        """Write ARPA if `path` is `-` or ends in `.arpa` or `.gz`, and otherwise a binary file."""
        threads = check_threads(threads)
        if names_arpa_file(path):
            from fastsmt.lm._arpa import write_arpa

            write_arpa(self._exact_table(threads), path, threads)
        else:
            write_array_file(path, self._to_stored())

    @property
    def order(self) -> int:
        """The number of words in the longest n-grams."""
        return self._table.order

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of n-grams of each order, from unigrams up."""
        return self._table.counts

    def score(self, text: str) -> float:
        """The log10 probability of `text` as a whole sentence, its end included."""
        if not isinstance(text, str):
            raise ArgumentTypeError(f"text must be a string, not a {type(text).__name__}")
        return float(score_lines(self._table, Lines.from_strings([text]), 1)[0, 0])

    def score_batch(
        self, corpus: TextSource, *, encoding: str | None = None, threads: int | None = None
    ) -> list[float]:
        """The `score` of each sentence of `corpus`, a path or a list of sentences."""
        threads = check_threads(threads)
        scores: list[float] = []
        for lines in stream_lines(corpus, encoding=encoding):
            scores += score_lines(self._table, lines, threads)[:, 0].tolist()
        return scores

    def perplexity(
        self, corpus: TextSource, *, encoding: str | None = None, threads: int | None = None
    ) -> float:
        """The perplexity of `corpus`, a path or a list, with unknown words and sentence ends."""
        totals, threads = Totals(), check_threads(threads)
        for lines in stream_lines(corpus, encoding=encoding):
            totals.add(score_lines(self._table, lines, threads))
        if not totals.tokens:
            raise InputError(f"{source_name(corpus)} is empty, so it has no perplexity")
        return totals.perplexity

    def __repr__(self) -> str:
        layout = "" if self._table.levels is None else ", compact"
        return f"<LanguageModel of order {self.order} with {sum(self.counts):,} n-grams{layout}>"

    def _exact_table(self, threads: int) -> NgramTable:
        """For whatever must go through all the n-grams, which a compact table only looks up."""
        if self._table.foreign is not None:
            raise InputError(
                "a KenLM binary can only be queried: use the ARPA file that it came from"
            )
        if self._table.levels is None:
            return self._table
        if self.order > 1 and not self._listed:
            raise InputError(
                "this compact model cannot list its n-grams: train with `--storage exact`"
            )
        from fastsmt.lm._compact import exact_table

        return exact_table(self._table, self._listed, threads)

    def _to_stored(self) -> Stored:
        if (foreign := self._table.foreign) is not None:
            return Stored(_KIND, {}, {"kenlm": foreign.data}, KENLM_FORMAT)
        arrays = dict(zip(_array_names(self.order), self._table.entries, strict=True))
        arrays |= self._table.vocabulary.to_arrays("vocabulary.")
        settings, levels = {"counts": list(self.counts)}, self._table.levels
        if levels is None:
            return Stored(_KIND, settings, arrays)
        return Stored(_KIND, settings, {**arrays, **self._listed, "levels": levels}, COMPACT_FORMAT)

    @classmethod
    def _from_stored(cls, stored: Stored) -> "LanguageModel":
        if "kenlm" in stored.arrays:
            from fastsmt.lm._kenlm import kenlm_table

            return cls(kenlm_table(stored.arrays["kenlm"]))
        counts = stored.settings["counts"]
        entries = [stored.arrays[name] for name in _array_names(len(counts))]
        vocabulary = Vocabulary.from_arrays(stored.arrays, "vocabulary.")
        listed = {name: each for name, each in stored.arrays.items() if name.startswith("listed.")}
        return cls(NgramTable(vocabulary, entries, counts, stored.arrays.get("levels")), listed)


def names_arpa_file(path: PathLike) -> bool:
    """Whether saving to `path` writes ARPA. A name that promises another format is refused."""
    name = check_path(path)
    if name.endswith((".xz", ".bz2")):
        raise InputError(f"{name}: only gzip is written; end the name in .arpa or .arpa.gz")
    return name == "-" or name.endswith((".arpa", ".gz"))


def _array_names(order: int) -> Iterable[str]:
    return (f"{length}-grams" for length in range(1, order + 1))
