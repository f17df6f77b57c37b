"""The public phrase table."""

import math
import os
import sys
from typing import TYPE_CHECKING, NamedTuple

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.corpus import Corpus
from fastsmt._store._api import Storable, Stored, open_array_file, write_array_file
from fastsmt._support._api import PathLike, check_flag, check_integer, check_path, check_threads
from fastsmt.phrases._compact import Compact
from fastsmt.phrases._layouts import KIND, MAX_PHRASE_LENGTH, Layout, SuffixArray, Tree
from fastsmt.phrases._reordering import (
    DEFAULT_REORDERING_TYPE,
    parse_reordering_type,
    stored_positions,
)
from fastsmt.text._api import Columns, PairSource, TextSource, read_parallel, split_tokens

# Making and writing tables is imported on use, since translating starts faster without it.
if TYPE_CHECKING:
    from fastsmt.alignment._api import LinksSource

_HIGHEST_SCORE = math.log(sys.float_info.max)


class PhrasePair(NamedTuple):
    """One translation of a source phrase, with the columns of Moses's tables.

    - `source` and `target`: the words, with a space between them.
    - `scores`: probabilities. In an extracted table they are p(source | target),
      lex(source | target), p(target | source) and lex(target | source).
    - `reordering`: the probability of each orientation; empty without a reordering model.
    - `links`: (source position, target position) within the two phrases.
    - `counts`: of the target, the source and the pair; zeros if the table gave none.
    """

    source: str
    target: str
    scores: tuple[float, ...]
    reordering: tuple[float, ...]
    links: tuple[tuple[int, int], ...]
    counts: tuple[float, float, float]


class PhraseTable(Storable):
    """Phrase pairs with their translation and reordering scores.

    Make one with `extract`, `read` or `load`; the constructor is not public. Its length is its
    number of pairs.
    """

    def __init__(self, layout: Layout) -> None:
        if not isinstance(layout, Layout):
            raise ArgumentTypeError("get a PhraseTable from its extract, read or load")
        self._layout, self._table = layout, layout.table

    @classmethod
    def extract(
        cls,
        source: PairSource,
        target: TextSource | None = None,
        links: "LinksSource | None" = None,
        *,
        max_phrase_length: int = 7,
        tight: bool = False,
        reordering_smoothing: str = "constant",
        sigma: float = 0.5,
        encoding: str | None = None,
        languages: tuple[str, str] | None = None,
        columns: Columns | None = None,
        threads: int | None = None,
    ) -> "PhraseTable":
        """Count and score every phrase pair that is consistent with the word links.

        `source` and `target` are paths or lists of tokenised sentences; without `target`, `source`
        holds the pairs. `links` must be given: a file of `i-j`, or what `fastsmt.align` returns.

        - `max_phrase_length`: the most words on either side of a pair, up to 32.
        - `tight`: keep only pairs whose first and last words are linked.
        - `reordering_smoothing`: "constant" adds `sigma` to each orientation's count, as Moses
          does. "overall" shares `sigma` out as orientations are shared in the corpus.
        """
        from fastsmt.alignment._api import read_links
        from fastsmt.phrases._extract import extract_table

        check_integer("max_phrase_length", max_phrase_length, 1, MAX_PHRASE_LENGTH)
        sides = read_parallel(
            source, target, encoding=encoding, languages=languages, columns=columns
        )
        sources, targets = map(Corpus.encode, sides)
        tree = extract_table(
            sources,
            targets,
            read_links(links, sources, targets, encoding=encoding),
            max_phrase_length=max_phrase_length,
            tight=check_flag("tight", tight),
            reordering_smoothing=reordering_smoothing,
            sigma=sigma,
            threads=threads,
        )
        return cls(tree)

    @classmethod
    def read(
        cls,
        phrase_table: TextSource,
        reordering_table: TextSource | None = None,
        *,
        reordering_type: str = DEFAULT_REORDERING_TYPE,
        encoding: str | None = None,
        threads: int | None = None,
    ) -> "PhraseTable":
        """Read Moses's text tables, compressed or not, with their lines in any order.

        `phrase_table` and `reordering_table` are paths or lists of lines. Pairs that the second
        lacks cost nothing in any orientation. `reordering_type` is its type as in moses.ini.
        """
        from fastsmt.phrases._moses_reading import read_tables

        kind = parse_reordering_type(reordering_type)
        table, pair_count = read_tables(
            phrase_table, reordering_table, kind, encoding, check_threads(threads)
        )
        return cls(Tree(table, pair_count, None if reordering_table is None else kind.name))

    @classmethod
    def load(cls, path: PathLike) -> "PhraseTable":
        """Map the file that `save` wrote to `path`. This takes no time, whatever its size."""
        with open_array_file(check_path(path), KIND) as stored:
            return cls._from_stored(stored)

    def save(self, path: PathLike) -> None:
        """Write the table to `path` as one binary file, for `load`."""
        write_array_file(check_path(path), self._to_stored())

    def write(
        self,
        phrase_table: PathLike,
        reordering_table: PathLike | None = None,
        *,
        threads: int | None = None,
    ) -> None:
        """Write Moses's text tables, sorted as `LC_ALL=C sort` would sort them.

        `phrase_table` and `reordering_table` are the paths. One that ends in `.gz` gets gzip.
        """
        from fastsmt.phrases._moses_writing import write_tables

        threads = check_threads(threads)
        trees, phrase_table = self._layout.as_trees(threads), check_path(phrase_table)
        paths: list[PathLike] = [phrase_table]
        reordering_type = None
        if reordering_table is not None:
            if self.reordering_type is None:
                raise InputError("this phrase table has no reordering scores to write")
            if os.path.realpath(phrase_table) == os.path.realpath(check_path(reordering_table)):
                raise InputError(f"{phrase_table} cannot hold both tables: name two files")
            paths, reordering_type = [phrase_table, reordering_table], self.reordering_type
        write_tables(trees, len(self), paths, reordering_type, threads)

    def __len__(self) -> int:
        return self._layout.pair_count

    def __repr__(self) -> str:
        return f"<PhraseTable: {self._layout.describe()}>"

    @property
    def score_count(self) -> int:
        """The number of translation scores that each pair has."""
        return self._table.score_count

    @property
    def reordering_type(self) -> str | None:
        """Moses's name for the reordering model, such as `msd-bidirectional-fe`, or None."""
        return self._layout.reordering_type

    def lookup(self, phrase: str) -> list[PhrasePair]:
        """The pairs whose source is exactly the tokens of `phrase`, in the table's order."""
        if not isinstance(phrase, str):
            raise ArgumentTypeError(f"phrase must be a string, not {phrase!r}")
        words = split_tokens(phrase)
        positions = stored_positions(self.reordering_type)
        return [
            PhrasePair(
                " ".join(words),
                " ".join(target),
                tuple(map(_probability, scores)),
                tuple(_probability(reordering[position]) for position in positions),
                tuple(links),
                counts,
            )
            for target, scores, reordering, links, counts in self._table.find_pairs(words)
        ]

    def _to_stored(self) -> Stored:
        return self._layout.to_stored()

    @classmethod
    def _from_stored(cls, stored: Stored) -> "PhraseTable":
        if "text" in stored.settings:
            return cls(Compact(stored))
        return cls(SuffixArray(stored) if "sampling" in stored.settings else Tree.open(stored))


def _probability(score: float) -> float:
    return math.inf if score > _HIGHEST_SCORE else math.exp(score)
