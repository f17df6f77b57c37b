"""From the search's tokens to finished lines, with what the user gave (terms and corrections)."""

import bisect
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from _fastsmt.decoding.results import Translations
from _fastsmt.text.casing import respell_first_words
from _fastsmt.text.lines import Lines
from fastsmt.decoding._paragraphs import Paragraphs
from fastsmt.text import Tokenizer
from fastsmt.text._sentences import DOUBLE_QUOTES
from fastsmt.text._tokens import split_tokens

# Stands in for given text while casing and spacing are restored: a word in a script with no case.
STAND_IN = "\ua4d0\ua4f7\ua4d0\ua4f6"


def finish_lines(
    translations: Translations,
    first: int,
    source: Paragraphs,
    corrections: Mapping[str, str],
    tokenizer: Tokenizer,
) -> Lines:
    """The text of each hypothesis, for the lines of `source` from `first` on.

    Lines with terms or several sentences must come with their segments.
    """
    if not (source.terms or source.starts or corrections):
        return tokenizer._detokenize_lines(translations.text)
    texts, offsets = list(translations.text), translations.offsets.tolist()
    drafts: dict[int, list[_Draft]] = {}
    for line, (best, stop) in enumerate(pairwise(offsets), first):
        if line in source.terms or line in source.starts:
            for index in range(best, stop):
                drafts[index] = _draft_sentences(translations, index, source, line)
        if corrections and line in source.starts:
            for at, sentence in enumerate(source.sentences(line)):
                if correction := _usable(corrections.get(sentence), drafts[best][at].given):
                    drafts[best][at] = _Draft([STAND_IN], [correction])

    sentences = Lines.from_strings(" ".join(each.words) for row in drafts.values() for each in row)
    cased = iter(respell_first_words(sentences, tokenizer._scheme.conventions.capitalized))
    runs = [[text] for text in texts]
    for index, row in drafts.items():
        runs[index] = _spaced_together(filter(None, islice(cased, len(row))))
    texts = _detokenize(runs, tokenizer)
    for index, row in drafts.items():
        given = [text for each in row for text in each.given]
        between = texts[index].split(STAND_IN, len(given))
        texts[index] = between[0] + "".join(map(str.__add__, given, between[1:]))
    for line, best in enumerate(offsets[:-1] if corrections else (), first):
        given = [term.text for term in source.terms.get(line, ())]
        texts[best] = _usable(corrections.get(source.tokens[line]), given) or texts[best]
    return Lines.from_strings(texts)


class _Draft(NamedTuple):
    """A target sentence."""

    words: list[str]
    given: list[str]  # what each stand-in among them stands for


def _draft_sentences(
    translations: Translations, index: int, source: Paragraphs, line: int
) -> list[_Draft]:
    terms = {(term.start, term.end): term.text for term in source.terms.get(line, ())}
    starts, tokens = source.starts.get(line, ()), split_tokens(translations.text[index])
    drafts = [_Draft([], []) for _ in range(len(starts) + 1)]
    spans = translations.segments[slice(*translations.segment_offsets[index : index + 2])]
    for start, end, target_start, target_end, _ in spans.tolist():
        draft = drafts[bisect.bisect_right(starts, start)]
        if (start, end) in terms:
            draft.words.append(STAND_IN)
            draft.given.append(terms[start, end])
        else:
            draft.words.extend(tokens[target_start:target_end])
    return drafts


def _spaced_together(sentences: Iterable[str]) -> list[str]:
    """Join the sentences that a quotation runs over, since its last mark is known by its first."""
    runs: list[list[str]] = []
    quoted = False
    for sentence in sentences:
        if not quoted:
            runs.append([])
        runs[-1].append(sentence)
        quoted ^= sum(map(sentence.count, DOUBLE_QUOTES)) % 2 == 1
    return list(map(" ".join, runs))


def _detokenize(lines: list[list[str]], tokenizer: Tokenizer) -> list[str]:
    """Finish each run of each line alone. A word after a run shows which gap should follow it."""
    tokens = Lines.from_strings(
        f"{run} {STAND_IN}" if at < len(runs) else run
        for runs in lines
        for at, run in enumerate(runs, 1)
    )
    finished = iter(tokenizer._detokenize_lines(tokens))
    return [
        "".join(
            run.removesuffix(STAND_IN) if at < len(runs) else run
            for at, run in enumerate(islice(finished, len(runs)), 1)
        )
        for runs in lines
    ]


def _usable(correction: str | None, terms: Sequence[str]) -> str | None:
    """A learned sentence comes out as corrected, unless a glossary says otherwise."""
    return correction if correction and all(term in correction for term in terms) else None
