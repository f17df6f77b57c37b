"""Continuing what a translator has typed."""

import re

from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Engine, Glossary, Prefix, Request
from fastsmt.text._api import split_tokens
from fastsmt.translation._finish import STAND_IN
from fastsmt.translation._prepare import find_sentences, prepare
from fastsmt.translation._steps import search, translate
from fastsmt.translation._translator import Translator


def complete(
    translator: Translator, line: Lines, prefix: str, request: Request, glossary: Glossary | None
) -> str:
    """A translation that starts with `prefix`, whose sentences match the line's one for one."""
    target, engine = translator.target, translator.engine
    plan = prepare(translator, line, glossary).lines.get(0)
    sources = [each.start for each in plan.sentences] if plan else [0]
    typed = target._cut(Lines.from_strings([prefix]))
    known = engine.tables[0]._table.target_vocabulary
    starts = [0, *find_sentences(typed, target, known, {}).get(0, ())]
    current = min(len(starts), len(sources)) - 1
    words = split_tokens(typed.tokens[0])
    earlier, steering = (
        words[: starts[current]],
        Prefix.of(words[starts[current] :], prefix[-1].isalpha(), engine),
    )

    start, end = [*sources, len(line[0])][current : current + 2]
    steered = translator._replace(engine=Engine([*engine.features, steering]))
    sentence = prepare(steered, Lines.from_strings([line[0][start:end]]), glossary)
    [best] = search(steered, sentence, request._replace(with_links=True))
    [following] = translate(translator, Lines.from_strings([line[0][end:]]), request, glossary)

    ending = steering.continued(best.translations) + [STAND_IN] * bool(following.text[0])
    before, whole = map(target.detokenize, (words, earlier + ending))
    # A later word may change how the start is spaced or cased.
    found = re.match(r"\s*".join(map(re.escape, "".join(before.split()))), whole, re.IGNORECASE)
    rest = whole[found.end() if found else len(before) :].removesuffix(STAND_IN) + following.text[0]
    return prefix + (rest.lstrip() if prefix[-1].isspace() else rest)
