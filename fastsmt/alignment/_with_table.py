"""An aligner together with the word translations that its training text's links give."""

from typing import NamedTuple

from _fastsmt.alignment.link_counts import LinkCounter
from _fastsmt.support.errors import ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._support._api import PathLike
from fastsmt.alignment._aligner import DEFAULT_METHOD, Aligner
from fastsmt.alignment._folder import check_destination, open_folder, write_folder
from fastsmt.alignment._symmetrize import choose_links
from fastsmt.alignment._word_tables import NULL, WordTable, word_tables

_VOCABULARIES, _COLUMNS = WordTable._fields[:2], WordTable._fields[2:]


class AlignerWithTable(NamedTuple):
    """Its folder is an aligner's, with further arrays that `Aligner.load` passes over."""

    aligner: Aligner
    table: WordTable

    @classmethod
    def train(cls, source: Lines, target: Lines, threads: int) -> "AlignerWithTable":
        sides = Corpus.encode(source), Corpus.encode(target)
        aligner, counter = (
            Aligner._train(*sides, DEFAULT_METHOD, 0, threads),
            LinkCounter(NULL.encode()),
        )
        counter.add(source, target, choose_links(aligner._link(*sides, threads), None, threads))
        return cls(aligner, next(word_tables(counter)))

    @classmethod
    def load(cls, path: PathLike) -> "AlignerWithTable":
        with open_folder(path) as stored:
            if "table.shares" not in stored.arrays:
                raise ModelError("has no word translations: train it with machine.py's trainer")
            given, words = (
                Vocabulary.from_arrays(stored.arrays, f"table.{name}.") for name in _VOCABULARIES
            )
            columns = (stored.arrays[f"table.{name}"] for name in _COLUMNS)
            return cls(Aligner._from_stored(stored), WordTable(given, words, *columns))

    def save(self, path: PathLike) -> None:
        check_destination(path)
        stored = self.aligner._to_stored()
        stored.arrays.update({f"table.{name}": getattr(self.table, name) for name in _COLUMNS})
        for name in _VOCABULARIES:
            stored.arrays.update(getattr(self.table, name).to_arrays(f"table.{name}."))
        write_folder(path, stored)
