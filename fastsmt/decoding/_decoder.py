"""The public decoder."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from _fastsmt.decoding.results import Translations
from _fastsmt.support.errors import ArgumentTypeError
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_threads
from fastsmt.decoding._engine import Engine, Result
from fastsmt.decoding._features import (
    DEFAULT_TABLE_LIMIT,
    Feature,
    Weights,
    columns_by_name,
    standard_features,
    with_weights,
)
from fastsmt.decoding._hypothesis import Hypothesis, hypotheses_of
from fastsmt.decoding._settings import Request, SearchSettings
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable


class Decoder:
    """Translates tokenised text with a phrase table and any number of language models.

    `weights` maps feature names to new weights, and `table_limit` is how many translations of a
    phrase are considered (0 for all). These search options can be given here, or to one call:

    - `beam`: hypotheses kept in a stack.
    - `threshold`: how far below a stack's best score a hypothesis may be.
    - `distortion_limit`: the longest jump, in words. 0 is monotone, and -1 the widest there is.
    - `max_phrase_length`: the longest source phrase. 1 translates word by word.
    - `drop_unknown`: leave out unknown words, but for those with digits, instead of copying them.
    """

    def __init__(
        self,
        table: PhraseTable,
        lm: LanguageModel | Sequence[LanguageModel] = (),
        *,
        weights: Weights | None = None,
        table_limit: int = DEFAULT_TABLE_LIMIT,
        **search: Any,
    ) -> None:
        models = list(lm) if isinstance(lm, list | tuple) else [lm]
        if not isinstance(table, PhraseTable):
            raise ArgumentTypeError(f"table must be a PhraseTable, not a {type(table).__name__}")
        checked = [model for model in models if isinstance(model, LanguageModel)]
        if len(checked) < len(models):
            raise ArgumentTypeError("lm must be a LanguageModel, or a list of them")
        features = standard_features(table, checked, table_limit)
        self._engine = Engine(features if weights is None else with_weights(features, weights))
        self._search = SearchSettings().changed(**search)

    @property
    def weights(self) -> dict[str, tuple[float, ...]]:
        """A copy of the weights, by feature name. Assign a mapping to change those it names."""
        return {feature.name: feature.weights for feature in self._features if feature.weights}

    @weights.setter
    def weights(self, weights: Weights) -> None:
        self._engine = Engine(with_weights(self._features, weights))

    def translate(self, text: str, **search: Any) -> str:
        """The best translation of one sentence."""
        return self.translate_batch([_check_sentence(text)], threads=1, **search)[0]

    def translate_batch(
        self, lines: Iterable[str], *, threads: int | None = None, **search: Any
    ) -> list[str]:
        """The best translation of each sentence. By default it uses every core."""
        if isinstance(lines, str | bytes) or not isinstance(lines, Iterable):
            raise ArgumentTypeError("expected a list of sentences; `translate` takes a single one")
        chunks = self._decode(
            Lines.from_strings(lines),
            self._search.changed(**search),
            Request(),
            lambda translations, _: self._finish(translations.text),
            check_threads(threads),
        )
        return [line for chunk in chunks for line in chunk]

    def nbest(
        self, text: str, n: int = 10, *, distinct: bool = False, **search: Any
    ) -> list[Hypothesis]:
        """Up to `n` hypotheses, best first. With `distinct`, no two have the same words."""
        lines = Lines.from_strings([_check_sentence(text)])
        request = Request(n, bool(distinct))
        [[hypotheses]] = self._hypotheses(lines, self._search.changed(**search), request, 1)
        return hypotheses

    @property
    def _features(self) -> tuple[Feature, ...]:
        return self._engine.features

    def _tokenize(self, lines: Lines, threads: int) -> Lines:
        return lines

    def _finish(self, tokens: Lines) -> Lines:
        return tokens

    def _decode(
        self,
        lines: Lines,
        search: SearchSettings,
        request: Request,
        finish: Callable[[Translations, int], Result],
        threads: int,
    ) -> Iterator[Result]:
        """`Engine.decode`, for lines as a user gives them."""
        return self._engine.decode(self._tokenize(lines, threads), search, request, finish, threads)

    def _hypotheses(
        self, lines: Lines, search: SearchSettings, request: Request, threads: int
    ) -> Iterator[list[list[Hypothesis]]]:
        """Each sentence's hypotheses in full, chunk by chunk."""
        tokens = self._tokenize(lines, threads)
        engine = self._engine
        columns = columns_by_name(engine.features)

        def describe(translations: Translations, first: int) -> list[list[Hypothesis]]:
            finished = self._finish(translations.text)
            return [
                hypotheses_of(translations, index, tokens[first + index], finished, columns)
                for index in range(len(translations.offsets) - 1)
            ]

        request = request._replace(with_features=True, with_segments=True, with_links=True)
        return engine.decode(tokens, search, request, describe, threads)


def _check_sentence(text: object) -> str:
    if not isinstance(text, str):
        raise ArgumentTypeError(
            f"expected one sentence as a string, not a {type(text).__name__}; "
            "`translate_batch` takes a list"
        )
    return text
