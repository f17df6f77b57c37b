"""A whole translator."""

import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.text.lines import Lines
from fastsmt._support.array_file import reading_saved
from fastsmt._support.checks import PathLike, check_threads
from fastsmt._support.cluster import Cluster
from fastsmt.decoding import Decoder
from fastsmt.decoding._decoder import Chunk, Job, check_sentences
from fastsmt.decoding._engine import Engine, Result
from fastsmt.decoding._features import phrase_tables_of
from fastsmt.decoding._glossary import GlossarySource
from fastsmt.model._folder import MANIFEST, Contents, read_folder, write_folder
from fastsmt.model._spreading import spreading
from fastsmt.text import Tokenizer
from fastsmt.text._copied_spaces import loses_spaces, restore_spaces
from fastsmt.text._reader import read_parallel

if TYPE_CHECKING:
    from fastsmt.model._explanation import Explanation

_learning = threading.Lock()  # two threads that learn at once must not lose each other's pairs


class Model(Decoder):
    """A decoder with its tokenisers: it takes raw text and gives finished text.

    `fastsmt.train`, `fastsmt.load` and `fastsmt.model.import_moses` make one; the constructor is
    not public.
    """

    def __init__(self, contents: Contents) -> None:
        if not isinstance(contents, Contents):
            raise ArgumentTypeError("get a Model from fastsmt.train or fastsmt.load")
        self._engine = Engine(contents.features)
        self._search = contents.search
        self._source_tokenizer = contents.source_tokenizer
        self._target_tokenizer = contents.target_tokenizer
        self._notes = dict(contents.notes)
        self._stage_seconds: dict[str, float] = {}  # of the training that just made it; not saved

    @property
    def source_tokenizer(self) -> Tokenizer:
        """What splits the input into the tokens that segments and links count."""
        return self._source_tokenizer

    @property
    def target_tokenizer(self) -> Tokenizer:
        """What restores the casing and spacing of the output."""
        return self._target_tokenizer

    def translate_batch(
        self,
        lines: Iterable[str],
        *,
        glossary: GlossarySource | None = None,
        threads: int | None = None,
        cluster: "Cluster | None" = None,
        **search: Any,
    ) -> list[str]:
        """The best translation of each of the `lines`, a list of strings.

        `cluster` is the address of a Dask scheduler, or a `concurrent.futures.Executor`. Its
        workers must see the model's folder, or for an unsaved model, the temporary folder. The
        other arguments are those of `Decoder.translate`.
        """
        sentences, threads = check_sentences(lines), check_threads(threads)
        with spreading(self._contents, cluster) as spreader:
            job = self._job(search, glossary, threads=spreader.threads(threads))
            return list(spreader.map(functools.partial(self._best, job), [(sentences, 0)]))

    def save(self, path: PathLike) -> None:
        """Write to the folder `path`. A model that is there stays whole until this one is."""
        write_folder(path, self._contents)

    def learn(
        self,
        source: str | Iterable[str],
        target: str | Iterable[str],
        *,
        threads: int | None = None,
    ) -> None:
        """Add a `source` sentence and its `target`, or two lists of them, without training again.

        The sentence then comes out as given, and its words and phrases count everywhere. Nothing
        is written until you call `save`.
        """
        if isinstance(source, str) != isinstance(target, str):
            raise ArgumentTypeError("learn takes two sentences, or two lists of sentences")
        sides = ([side] if isinstance(side, str) else side for side in (source, target))
        self._learn(*read_parallel(*sides), "the text to learn", check_threads(threads))

    def explain(self, text: str, *, runners_up: int = 4, examples: int = 2) -> "Explanation":
        """The phrases and scores behind the translation of `text`.

        It shows up to `runners_up` other translations, and for each phrase pair quotes up to
        `examples` training sentences.
        """
        from fastsmt.model._explanation import explain

        return explain(self, text, runners_up, examples)

    def __repr__(self) -> str:
        pairs = sum(map(len, phrase_tables_of(self._features)))
        return f"<Model: {pairs:,} phrase pairs, {self.source_tokenizer.kind} tokenizer>"

    def _decode(self, job: Job, lines: Lines, use: Callable[[Chunk], Result]) -> Iterator[Result]:
        def use_with_spaces(chunk: Chunk) -> Result:
            counts = np.diff(chunk.translations.offsets)
            sources = lines.take(chunk.first + np.arange(len(counts)).repeat(counts))
            return use(chunk._replace(finished=restore_spaces(sources, chunk.finished)))

        at_risk = loses_spaces(self._source_tokenizer, self._target_tokenizer, lines)
        return super()._decode(job, lines, use_with_spaces if at_risk else use)

    def _learn(self, source: Lines, target: Lines, name: str, threads: int) -> int:
        """Return how many of the pairs could be used."""
        from fastsmt.model._learning import with_learned

        tokens = self._tokenize(source, threads), self._tokenize_target(target, threads)
        with _learning:
            before = sum(len(each.part) for each in self._features if each.kind == "learned")
            features = with_learned(self._features, *tokens, target, name, threads)
            self._engine = Engine(features, checked=True)
        return len(features[-1].part) - before

    @property
    def _languages(self) -> tuple[str, str] | None:
        """The codes that it was trained with, which choose the sides of a TMX file."""
        source = self._source_tokenizer._scheme.language
        target = self._target_tokenizer._scheme.language
        return (source, target) if source and target else None

    @property
    def _contents(self) -> Contents:
        return Contents(
            self._features, self._search, self.source_tokenizer, self.target_tokenizer, self._notes
        )


def load(path: PathLike) -> Model:
    """Open the model in the folder `path`. Its files are mapped, so this is quick at any size."""
    contents = read_folder(path)
    with reading_saved(os.path.join(path, MANIFEST)):  # whatever is wrong with its features
        return Model(contents)
