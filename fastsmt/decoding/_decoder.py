"""The public decoder."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from _fastsmt.support.errors import ArgumentTypeError, InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_flag, check_threads
from fastsmt.decoding._engine import Engine
from fastsmt.decoding._feature import Feature, Weights, with_weights
from fastsmt.decoding._glossary import Glossary
from fastsmt.decoding._hypothesis import Hypothesis, Translated
from fastsmt.decoding._query import Demands, Query, cut_into_pieces
from fastsmt.decoding._settings import Request, SearchSettings
from fastsmt.decoding._standard_features import DEFAULT_TABLE_LIMIT, standard_features
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from fastsmt.text._api import (
    Columns,
    GlossarySource,
    KnownText,
    TermList,
    check_line_sizes,
    read_terms,
    split_tokens,
)


class Decoder:
    """Translates tokenised text with a `phrase_table` and an `lm`, or a list of any number.

    `weights` maps feature names to new weights, and `table_limit` is how many translations of a
    phrase are considered (0 for all). These `search` options can be given here, or to one call:

    - `beam`: how widely to search. A stack keeps from a third as many hypotheses to four times as
      many: the closer they are to the best, the more.
    - `threshold`: how far below a stack's best score a hypothesis may be.
    - `distortion_limit`: the longest jump, in words. 0 is monotone, and -1 the widest there is.
    - `max_phrase_length`: the longest source phrase. 1 translates word by word.
    - `drop_unknown`: leave out unknown words, but for those with digits, instead of copying them.
    """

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
        self._use_features(with_weights(self._features, weights))

    def translate(
        self,
        text: str,
        *,
        glossary: GlossarySource | None = None,
        columns: Columns | None = None,
        prefix: str = "",
        stored: bool = True,
        **search: Any,
    ) -> str:
        """The best translation of `text`, one line: a sentence or, for a `Model`, a paragraph.

        `glossary` maps source terms to the translations that they must get, or names a table of
        them, of which `columns` chooses two. `prefix` is what the translation must start with.
        Without `stored`, a `Model` translates even a sentence of its training text afresh.
        `search` takes the options that `Decoder` lists.
        """
        if not isinstance(prefix, str):
            raise ArgumentTypeError(f"prefix must be a string, not a {type(prefix).__name__}")
        line, request = check_sentence(text), self._request(search, stored)
        return self._starting_with(prefix, line, request, self._glossary(glossary, columns=columns))

    def translate_batch(
        self,
        lines: Iterable[str],
        *,
        glossary: GlossarySource | None = None,
        columns: Columns | None = None,
        stored: bool = True,
        threads: int | None = None,
        **search: Any,
    ) -> list[str]:
        """The best translation of each of the `lines`, a list of strings.

        The other arguments are those of `Decoder.translate`.
        """
        request = self._request(search, stored, threads)
        return list(
            self._best(check_sentences(lines), request, self._glossary(glossary, columns=columns))
        )

    def nbest(
        self,
        text: str,
        n: int = 10,
        *,
        distinct: bool = False,
        glossary: GlossarySource | None = None,
        columns: Columns | None = None,
        stored: bool = True,
        **search: Any,
    ) -> list[Hypothesis]:
        """Up to `n` hypotheses, best first. With `distinct`, no two have the same words.

        The other arguments are those of `Decoder.translate`.
        """
        request = self._request(search, stored)._replace(
            nbest=n, distinct=check_flag("distinct", distinct)
        )
        terms = self._glossary(glossary, columns=columns)
        [only] = self._translate(check_sentence(text), request.in_full(), terms)
        return only.hypotheses(self._features)[0]

    @property
    def _features(self) -> tuple[Feature, ...]:
        return self._engine.features

    @property
    def _vocabularies(self) -> KnownText:
        """The words of its two languages, which show the direction of a file of pairs."""
        table = self._engine.tables[0]._table
        return table.source_vocabulary, table.target_vocabulary

    def _request(self, search: Mapping[str, Any], stored: bool, threads: int | None = 1) -> Request:
        settings = self._search.changed(**search)
        return Request(settings, check_threads(threads), stored=check_flag("stored", stored))

    def _glossary(
        self,
        source: GlossarySource | None,
        encoding: str | None = None,
        columns: Columns | None = None,
    ) -> Glossary | None:
        if source is None:
            if columns is not None:
                raise InputError("--columns chooses from a glossary, and none is given")
            return None
        terms = read_terms(source, encoding, columns, self._vocabularies)
        return Glossary(terms, *self._tokenize_terms(terms))

    def _best(self, lines: Lines, request: Request, glossary: Glossary | None) -> Iterator[str]:
        for translated in self._translate(lines, request, glossary):
            yield from translated.text

    def _starting_with(
        self, prefix: str, line: Lines, request: Request, glossary: Glossary | None
    ) -> str:
        [best] = self._best(line, request, glossary)
        if not prefix.strip() or best.startswith(prefix):
            return best
        return self._complete(line, prefix, request, glossary)

    # A `Model` has its own version of the rest, for raw text.

    def _use_features(self, features: Sequence[Feature]) -> None:
        self._engine = Engine(features)

    def _tokenize_terms(self, terms: TermList) -> tuple[Lines, Lines]:
        return terms.sources, terms.targets

    def _translate(
        self, lines: Lines, request: Request, glossary: Glossary | None
    ) -> Iterator[Translated]:
        for found in self._engine.search(_query(lines, glossary), request):
            yield Translated(found, found.translations.text, lines)

    def _complete(
        self, line: Lines, prefix: str, request: Request, glossary: Glossary | None
    ) -> str:
        from fastsmt.decoding._prefix import Prefix

        steering = Prefix.of(split_tokens(prefix), prefix[-1].isalpha(), self._engine)
        engine = self._engine.with_feature(steering)
        [(_, best, _)] = engine.search(_query(line, glossary), request._replace(with_links=True))
        cut, last = steering.cover(best)
        rest = " ".join([last[len(steering.words[-1]) :], *split_tokens(best.text[0])[cut:]])
        return prefix + (rest.lstrip() if prefix[-1].isspace() else rest)


def _query(lines: Lines, glossary: Glossary | None) -> Query:
    terms = glossary.find(lines) if glossary else {}
    return cut_into_pieces(lines, {}, {line: Demands(each) for line, each in terms.items()})


def check_sentences(lines: Iterable[str]) -> Lines:
    if isinstance(lines, str | bytes) or not isinstance(lines, Iterable):
        raise ArgumentTypeError("expected a list of sentences; `translate` takes a single one")
    check_line_sizes(checked := Lines.from_strings(lines))
    return checked


def check_sentence(text: object) -> Lines:
    if not isinstance(text, str):
        raise ArgumentTypeError(
            f"expected one sentence as a string, not a {type(text).__name__}; "
            "`translate_batch` takes a list"
        )
    return check_sentences([text])
