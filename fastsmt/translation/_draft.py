"""A hypothesis as the words to print, each with what it stands for and where it came from."""

import bisect
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from _fastsmt.decoding.results import Translations
from fastsmt.text._api import CLASS_TOKENS, NUMBER, split_tokens
from fastsmt.translation._marks import APOSTROPHES, BRACKETS, MARKS, QUOTES, invented_marks
from fastsmt.translation._plan import ALL_CAPITALS, NO_PAIR, LinePlan, Sentence, Slot
from fastsmt.translation._slots import fill_slots

# Takes the place of given text while case and spacing are restored: a letter that has no case.
STAND_IN = "\ua4d0"


class Word(NamedTuple):
    token: str
    given: Slot | str | None  # what to print in its place
    owner: int | None  # the innermost pair round its source; None if it has no source
    position: int  # in the hypothesis


class Draft(NamedTuple):
    sentences: list[list[Word]]
    searched_marks: dict[int, str]  # by a mark's source position, the mark that it became
    near: dict[int, int]  # by source position, the first target position of its phrase
    keyed: list[int]  # the target positions linked to the word that had the accelerator
    stored: Sequence[Sentence]  # those whose stored translation is used


def draft(plan: LinePlan, translations: Translations, index: int, use_stored: bool) -> Draft:
    tokens, segments = split_tokens(translations.text[index]), translations.segments_of(index)
    needs_links = plan.pairs or plan.key or plan.recased or len(plan.slots) > 1
    links = translations.links_of(index) if needs_links else []
    slots = fill_slots(plan, tokens, segments, links) if plan.slots else {}
    terms = {(term.start, term.end): term.text for term in plan.terms}
    owners, searched_marks = _owners(plan, tokens, segments, links)
    firsts, recased = [each.first for each in plan.sentences], _recased(plan, tokens, links)
    left_out = _made_of_marks(plan, segments, links) if plan.pairs else set()
    if not MARKS.isdisjoint(tokens):
        unwanted = _marks_to_leave_out(plan, tokens)
        left_out.update(at for at, token in enumerate(tokens) if token in unwanted)
    special = left_out.union(slots, recased)

    sentences: list[list[Word]] = [[] for _ in firsts]
    for start, end, first, stop, _ in segments:
        words = sentences[bisect.bisect_right(firsts, start) - 1]
        if (start, end) in terms:
            words.append(Word(STAND_IN, terms[start, end], owners[first], first))
            continue
        for at in range(first, stop):
            if at not in special:
                words.append(Word(tokens[at], None, owners[at], at))
            elif at in slots:
                shape = "0" if plan.words[slots[at]] == CLASS_TOKENS[NUMBER] else STAND_IN
                words.append(Word(shape, plan.slots[slots[at]], owners[at], at))
            elif at not in left_out:
                words.append(Word(recased[at], None, owners[at], at))
    stored = [each for each in plan.sentences if each.stored] if use_stored else []
    for words, sentence in zip(sentences, plan.sentences, strict=True):
        if use_stored and sentence.stored:
            position = words[0].position if words else 0
            words[:] = [Word(STAND_IN, sentence.stored.text, _wrapper(plan, sentence), position)]
        elif not words and plan.pairs:  # it was translated as nothing but marks
            own = (at for at in range(sentence.first, sentence.stop) if plan.words[at] not in MARKS)
            words += [Word(plan.words[at], None, plan.owners[at], 0) for at in own]
    near = {at: each[2] for each in segments for at in range(*each[:2])} if plan.pairs else {}
    keyed = [target for source, target in links if source == plan.key.position] if plan.key else []
    return Draft(sentences, searched_marks, near, keyed, stored)


def _owners(
    plan: LinePlan,
    tokens: Sequence[str],
    segments: Sequence[Sequence[int]],
    links: Sequence[Sequence[int]],
) -> tuple[list[int | None], dict[int, str]]:
    owners: list[int | None] = [None] * len(tokens)
    marks: dict[int, str] = {}
    if not plan.pairs:
        return owners, marks
    for start, end, first, stop, _ in segments:
        if len(set(plan.owners[start:end])) == 1 or first + 1 == stop:
            owners[first:stop] = [max(plan.owners[start:end])] * (stop - first)
    for source, target in links:
        if plan.words[source] in MARKS:
            if tokens[target] in MARKS:
                marks[source] = tokens[target]
        else:  # a later pair is the inner one
            owner = owners[target]
            owners[target] = max(plan.owners[source], NO_PAIR if owner is None else owner)
    return owners, marks


def _made_of_marks(
    plan: LinePlan, segments: Sequence[Sequence[int]], links: Sequence[Sequence[int]]
) -> set[int]:
    """The target words that translate only a paired mark, which a model may take for another."""
    marks = {
        at
        for pair in plan.pairs
        for at in (pair.first, pair.stop - 1)
        if not pair.is_tag and pair.first < pair.stop and plan.words[at] in APOSTROPHES | {"‚"}
    }
    if not marks:
        return set()
    alone = (range(*each[2:4]) for each in segments if marks.issuperset(range(*each[:2])))
    linked = {target for source, target in links if source in marks}
    return linked.difference(target for source, target in links if source not in marks).union(
        *alone
    )


def _recased(
    plan: LinePlan, tokens: Sequence[str], links: Sequence[Sequence[int]]
) -> dict[int, str]:
    """Capitals go to the word's translation; one capital to the first word of its clause."""
    recased: dict[int, str] = {}
    linked: dict[int, list[int]] = {}
    for source, target in links if plan.recased else ():
        if tokens[target].islower() and tokens[target][0].isalpha():
            linked.setdefault(source, []).append(target)
    for at, case in plan.recased.items():
        if case == ALL_CAPITALS:
            recased |= {target: tokens[target].upper() for target in linked.get(at, ())}
            continue
        clause = takewhile(lambda each: each[1].isalnum(), enumerate(plan.words[at : at + 4], at))
        first = min((each for source, _ in clause for each in linked.get(source, ())), default=0)
        if first and not tokens[first - 1][0].isalnum():
            recased.setdefault(first, tokens[first].capitalize())
    return recased


def _marks_to_leave_out(plan: LinePlan, tokens: Sequence[str]) -> set[str] | frozenset[str]:
    """The source's pairs are put back one by one, so the search's own marks go."""
    if not plan.owners:  # tokens or letters, which get no such care
        return set()
    quotes = {mark for pair in plan.pairs if pair.opening in QUOTES for mark in pair[:2]}
    if not quotes:
        return BRACKETS | invented_marks(tokens)
    has_apostrophes = any(
        word in APOSTROPHES
        and not (owner != NO_PAIR and at in (plan.pairs[owner].first, plan.pairs[owner].stop - 1))
        for at, (word, owner) in enumerate(zip(plan.words, plan.owners, strict=True))
    )
    return MARKS - APOSTROPHES if has_apostrophes and not quotes & APOSTROPHES else MARKS


def _wrapper(plan: LinePlan, sentence: Sentence) -> int:
    """The innermost pair round a stored translation."""
    assert sentence.stored is not None
    owner = plan.owners[sentence.first] if plan.pairs else NO_PAIR
    for candidate in plan.owners[sentence.first : sentence.stop] if plan.pairs else ():
        if plan.pairs[candidate].start < sentence.stored.start and candidate > owner:
            owner = candidate
    while owner != NO_PAIR and plan.pairs[owner].start >= sentence.stored.start:
        owner = plan.pairs[owner].parent
    return owner
