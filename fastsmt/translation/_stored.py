"""Finding the lines and sentences that have been corrected, or are in the training text."""

from collections.abc import Sequence
from typing import NamedTuple

from fastsmt.text._api import ALL_CAPS, Cut, case_pattern
from fastsmt.translation._letter_case import in_capitals
from fastsmt.translation._plan import LinePlan, Sentence, Stored
from fastsmt.translation._translator import Translator


class _Place(NamedTuple):
    line: int
    sentence: int | None  # None for the line as a whole
    start: int
    end: int


def find_stored(translator: Translator, cut: Cut, plans: dict[int, LinePlan]) -> dict[int, str]:
    """Return those of whole lines, and put those of sentences into the `plans`."""
    if translator.corrections is None and translator.memory is None:
        return {}
    texts, keeps_indents = list(cut.raw), translator.source._protects
    places = [
        _Place(at, None, len(text) - len(text.lstrip()), len(text.rstrip()))
        for at, text in enumerate(texts)
        if text.strip()
    ]
    places += [
        _Place(at, number, *core)
        for at, plan in plans.items()
        for number, sentence in enumerate(plan.sentences if keeps_indents else ())
        if (core := _core(texts[at], plan, sentence))
    ]
    sources = [texts[line][start:end] for line, _, start, end in places]
    # Capitals cannot be put back on a translation that has placeholders in it.
    patterns = [
        case_pattern(text)
        if keeps_indents and place.line in plans and place.line not in cut.masks
        else None
        for place, text in zip(places, sources, strict=True)
    ]
    corrected, remembered = (
        _corrected(translator, sources),
        _remembered(translator, sources, patterns),
    )

    whole: dict[int, str] = {}
    has_correction = {place.line for place, text in zip(places, corrected, strict=True) if text}
    for (line, number, start, end), correction, memory in zip(
        places, corrected, remembered, strict=True
    ):
        # A corrected sentence also holds inside a line of the training text.
        text = correction or (None if number is None and line in has_correction else memory)
        plan = plans.get(line)
        if not text or not all(term in text for term in _terms(plan, number)):
            continue
        if plan is None or not keeps_indents:
            whole[line] = text
        elif number is None:
            indent, ending = texts[line][:start], texts[line][end:]
            whole[line] = indent.strip("\r\n") + text + ending.strip("\r\n")
        else:
            plan.sentences[number] = plan.sentences[number]._replace(
                stored=Stored(text, start, end)
            )
    return whole


def _corrected(translator: Translator, sources: Sequence[str]) -> Sequence[str | None]:
    if translator.corrections is None:
        return [None] * len(sources)
    return list(map(translator.corrections.find, translator.source._visible_tokens(sources)))


def _remembered(
    translator: Translator, sources: Sequence[str], patterns: Sequence[str | None]
) -> Sequence[str | None]:
    if translator.memory is None:
        return [None] * len(sources)
    found = translator.memory.find(sources, any_case=False)
    others = [at for at, pattern in enumerate(patterns) if pattern and not found[at]]
    recased = translator.memory.find([sources[at] for at in others], any_case=True)
    for at, text in zip(others, recased, strict=True):
        found[at] = (
            in_capitals(text, translator.target) if text and patterns[at] == ALL_CAPS else text
        )
    return found


def _terms(plan: LinePlan | None, sentence: int | None) -> list[str]:
    """What a glossary demands of it. A stored translation that lacks a term gives way."""
    if plan is None or not plan.terms:
        return []
    first, stop = (0, len(plan.words)) if sentence is None else plan.sentences[sentence][:2]
    return [term.text for term in plan.terms if first <= term.start < stop]


def _core(raw: str, plan: LinePlan, sentence: Sentence) -> tuple[int, int] | None:
    """A sentence without the marks round it, unless a pair of marks has only one end in that."""
    start, end = sentence.start, sentence.end
    touched = {owner for at in (sentence.first, sentence.stop - 1) for owner in _around(plan, at)}
    for pair in (plan.pairs[number] for number in sorted(touched)):
        if pair.start <= start and end <= pair.end:
            start += len(pair.opening) if pair.start == start else 0
            end -= len(pair.closing) if pair.end == end else 0
            start, end = end - len(raw[start:end].lstrip()), start + len(raw[start:end].rstrip())
        elif pair.start < start or end < pair.end:
            return None
    return (start, end) if start < end else None


def _around(plan: LinePlan, position: int) -> list[int]:
    pairs = [plan.owners[position]] if plan.pairs else [-1]
    while pairs[-1] >= 0:
        pairs.append(plan.pairs[pairs[-1]].parent)
    return pairs[:-1]
