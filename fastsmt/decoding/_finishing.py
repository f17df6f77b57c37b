"""Puts text that the user gave (terms and corrections) into finished translations."""

from collections.abc import Callable, Mapping, Sequence

from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.decoding._glossary import Term
from fastsmt.decoding._hypothesis import split_tokens

Finisher = Callable[[Lines], Lines]

# Stands in for a term while casing and spacing are restored: a word in a script with no case.
_STAND_IN = "\ua4d0\ua4f7\ua4d0\ua4f6"


def with_terms(
    translations: Translations, first: int, terms: Mapping[int, Sequence[Term]], finish: Finisher
) -> Lines:
    """The finished text, with each term of its sentence exactly as the glossary has it."""
    texts = list(translations.text)
    given: dict[int, list[str]] = {}
    for sentence in range(len(translations.offsets) - 1):
        by_span = {(term.start, term.end): term.text for term in terms.get(first + sentence, ())}
        for index in range(*translations.offsets[sentence : sentence + 2]) if by_span else ():
            tokens, pieces = split_tokens(texts[index]), []
            given[index] = []
            spans = translations.segments[slice(*translations.segment_offsets[index : index + 2])]
            for start, end, target_start, target_end, _ in spans.tolist():
                if (start, end) in by_span:
                    pieces.append(_STAND_IN)
                    given[index].append(by_span[start, end])
                else:
                    pieces += tokens[target_start:target_end]
            texts[index] = " ".join(pieces)
    texts = list(finish(Lines.from_strings(texts)))
    for index, wanted in given.items():
        between = texts[index].split(_STAND_IN, len(wanted))
        texts[index] = between[0] + "".join(map(str.__add__, wanted, between[1:]))
    return Lines.from_strings(texts)


def with_corrections(
    translations: Translations, sources: Mapping[int, str], finished: Lines
) -> Lines:
    """The finished text, with the best hypothesis of these sentences replaced."""
    texts = list(finished)
    for sentence, correction in sources.items():
        texts[translations.offsets[sentence]] = correction
    return Lines.from_strings(texts)
