"""The alignment methods, and a trained aligner that can link text it has not seen."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ArgumentTypeError, ModelError
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import Storable, Stored
from fastsmt._support._api import PathLike, check_choice, check_seed, check_threads
from fastsmt.alignment._folder import KIND, check_destination, open_folder, write_folder
from fastsmt.alignment._hmm import HmmMethod, HmmSettings
from fastsmt.alignment._itg import ItgMethod
from fastsmt.alignment._method import AlignmentModel, Linking, Method
from fastsmt.alignment._model2 import Model2Method
from fastsmt.alignment._monotone import MonotoneMethod
from fastsmt.alignment._pieces import Pieces
from fastsmt.alignment._symmetrize import check_symmetrize, choose_links
from fastsmt.text._api import Columns, PairSource, TextSource, read_parallel, stream_parallel

DIAGONAL = Model2Method(
    iterations=4, tension=4, learn_tension=True, null_probability=0.08, concentration=0.01
)
# Its trace of tension only settles ties, such as those between repeats of a word.
MODEL_1 = Model2Method(
    iterations=5, tension=1e-9, learn_tension=False, null_probability=None, concentration=0
)
METHODS: dict[str, Method] = {
    "ibm1": MODEL_1,
    "diagonal": DIAGONAL,
    "hmm": HmmMethod(first_method=DIAGONAL),
    "itg": ItgMethod(first=DIAGONAL, iterations=3),
    "monotone": MonotoneMethod(),
}
DEFAULT_METHOD = "hmm"

# Phrase tables do better with more links than the lowest error rate allows.
METHODS_FOR_PHRASES = METHODS | {"hmm": HmmMethod(DIAGONAL, settings=HmmSettings(threshold=0.35))}

_PAIRS_A_BLOCK = 16_384  # a block of very short lines has many more, and each takes memory
_MODEL_PREFIX = "model."


class Aligner(Storable):
    """A trained word aligner, which also links and scores text that it has not seen.

    Make one with `train` or `load`; the constructor is not public.
    """

    def __init__(
        self, method: str, model: AlignmentModel, source: Vocabulary, target: Vocabulary
    ) -> None:
        if not isinstance(source, Vocabulary):
            raise ArgumentTypeError("get an Aligner from its train or load")
        self._method, self._model = method, model
        self._source_vocabulary, self._target_vocabulary = source, target

    @classmethod
    def train(
        cls,
        source: PairSource,
        target: TextSource | None = None,
        *,
        method: str = DEFAULT_METHOD,
        seed: int = 0,
        threads: int | None = None,
        encoding: str | None = None,
        languages: tuple[str, str] | None = None,
        columns: Columns | None = None,
    ) -> "Aligner":
        """Learn from tokenised parallel text. The arguments are those of `fastsmt.align`."""
        check_choice("method", method, METHODS)
        seed, threads = check_seed(seed), check_threads(threads)
        sides = read_corpus(source, target, encoding, threads, languages, columns)
        return cls._train(*sides, method, seed, threads)

    @classmethod
    def load(cls, path: PathLike) -> "Aligner":
        """The aligner that `save` or `fastsmt align --save` put in the folder `path`."""
        with open_folder(path) as stored:
            return cls._from_stored(stored)

    def save(self, path: PathLike) -> None:
        """Write to the folder `path`, which is new, empty or holds an aligner to replace."""
        check_destination(path)
        write_folder(path, self._to_stored())

    def align(
        self,
        source: PairSource,
        target: TextSource | None = None,
        *,
        symmetrize: str | None = None,
        threads: int | None = None,
        encoding: str | None = None,
        languages: tuple[str, str] | None = None,
        columns: Columns | None = None,
    ) -> list[list[tuple[int, int]]]:
        """For each pair, a sorted list of (source position, target position), counted from 0.

        The arguments are those of `fastsmt.align`.
        """
        check_symmetrize(symmetrize, self._method)
        threads = check_threads(threads)
        blocks = self._stream(
            source, target, encoding, threads, languages, columns, directions=symmetrize is not None
        )
        return [
            pair
            for _, _, linking in blocks
            for pair in choose_links(linking, symmetrize, threads).to_lists()
        ]

    def score(
        self,
        source: PairSource,
        target: TextSource | None = None,
        *,
        threads: int | None = None,
        encoding: str | None = None,
        languages: tuple[str, str] | None = None,
        columns: Columns | None = None,
    ) -> NDArray[np.float64]:
        """Each pair's mean log score a word. Higher is better, and an empty side gives `-inf`.

        The arguments are those of `fastsmt.align`.
        """
        blocks = self._stream(source, target, encoding, check_threads(threads), languages, columns)
        return np.concatenate([np.zeros(0), *(linking.scores for _, _, linking in blocks)])

    def __repr__(self) -> str:
        return (
            f"<Aligner: {self._method}, {len(self._source_vocabulary):,} source and "
            f"{len(self._target_vocabulary):,} target words>"
        )

    @classmethod
    def _train(
        cls,
        source: Corpus,
        target: Corpus,
        method: str,
        seed: int,
        threads: int,
        methods: dict[str, Method] = METHODS,
    ) -> "Aligner":
        pieces = Pieces(source, target)
        model = methods[method].train(pieces.source, pieces.target, seed, threads)
        return cls(method, model, source.vocabulary, target.vocabulary)

    def _encode(self, source: Lines, target: Lines) -> tuple[Corpus, Corpus]:
        sources = Corpus.encode(source, self._source_vocabulary)
        return sources, Corpus.encode(target, self._target_vocabulary)

    def _link(
        self, source: Corpus, target: Corpus, threads: int, directions: bool = False
    ) -> Linking:
        """Link text whose vocabularies begin with the training ones.

        `directions` is needed to choose links by a heuristic, and takes more time and memory.
        """
        pieces = Pieces(source, target)
        return pieces.join_linking(
            self._model.link(pieces.source, pieces.target, threads, directions)
        )

    def _stream(
        self,
        source: PairSource,
        target: TextSource | None,
        encoding: str | None,
        threads: int,
        languages: tuple[str, str] | None = None,
        columns: Columns | None = None,
        directions: bool = False,
    ) -> Iterator[tuple[Corpus, Corpus, Linking]]:
        """Each block of new text, with what the model finds in it."""
        for sides in stream_parallel(
            source, target, encoding=encoding, languages=languages, columns=columns
        ):
            for start in range(0, len(sides[0]), _PAIRS_A_BLOCK):
                pairs = np.arange(start, min(start + _PAIRS_A_BLOCK, len(sides[0])))
                sources, targets = self._encode(*(side.take(pairs) for side in sides))
                yield sources, targets, self._link(sources, targets, threads, directions)

    def _to_stored(self) -> Stored:
        settings, arrays = self._model.to_stored()
        return Stored(
            KIND,
            {"method": self._method, "model": settings},
            {_MODEL_PREFIX + name: array for name, array in arrays.items()}
            | self._source_vocabulary.to_arrays("source.")
            | self._target_vocabulary.to_arrays("target."),
        )

    @classmethod
    def _from_stored(cls, stored: Stored) -> "Aligner":
        method = stored.settings["method"]
        if method not in METHODS:
            raise ModelError(f"uses the unknown alignment method {method!r}: upgrade fastsmt")
        arrays = {
            name.removeprefix(_MODEL_PREFIX): array
            for name, array in stored.arrays.items()
            if name.startswith(_MODEL_PREFIX)
        }
        return cls(
            method,
            METHODS[method].restore(stored.settings["model"], arrays),
            Vocabulary.from_arrays(stored.arrays, "source."),
            Vocabulary.from_arrays(stored.arrays, "target."),
        )


def read_corpus(
    source: PairSource,
    target: TextSource | None,
    encoding: str | None,
    threads: int,
    languages: tuple[str, str] | None = None,
    columns: Columns | None = None,
) -> tuple[Corpus, Corpus]:
    """The two sides of tokenised text, each with a vocabulary of its own words."""
    sides = read_parallel(source, target, encoding=encoding, languages=languages, columns=columns)
    sources, targets = map_in_order(Corpus.encode, sides, threads)
    return sources, targets
