"""Finding a glossary's terms in tokenised lines."""

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.decoding._query import Term
from fastsmt.phrases._api import MAX_PHRASE_LENGTH
from fastsmt.text._api import TermList, split_tokens


class Glossary:
    """Finds terms in any case, but for those written in capitals. The longest wins."""

    def __init__(self, terms: TermList, source_tokens: Lines, target_tokens: Lines) -> None:
        self._entries: dict[tuple[str, ...], tuple[str, str]] = {}
        for place, term, text, words, tokens in zip(
            terms.places, terms.sources, terms.targets, source_tokens, target_tokens, strict=True
        ):
            key = tuple(split_tokens(words.upper() if term.isupper() else words.casefold()))
            if not (0 < len(key) <= MAX_PHRASE_LENGTH and 0 < len(split_tokens(tokens)) <= 1000):
                raise InputError(
                    f"{place}: a term must have 1 to {MAX_PHRASE_LENGTH} tokens, and a translation"
                )
            if self._entries.setdefault(key, (tokens, text))[1] != text:
                raise InputError(f"{place}: {term!r} already has another translation; keep one")
        self._lengths = sorted({len(key) for key in self._entries}, reverse=True)

    def find(self, lines: Lines) -> dict[int, list[Term]]:
        """The terms of each line that has any, in order."""
        terms: dict[int, list[Term]] = {}
        for line, text in enumerate(lines):
            words, folded, start = split_tokens(text), split_tokens(text.casefold()), 0
            while start < len(words):
                end = start + 1
                for length in self._lengths:
                    span = slice(start, start + length)
                    entry = self._entries.get(tuple(words[span])) or self._entries.get(
                        tuple(folded[span])
                    )
                    if entry and span.stop <= len(words):
                        terms.setdefault(line, []).append(Term(start, end := span.stop, *entry))
                        break
                start = end
        return terms
