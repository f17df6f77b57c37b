"""The last step: from a plan and the search's hypotheses to finished text."""

from collections.abc import Container, Sequence
from itertools import pairwise

import numpy as np

from _fastsmt.text.casing import respell_first_words
from _fastsmt.text.lines import Lines
from _fastsmt.text.screening import with_marks
from fastsmt.decoding._api import Found
from fastsmt.text import Tokenizer
from fastsmt.text._api import replace_lines, restore_spaces, split_tokens
from fastsmt.translation._draft import Draft, Word, draft
from fastsmt.translation._letter_case import capitalize, in_capitals
from fastsmt.translation._marks import invented_marks
from fastsmt.translation._plan import ALL_CAPITALS, CAPITAL, LinePlan, Plan
from fastsmt.translation._writing import LineWriter


def finish(
    tokenizer: Tokenizer, plan: Plan, found: Found, seen: dict[int, str] | None = None
) -> Lines:
    """The text of each hypothesis.

    Whoever searches one plan again and again can keep `seen`, so that none is finished twice.
    """
    translations, texts, drafts, keys = found.translations, {}, {}, {}
    for line, (best, stop) in zip(
        found.lines, pairwise(translations.offsets.tolist()), strict=True
    ):
        if line in plan.stored:
            texts[best] = plan.stored[line]
        if (own := plan.lines.get(line)) is None:
            continue
        has_stored = any(each.stored for each in own.sentences)
        for index in range(best + (line in plan.stored), stop):
            if seen is not None and not has_stored:
                key = keys[index] = hash((line, translations.identity_of(index)))
                if key in seen:
                    texts[index] = seen[key]
                    continue
            drafts[index] = own, draft(own, translations, index, use_stored=index == best)
    for index, writer in zip(drafts, write_drafts(tokenizer, list(drafts.values())), strict=True):
        texts[index] = writer.text(plan.quote_styles)
    if seen is not None:
        seen.update((key, texts[index]) for index, key in keys.items())
    finished = replace_lines(_finish_plain(tokenizer, translations.text, texts), texts)
    if not plan.copies_spaces:
        return finished
    sources = plan.cut.raw.take(np.repeat(found.lines, np.diff(translations.offsets)))
    return restore_spaces(sources, finished)


def _finish_plain(tokenizer: Tokenizer, tokens: Lines, others: Container[int]) -> Lines:
    """What it makes of the `others` will not be used."""
    kept = {}
    for at in with_marks(tokens) if tokenizer._protects else ():
        if at not in others and (invented := invented_marks(words := split_tokens(tokens[at]))):
            kept[at] = " ".join(word for word in words if word not in invented)
    tokens = replace_lines(tokens, kept)
    capitalized = tokenizer._scheme.conventions.capitalized
    return tokenizer._scheme.join(respell_first_words(tokens, capitalized, once=True))


def write_drafts(
    tokenizer: Tokenizer, drafts: Sequence[tuple[LinePlan, Draft]]
) -> list[LineWriter]:
    """Case and space all the sentences at once."""
    if not drafts:
        return []
    tokens = Lines.from_strings(
        _cased(tokenizer, words, sentence.case)
        for plan, each in drafts
        for sentence, words in zip(plan.sentences, each.sentences, strict=True)
    )
    joined = tokenizer._scheme.join(tokens)
    texts, spans = iter(joined), tokenizer._scheme.locate(joined, tokens).tolist()
    writers, done = [], 0
    for plan, each in drafts:
        writers.append(writer := LineWriter(plan, each))
        for sentence, words in zip(plan.sentences, each.sentences, strict=True):
            text, own = next(texts), spans[done : done + len(words)]
            done += len(words)
            ends = [0, *(end for _, end in own[:-1]), len(text)]
            gaps = [text[end:start] for end, (start, _) in zip(ends, own, strict=False)]
            pieces = [text[start:end] for (start, _), end in zip(own, ends[1:], strict=False)]
            if sentence.case == ALL_CAPITALS:
                pieces = [in_capitals(piece, tokenizer) for piece in pieces]
            writer.add_sentence(words, sentence.gap, gaps, pieces)
    return writers


def _cased(tokenizer: Tokenizer, words: Sequence[Word], case: str | None) -> str:
    tokens, capitalized = [word.token for word in words], tokenizer._scheme.conventions.capitalized
    first = next((at for at, token in enumerate(tokens) if any(map(str.isalnum, token[:2]))), None)
    if first is not None and case == CAPITAL:
        tokens[first] = capitalize(tokens[first], capitalized)
    elif first is not None and case is None:
        tokens[first] = capitalized.get(tokens[first]) or tokens[first]
    return " ".join(tokens)
