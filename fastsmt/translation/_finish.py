"""The last step: from a plan and the search's hypotheses to finished text."""

import bisect
from collections.abc import Iterable
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from _fastsmt.decoding.results import Translations
from _fastsmt.text.casing import respell_first_words
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Found
from fastsmt.text import Tokenizer
from fastsmt.text._api import DOUBLE_QUOTES, restore_spaces, split_tokens
from fastsmt.translation._plan import LinePlan, Plan

# Stands in for given text while casing and spacing are restored: a word in a script with no case.
STAND_IN = "\ua4d0\ua4f7\ua4d0\ua4f6"


class _Draft(NamedTuple):
    """A target sentence."""

    words: list[str]
    given: list[str]  # what each stand-in among them stands for


def finish(tokenizer: Tokenizer, plan: Plan, found: Found) -> Lines:
    """The text of each hypothesis. Those of lines that are not plain must have their segments."""
    translations, drafts = found.translations, {}
    for line, (best, stop) in zip(found.lines, pairwise(translations.offsets), strict=True):
        if line in plan.lines:
            for index in range(best, stop):
                drafts[index] = _draft(translations, index, plan.lines[line], index == best)
    if drafts:
        finished = _finish_drafts(tokenizer, list(translations.text), drafts)
    else:
        finished = tokenizer._detokenize_lines(translations.text)
    if not plan.copies_spaces:
        return finished
    sources = plan.raw.take(np.repeat(found.lines, np.diff(translations.offsets)))
    return restore_spaces(sources, finished)


def _draft(translations: Translations, index: int, plan: LinePlan, is_best: bool) -> list[_Draft]:
    if is_best and plan.stored:
        return [_Draft([STAND_IN], [plan.stored])]
    terms = {(term.start, term.end): term.text for term in plan.terms}
    firsts, tokens = [each.first for each in plan.sentences], split_tokens(translations.text[index])
    drafts = [_Draft([], []) for _ in firsts]
    for start, end, target_start, target_end, _ in translations.segments_of(index):
        draft = drafts[bisect.bisect_right(firsts, start) - 1]
        if (start, end) in terms:
            draft.words.append(STAND_IN)
            draft.given.append(terms[start, end])
        else:
            draft.words.extend(tokens[target_start:target_end])
    return [
        _Draft([STAND_IN], [sentence.stored]) if is_best and sentence.stored else draft
        for sentence, draft in zip(plan.sentences, drafts, strict=True)
    ]


def _finish_drafts(
    tokenizer: Tokenizer, texts: list[str], drafts: dict[int, list[_Draft]]
) -> Lines:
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
    return Lines.from_strings(texts)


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
