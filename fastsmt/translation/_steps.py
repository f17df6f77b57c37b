"""The way of every raw line: prepare, search, finish."""

from collections.abc import Iterator

from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Found, Glossary, Request, Translated
from fastsmt.translation._finish import finish
from fastsmt.translation._plan import Plan
from fastsmt.translation._prepare import prepare
from fastsmt.translation._showing import as_shown, without_repeats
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
        is_raw, shown = translator.source._protects, found
        if is_raw and request.with_segments:
            shown = as_shown(translator.target, plan, found)
        if is_raw and request.distinct:
            shown, text = without_repeats(shown, text)
        yield Translated(shown, text, plan.cut.tokens)


def search(translator: Translator, plan: Plan, request: Request) -> Iterator[Found]:
    """The second step. Lines that are not plain get segments and links, which `finish` needs."""
    return translator.engine.search(plan.query, request)
