"""Continuing what a translator has typed."""

import re
from collections import Counter

from _fastsmt.decoding.results import Translations
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Glossary, Prefix, Request
from fastsmt.text._api import split_tokens
from fastsmt.translation._draft import Word, draft
from fastsmt.translation._finish import write_drafts
from fastsmt.translation._marks import APOSTROPHES, QUOTES, is_wide
from fastsmt.translation._plan import ALL_CAPITALS, NO_PAIR, SMALL, LinePlan, Plan, Sentence, Slot
from fastsmt.translation._prepare import prepare
from fastsmt.translation._sentences import find_starts, find_stops
from fastsmt.translation._steps import search, translate
from fastsmt.translation._translator import Translator

_SEPARATOR = re.compile(r"(?<=\d)[\s.,'’](?=\d)")


def complete(
    translator: Translator, line: Lines, prefix: str, request: Request, glossary: Glossary | None
) -> str:
    """A translation that starts with `prefix`, whose sentences match the line's one for one."""
    target, engine, raw = translator.target, translator.engine, line[0]
    whole = prepare(translator.without_stored(), line, glossary).lines.get(0)
    sources = [0, *(each.start for each in whole.sentences[1:])] if whole else [0]
    prefix += _rest_of_slot(whole, prefix) if whole else ""
    typed = target._cut(Lines.from_strings([prefix]))
    starts = [0, *find_starts(typed, 0, find_stops(typed).get(0, ()), engine.summary.vocabulary)]
    current = min(len(starts), len(sources)) - 1
    stop = [*sources, len(raw)][current + 1]
    own = " ".join(split_tokens(typed.usual[0])[starts[current] :])
    words = split_tokens(target._classed(Lines.from_strings([own]))[0])
    steering = Prefix.of(words, prefix[-1].isalpha(), engine)

    steered = translator.without_stored()._replace(engine=engine.with_feature(steering))
    plan = prepare(steered, Lines.from_strings([raw[sources[current] : stop]]), glossary)
    [best] = search(steered, plan, request._replace(with_segments=True, with_links=True))
    earlier = prefix[: typed.spans_of(0)[starts[current]][0]] if current else ""
    text = earlier + _continued(
        translator, plan, best.translations, prefix[len(earlier) :], steering
    )
    if stop == len(raw):
        return text
    [following] = translate(translator, Lines.from_strings([raw[stop:]]), request, glossary)
    is_parted = text[-1].isspace() or (is_wide(text[-1]) and not text[-1].isalnum())
    return text + ("" if is_parted else " ") + following.text[0]


def _rest_of_slot(plan: LinePlan, prefix: str) -> str:
    """What finishes a number or placeholder that has been half typed."""
    texts = [slot.text for slot in plan.slots.values() if not _is_typed(slot, prefix)]
    for start in range(max(len(prefix) - 200, 0), len(prefix)):
        if not prefix[start - 1 : start].isalnum():
            for text in texts:
                if text.startswith(prefix[start:]) and not prefix[start:].isalpha():
                    return text[len(prefix) - start :]
    return ""


def _is_typed(slot: Slot, typed: str) -> bool:
    """A number may have been typed with other separators."""
    return _SEPARATOR.sub("", slot.text) in _SEPARATOR.sub("", typed)


def _continued(
    translator: Translator, plan: Plan, best: Translations, typed: str, steering: Prefix
) -> str:
    """The typed text is the first word of a draft, and the rest is finished as usual."""
    words = split_tokens(plan.cut.usual[0])
    own = plan.lines.get(0) or LinePlan(
        words, range(len(words)), [Sentence(0, len(words), 0, 0, "")]
    )
    cut, last = steering.cover(best)
    whole, marks = draft(own, best, 0, use_stored=False), _typed_marks(own, typed)
    found = [word for sentence in whole.sentences for word in sentence]
    # A span is never lost, even where the typed words took its place.
    rest = [
        word
        for word in found
        if word.position >= cut
        or (isinstance(word.given, Slot) and not _is_typed(word.given, typed))
    ]
    inside = max((number for number, count in marks.items() if count == 1), default=NO_PAIR)
    completion = last.removeprefix("".join(steering.words[-1:]))
    first = Word(last or "x", typed.rstrip(" ") + completion, inside, -1)
    case = own.sentences[0].case if own.sentences else None
    sentence = Sentence(0, 0, 0, 0, "", case if case == ALL_CAPITALS else SMALL)
    only = own._replace(sentences=[sentence])
    [writer] = write_drafts(translator.target, [(only, whole._replace(sentences=[[first, *rest]]))])
    after = writer.text(plan.quote_styles, marks).removeprefix(typed.rstrip(" "))
    return typed + (after.lstrip(" ") if typed[-1].isspace() else after)


def _typed_marks(plan: LinePlan, typed: str) -> dict[int, int]:
    """For each pair, how many of its two marks have been typed. Any quotation mark will do."""
    quotes = sum(each in QUOTES and each not in APOSTROPHES for each in typed)
    ends = [(pair.start, number, pair.opening) for number, pair in enumerate(plan.pairs)]
    ends += [(pair.end - 1, number, pair.closing) for number, pair in enumerate(plan.pairs)]
    used, counts = Counter[str](), Counter[int]()
    for _, number, mark in sorted(ends):
        used[kind := '"' if mark in QUOTES else mark] += 1
        counts[number] += used[kind] <= (quotes if mark in QUOTES else typed.count(mark))
    return counts
