"""A whole translator."""

import dataclasses
import functools
import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._store._api import reading_saved
from fastsmt._support._api import Cluster, PathLike, check_path, check_threads, connect
from fastsmt.decoding import Decoder
from fastsmt.decoding._api import (
    Engine,
    Feature,
    Glossary,
    Request,
    Translated,
    check_sentence,
    check_sentences,
)
from fastsmt.model._blocks import Block, map_blocks
from fastsmt.model._corrections import Corrections
from fastsmt.model._folder import ModelFolder
from fastsmt.model._parts import Parts
from fastsmt.text import Tokenizer
from fastsmt.text._api import (
    Columns,
    GlossarySource,
    TermList,
    UsualCase,
    find_letter_signs,
    read_parallel,
)
from fastsmt.translation._api import (
    CorpusMemory,
    CorrectedSentences,
    SentenceMemory,
    Translator,
    same_sentence,
    translate,
)

if TYPE_CHECKING:
    from fastsmt.model._explanation import Explanation
    from fastsmt.model._learning import Learned


class Model(Decoder):
    """A decoder with its tokenisers: it takes raw text and gives finished text.

    `fastsmt.train`, `fastsmt.load` and `fastsmt.model.import_moses` make one; the constructor is
    not public.
    """

    def __init__(self, parts: Parts) -> None:
        if not isinstance(parts, Parts):
            raise ArgumentTypeError("get a Model from fastsmt.train or fastsmt.load")
        self._parts, self._search = parts, parts.search
        self._letter_signs = _letter_signs(parts)
        self._engine = Engine(parts.features, self._letter_signs)
        known = self._engine.tables[0]._table.source_vocabulary
        self._usual_case = UsualCase(known, parts.source._scheme.conventions.lowered)
        self._changing = threading.RLock()
        self._learned: Learned | None = None
        self._ready: Translator | None = None  # until the weights or the corrections change
        self._stage_seconds: dict[str, float] = {}  # of the training that just made it; not saved

    @property
    def source_tokenizer(self) -> Tokenizer:
        """What splits the input into the tokens that segments and links count."""
        return self._parts.source

    @property
    def target_tokenizer(self) -> Tokenizer:
        """What restores the casing and spacing of the output."""
        return self._parts.target

    @property
    def corrections(self) -> list[tuple[str, str]]:
        """The (source, target) pairs that it has learned, as they were given, the latest last."""
        return list(dict.fromkeys(reversed(self._parts.corrections.pairs())))[::-1]

    def translate_batch(
        self,
        lines: Iterable[str],
        *,
        glossary: GlossarySource | None = None,
        columns: Columns | None = None,
        stored: bool = True,
        threads: int | None = None,
        cluster: "Cluster | None" = None,
        **search: Any,
    ) -> list[str]:
        """The best translation of each of the `lines`, a list of strings.

        `cluster` is the address of a Dask scheduler, or a `concurrent.futures.Executor`. Its
        workers must see the model's folder, or for an unsaved model, the temporary folder. The
        other arguments are those of `Decoder.translate`.
        """
        sentences, request = check_sentences(lines), self._request(search, stored, threads)
        with connect(cluster) as workers:
            terms = self._glossary(glossary, columns=columns)
            work = functools.partial(self._best_of, request.on(workers), terms)
            return list(map_blocks(work, [(sentences, 0)], workers))

    def translate_file(
        self,
        path: PathLike,
        output: PathLike,
        *,
        input_format: str | None = None,
        encoding: str | None = None,
        glossary: GlossarySource | None = None,
        columns: Columns | None = None,
        stored: bool = True,
        threads: int | None = None,
        **search: Any,
    ) -> None:
        """Translate the document at `path`, and write it to `output`. Only the words change.

        `input_format` is "docx", "html", "markdown", "po", "srt", "vtt", "xliff", or "text" for
        one line at a time. By default it follows from the file's ending. `output` appears only
        once it is whole. The other arguments are those of `Decoder.translate`.
        """
        from fastsmt.model._documents import line_translator, translate_file

        request, terms = (
            self._request(search, stored, threads),
            self._glossary(glossary, encoding, columns),
        )
        form = self._format_of(check_path(path), input_format)
        lines = line_translator(self._translator(request.threads), request, terms)
        translate_file(path, check_path(output), form, encoding, lines, self._languages)

    def save(self, path: PathLike) -> None:
        """Write to the folder `path`. A model that is there stays whole until this one is.

        The folder keeps the corrections that it has, and this model then has them too.
        """
        self._save(path)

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

    def forget(self, source: str) -> None:
        """Take back the corrections of the sentence `source`. Nothing is written until `save`."""
        line = check_sentence(source)
        with self._changing:
            pairs = self._parts.corrections.pairs()
            sources = Lines.from_strings(pair[0] for pair in pairs)
            if not (found := same_sentence(self._parts.source, line, sources)):
                raise InputError(f"{source!r} has no correction; `fastsmt corrections` lists them")
            self._use_corrections(self._parts.corrections.without({pairs[at] for at in found}))

    def explain(self, text: str, *, runners_up: int = 4, examples: int = 2) -> "Explanation":
        """What is unsure in the translation of `text`, its alternatives, and where it came from.

        It shows up to `runners_up` other translations, and for each phrase pair quotes up to
        `examples` training sentences.
        """
        from fastsmt.model._explaining import Explainer

        with self._changing:
            translator, learned = self._translator(), self._learned
        explainer = Explainer(translator, self._parts, learned.text if learned else None)
        return explainer.explain(check_sentence(text), runners_up, examples)

    def __repr__(self) -> str:
        pairs = sum(map(len, self._engine.tables))
        return f"<Model: {pairs:,} phrase pairs, {self.source_tokenizer.kind} tokenizer>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._parts,)

    @property
    def _languages(self) -> tuple[str, str] | None:
        """The codes that it was trained with, which choose the sides of a TMX file."""
        source, target = self._parts.source._scheme.language, self._parts.target._scheme.language
        return (source, target) if source and target else None

    @functools.cached_property
    def _memory(self) -> SentenceMemory | None:
        parts = self._parts
        if parts.memory is not None or parts.corpus is None or parts.source.kind == "none":
            return parts.memory
        return CorpusMemory(parts.corpus, parts.source, parts.target)

    def _format_of(self, path: PathLike, given: str | None) -> str:
        from fastsmt.documents._api import format_of

        return format_of(path, given, takes_tokens=self._parts.source.kind == "none")

    def _translator(self, threads: int = 1) -> Translator:
        """With all that the corrections teach, which is worked out on first use."""
        if (ready := self._ready) is not None:
            return ready
        with self._changing:
            self._ready = self._ready or self._new_translator(threads)
            return self._ready

    def _new_translator(self, threads: int) -> Translator:
        parts, pairs = self._parts, self._parts.corrections.pairs()
        plain = Translator(
            parts.source,
            parts.target,
            self._engine,
            self._usual_case,
            parts.unknown_words,
            memory=self._memory,
        )
        if not pairs:
            self._learned = None
            return plain
        if self._learned is None or self._learned.pairs != pairs:
            from fastsmt.model._learning import learn

            self._learned = learn(parts, pairs, self._learned, threads)
        engine = Engine(self._learned.applied_to(parts.features), self._letter_signs)
        targets, known = Lines.from_strings(pair[1] for pair in pairs), engine.summary.vocabulary
        stored = CorrectedSentences(self._learned.sources, targets, parts.target, known)
        return plain._replace(engine=engine, corrections=stored)

    def _learn(self, source: Lines, target: Lines, name: str, threads: int) -> int:
        """Return how many of the pairs could be used."""
        from fastsmt.model._learning import check_pairs

        pairs = check_pairs(self._parts, source, target, name, threads)
        with self._changing:
            self._use_corrections(self._parts.corrections.adding(pairs))
        return len(pairs)

    def _save(self, path: PathLike, link_from: str | None = None) -> None:
        folder = ModelFolder(path)
        with self._changing, folder.writing():
            self._use_corrections(folder.write_corrections(self._parts.corrections))
            folder.write_parts(self._parts, link_from)

    def _save_corrections(self, path: PathLike) -> None:
        """Leave the folder's model as it is: it may have been tuned or trained since we read it."""
        folder = ModelFolder(path)
        with self._changing, folder.writing():
            self._use_corrections(folder.write_corrections(self._parts.corrections))

    def _use_corrections(self, corrections: Corrections) -> None:
        self._parts, self._ready = dataclasses.replace(self._parts, corrections=corrections), None

    def _use_features(self, features: Sequence[Feature]) -> None:
        with self._changing:
            self._engine, self._ready = Engine(features, self._letter_signs), None
            self._parts = dataclasses.replace(self._parts, features=tuple(features))

    def _add_note(self, name: str, facts: object) -> None:
        with self._changing:
            self._parts = dataclasses.replace(self._parts, notes={**self._parts.notes, name: facts})

    def _with_features(self, features: Sequence[Feature]) -> "Model":
        """A copy that has other weights, and so can share what was learned."""
        copy = Model(dataclasses.replace(self._parts, features=tuple(features)))
        copy._learned, copy._usual_case, copy._memory = (
            self._learned,
            self._usual_case,
            self._memory,
        )
        return copy

    def _tokenize_terms(self, terms: TermList) -> tuple[Lines, Lines]:
        source, target = self._parts.source, self._parts.target
        return source._tokenize_lines(terms.sources), target._model_tokens(terms.targets)

    def _translate(
        self, lines: Lines, request: Request, glossary: Glossary | None
    ) -> Iterator[Translated]:
        return translate(self._translator(request.threads), lines, request, glossary)

    def _best_of(self, request: Request, glossary: Glossary | None, block: Block) -> Iterator[str]:
        return self._best(block[0], request, glossary)

    def _complete(
        self, line: Lines, prefix: str, request: Request, glossary: Glossary | None
    ) -> str:
        from fastsmt.translation._api import complete

        return complete(self._translator(), line, prefix, request, glossary)


def _letter_signs(parts: Parts) -> str | None:
    """None for a model of tokens. Format 1 did not store them, but its corpus shows them."""
    source, target = (each._scheme.conventions for each in (parts.source, parts.target))
    if not parts.source._protects:
        return None
    if parts.memory is None and parts.corpus is not None and not source.letter_signs:
        signs = find_letter_signs(parts.corpus.source, parts.corpus.target)
        source.letter_signs = target.letter_signs = signs
    return source.letter_signs


def load(path: PathLike) -> Model:
    """Open the model in the folder `path`. Its files are mapped, so this is quick at any size."""
    parts = (folder := ModelFolder(path)).read()
    with reading_saved(folder.manifest):  # whatever is wrong with its features
        return Model(parts)
