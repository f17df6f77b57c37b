"""The public decoder."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from _fastsmt.decoding.results import Translations
from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_flag, check_threads
from fastsmt.decoding._engine import Engine, Result
from fastsmt.decoding._features import (
    DEFAULT_TABLE_LIMIT,
    Feature,
    Weights,
    columns_by_name,
    standard_features,
    with_weights,
)
from fastsmt.decoding._finishing import finish_lines
from fastsmt.decoding._glossary import Glossary, GlossarySource
from fastsmt.decoding._hypothesis import Hypothesis, hypotheses_of
from fastsmt.decoding._paragraphs import Paragraphs, find_paragraphs
from fastsmt.decoding._settings import Request, SearchSettings
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from fastsmt.text import Tokenizer


class Job(NamedTuple):
    """The checked arguments of one call or command."""

    engine: Engine
    search: SearchSettings
    request: Request
    glossary: Glossary | None
    threads: int


class Chunk(NamedTuple):
    """The results for a run of lines."""

    first: int  # line
    tokens: Lines  # of all the lines, not only these
    translations: Translations
    finished: Lines  # for each hypothesis


class Decoder:
    """Translates tokenised text with a `phrase_table` and an `lm`, or a list of any number.

    `weights` maps feature names to new weights, and `table_limit` is how many translations of a
    phrase are considered (0 for all). These `search` options can be given here, or to one call:

    - `beam`: hypotheses kept in a stack.
    - `threshold`: how far below a stack's best score a hypothesis may be.
    - `distortion_limit`: the longest jump, in words. 0 is monotone, and -1 the widest there is.
    - `max_phrase_length`: the longest source phrase. 1 translates word by word.
    - `drop_unknown`: leave out unknown words, but for those with digits, instead of copying them.
    """

    _source_tokenizer = _target_tokenizer = Tokenizer("none")

    def __init__(
        self,
        phrase_table: PhraseTable,
        lm: LanguageModel | Sequence[LanguageModel] = (),
        *,
        weights: Weights | None = None,
        table_limit: int = DEFAULT_TABLE_LIMIT,
        **search: Any,
    ) -> None:
        models = list(lm) if isinstance(lm, list | tuple) else [lm]
        if not isinstance(phrase_table, PhraseTable):
            raise ArgumentTypeError(
                f"phrase_table must be a PhraseTable, not a {type(phrase_table).__name__}"
            )
        checked = [model for model in models if isinstance(model, LanguageModel)]
        if len(checked) < len(models):
            raise ArgumentTypeError("lm must be a LanguageModel, or a list of them")
        features = standard_features(phrase_table, checked, table_limit)
        self._engine = Engine(features if weights is None else with_weights(features, weights))
        self._search = SearchSettings().changed(**search)

    @property
    def weights(self) -> dict[str, tuple[float, ...]]:
        """A copy of the weights, by feature name. Assign a mapping to change those it names."""
        return {feature.name: feature.weights for feature in self._features if feature.weights}

    @weights.setter
    def weights(self, weights: Weights) -> None:
        self._engine = Engine(with_weights(self._features, weights))

    def translate(
        self,
        text: str,
        *,
        glossary: GlossarySource | None = None,
        prefix: str = "",
        **search: Any,
    ) -> str:
        """The best translation of `text`, one line: a sentence or, for a `Model`, a paragraph.

        `glossary` maps source terms to the translations that they must get, or names a file of
        them with a tab between. `prefix` is what the translation must start with. `search` takes
        the options that `Decoder` lists.
        """
        if not isinstance(prefix, str):
            raise ArgumentTypeError(f"prefix must be a string, not a {type(prefix).__name__}")
        if prefix.strip():
            return self._complete(self._job(search, glossary), _check_sentence(text), prefix)
        return self.translate_batch(
            [_check_sentence(text)], glossary=glossary, threads=1, **search
        )[0]

    def translate_batch(
        self,
        lines: Iterable[str],
        *,
        glossary: GlossarySource | None = None,
        threads: int | None = None,
        **search: Any,
    ) -> list[str]:
        """The best translation of each of the `lines`, a list of strings.

        The other arguments are those of `Decoder.translate`.
        """
        job = self._job(search, glossary, threads=check_threads(threads))
        return list(self._best(job, check_sentences(lines)))

    def nbest(
        self,
        text: str,
        n: int = 10,
        *,
        distinct: bool = False,
        glossary: GlossarySource | None = None,
        **search: Any,
    ) -> list[Hypothesis]:
        """Up to `n` hypotheses, best first. With `distinct`, no two have the same words.

        The other arguments are those of `Decoder.translate`.
        """
        job = self._job(search, glossary, Request(n, check_flag("distinct", distinct)))
        [[hypotheses]] = self._hypotheses(job, Lines.from_strings([_check_sentence(text)]))
        return hypotheses

    @property
    def _features(self) -> tuple[Feature, ...]:
        return self._engine.features

    def _tokenize(self, lines: Lines, threads: int = 1) -> Lines:
        return self._source_tokenizer._tokenize_lines(lines, threads)

    def _tokenize_target(self, lines: Lines, threads: int = 1) -> Lines:
        return self._target_tokenizer._tokenize_lines(lines, threads)

    def _paragraphs(
        self, lines: Lines, glossary: Glossary | None = None, threads: int = 1
    ) -> Paragraphs:
        known = self._engine.source_words
        return find_paragraphs(lines, self._source_tokenizer, known, glossary, threads)

    def _job(
        self,
        search: Mapping[str, Any],
        glossary: GlossarySource | None = None,
        request: Request | None = None,
        threads: int = 1,
        encoding: str | None = None,
    ) -> Job:
        terms = None
        if glossary is not None:
            terms = Glossary(glossary, self._tokenize, self._tokenize_target, encoding)
        return Job(
            self._engine, self._search.changed(**search), request or Request(), terms, threads
        )

    def _decode(self, job: Job, lines: Lines, use: Callable[[Chunk], Result]) -> Iterator[Result]:
        """Yield `use(chunk)` for each chunk of the lines, which are as a user gives them."""
        return self._decode_paragraphs(job, self._paragraphs(lines, job.glossary, job.threads), use)

    def _decode_paragraphs(
        self, job: Job, source: Paragraphs, use: Callable[[Chunk], Result]
    ) -> Iterator[Result]:
        learned = (each.part.corrections for each in job.engine.features if each.kind == "learned")
        corrections: Mapping[str, str] = next(learned, {})

        def finish(translations: Translations, first: int) -> Result:
            finished = finish_lines(
                translations, first, source, corrections, self._target_tokenizer
            )
            return use(Chunk(first, source.tokens, translations, finished))

        request = job.request
        if source.terms or source.starts:
            request = request._replace(with_segments=True)
        return source.decode(job.engine, job.search, request, finish, job.threads)

    def _best(self, job: Job, lines: Lines, first_line: int = 0) -> Iterator[str]:
        for chunk in self._decode(job, lines, lambda chunk: chunk.finished):
            yield from chunk

    def _hypotheses(self, job: Job, lines: Lines) -> Iterator[list[list[Hypothesis]]]:
        """Each sentence's hypotheses in full, chunk by chunk."""
        columns = columns_by_name(job.engine.features)

        def describe(chunk: Chunk) -> list[list[Hypothesis]]:
            first, tokens, translations, finished = chunk
            return [
                hypotheses_of(translations, index, tokens[first + index], finished, columns)
                for index in range(len(translations.offsets) - 1)
            ]

        request = job.request._replace(with_features=True, with_segments=True, with_links=True)
        return self._decode(job._replace(request=request), lines, describe)

    def _complete(self, job: Job, text: str, prefix: str) -> str:
        from fastsmt.decoding._prefix import Prefix

        lines = Lines.from_strings([text])
        [[unguided]] = self._decode(job, lines, lambda chunk: chunk.finished)
        if unguided.startswith(prefix):
            return unguided
        source = self._paragraphs(lines, job.glossary)
        count = len(source.starts.get(0, ())) + 1
        typed = Prefix(prefix, count, self._target_tokenizer, self._features)
        steered = job._replace(
            engine=Engine([*self._features, typed.steering]), request=Request(with_links=True)
        )
        following = typed.sentence + 1
        current = source.excerpt(0, typed.sentence, following)
        [best] = self._decode_paragraphs(steered, current, lambda chunk: chunk.translations)
        rest = ""
        if following < count:
            later = source.excerpt(0, following, count)
            [[rest]] = self._decode_paragraphs(job, later, lambda chunk: chunk.finished)
        return typed.continued(best, rest)


def check_sentences(lines: Iterable[str]) -> Lines:
    if isinstance(lines, str | bytes) or not isinstance(lines, Iterable):
        raise ArgumentTypeError("expected a list of sentences; `translate` takes a single one")
    return Lines.from_strings(lines)


def _check_sentence(text: object) -> str:
    if not isinstance(text, str):
        raise ArgumentTypeError(
            f"expected one sentence as a string, not a {type(text).__name__}; "
            "`translate_batch` takes a list"
        )
    return text
