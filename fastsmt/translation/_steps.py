"""The way of every raw line: prepare, search, finish."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Found, Glossary, Request, Translated
from fastsmt.text._api import replace_lines, split_tokens
from fastsmt.translation._finish import finish
from fastsmt.translation._plan import Plan
from fastsmt.translation._prepare import prepare
from fastsmt.translation._slots import fill_slots
from fastsmt.translation._translator import Translator


def translate(
    translator: Translator, lines: Lines, request: Request, glossary: Glossary | None = None
) -> Iterator[Translated]:
    """The finished hypotheses for each run of the lines, in order."""
    if not request.stored:
        translator = translator._replace(memory=None)
    plan = prepare(translator, lines, glossary, request.threads)
    for found in search(translator, plan, request):
        text = finish(translator.target, plan, found)
        shown = in_raw_tokens(plan, found) if request.with_segments else found
        yield Translated(shown, text, plan.cut.tokens)


def search(translator: Translator, plan: Plan, request: Request) -> Iterator[Found]:
    """The second step. Its hypotheses have all that `finish` needs of them."""
    if plan.lines:
        request = request._replace(with_segments=True, with_links=True)
    return translator.engine.search(plan.query, request)


def in_raw_tokens(plan: Plan, found: Found) -> Found:
    """The hypotheses as a user sees them: with no class tokens, and counting every source token."""
    old = found.translations
    segments, links, texts = old.segments.copy(), old.links.copy(), {}
    for line, (best, stop) in zip(found.lines, pairwise(old.offsets.tolist()), strict=True):
        if (own := plan.lines.get(line)) is None:
            continue
        origins, source = np.array(own.origins, np.int32), split_tokens(plan.cut.tokens[line])
        spans = segments[old.segment_offsets[best] : old.segment_offsets[stop]]
        spans[:, 0], spans[:, 1] = origins[spans[:, 0]], origins[spans[:, 1] - 1] + 1
        linked = links[old.link_offsets[best] : old.link_offsets[stop]]
        linked[:, 0] = origins[linked[:, 0]]
        for index in range(best, stop) if own.slots else ():
            tokens = split_tokens(old.text[index])
            for at, slot in fill_slots(
                own, tokens, old.segments_of(index), old.links_of(index)
            ).items():
                tokens[at] = source[own.origins[slot]]
            texts[index] = " ".join(tokens)
    shown = old._replace(text=replace_lines(old.text, texts), segments=segments, links=links)
    return Found(found.first, shown)
