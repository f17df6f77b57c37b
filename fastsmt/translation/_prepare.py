"""The first step: from raw lines to a plan."""

import re
from collections.abc import Mapping, Sequence

from _fastsmt.text.lines import Lines
from fastsmt._support._api import lazy_pattern
from fastsmt.decoding._api import (
    LONGEST_PIECE,
    Demands,
    Glossary,
    Term,
    cut_into_pieces,
    inside_terms,
)
from fastsmt.text._api import SILENT, Cut, case_patterns, loses_spaces, replace_lines, split_tokens
from fastsmt.translation._demands import demands_of
from fastsmt.translation._letter_case import first_letter, is_word
from fastsmt.translation._line_planner import LinePlanner
from fastsmt.translation._marks import MARKS, QUOTES, quote_styles
from fastsmt.translation._plan import LinePlan, Plan, Sentence
from fastsmt.translation._sentences import find_starts, find_stops
from fastsmt.translation._stored import find_stored
from fastsmt.translation._translator import Translator

# Much quicker than the next, and most lines of the Latin script fail it.
_MAY_NOT_BE_PLAIN = lazy_pattern(r"[^a-zß-ÿ ,.?!](?:(?<![A-Z])|[A-Z]{2})")
# In tokens: a mark, a number, a sign, a colon, a capital that may hide a word, or an emoji.
_NOT_PLAIN = lazy_pattern(
    rf"(?<![^ ])[{re.escape(''.join(sorted(MARKS)))}](?![^ ])"
    r"|[^ ]\d|[%$<>=|&*+/\\_#@~^]|--|: |[…–—-] [^a-z]|[A-Z]{3}"
    r"|[\u2190-\u2bff\U0001f000-\U0001faff]"
)


def prepare(
    translator: Translator, lines: Lines, glossary: Glossary | None = None, threads: int = 1
) -> Plan:
    """Tokenise the lines, and find all that their translations must keep."""
    source, engine = translator.source, translator.engine
    cut = source._cut(lines, threads)
    terms = _find_terms(glossary, cut) if glossary else {}
    if source._protects:
        plans = _plan_raw_text(translator, cut, terms)
        starts = {at: [each.first for each in plan.sentences[1:]] for at, plan in plans.items()}
        demands = {at: demands_of(plan) for at, plan in plans.items()}
    else:
        plans, starts = _plan_tokens(cut, terms), _split_long_lines(translator, cut, terms)
        demands = {at: Demands(found) for at, found in terms.items()}
    searched = replace_lines(cut.usual, {at: " ".join(plan.words) for at, plan in plans.items()})
    query = cut_into_pieces(searched, starts, demands).tracing(plans)
    if translator.unknown_words:
        query = translator.unknown_words.rewrite(query, engine.tables[1:])
    stored = find_stored(translator, cut, plans)
    has_quotes = any(pair.opening in QUOTES for plan in plans.values() for pair in plan.pairs)
    styles = quote_styles(translator.target, engine.summary.vocabulary) if has_quotes else []
    return Plan(cut, plans, stored, query, styles, loses_spaces(source, translator.target, lines))


def _find_terms(glossary: Glossary, cut: Cut) -> dict[int, list[Term]]:
    """A term may have tags inside it."""
    seen = {
        line: [at for at, word in enumerate(split_tokens(cut.usual[line])) if word != SILENT]
        for line in cut.masks
    }
    texts = {
        line: " ".join(map(split_tokens(cut.tokens[line]).__getitem__, places))
        for line, places in seen.items()
    }
    terms = {at: list(e) for at, e in glossary.find(replace_lines(cut.tokens, texts)).items()}
    for line in terms.keys() & seen.keys():
        terms[line] = [
            term._replace(start=seen[line][term.start], end=seen[line][term.end - 1] + 1)
            for term in terms[line]
        ]
    return terms


def _plan_raw_text(
    translator: Translator, cut: Cut, terms: Mapping[int, Sequence[Term]]
) -> dict[int, LinePlan]:
    stops, planned = find_stops(cut), {}
    special = {*cut.masks, *stops, *terms, *case_patterns(cut.written)}
    for at, (raw, written, usual) in enumerate(zip(cut.raw, cut.written, cut.usual, strict=True)):
        if at in special or not _is_plain(translator, raw, written, usual):
            planner = LinePlanner(translator, cut, at)
            planned[at] = planner.plan(stops.get(at, ()), terms.get(at, ()))
    return planned


def _is_plain(translator: Translator, raw: str, written: str, usual: str) -> bool:
    if not written:
        return True
    if raw[0].isspace() or raw[-1].isspace() or "\t" in raw or "  " in raw:
        return False
    if _MAY_NOT_BE_PLAIN.search(written) and _NOT_PLAIN.search(written):
        return False
    first = written.partition(" ")[0], usual.partition(" ")[0]
    return is_word(first[0]) and first_letter(translator.source, translator.target, *first) is None


def _plan_tokens(cut: Cut, terms: Mapping[int, Sequence[Term]]) -> dict[int, LinePlan]:
    """Text that the user tokenised, and letters, have nothing to keep but a glossary's terms."""
    planned = {}
    for at, found in terms.items():
        words = split_tokens(cut.tokens[at])
        whole = Sentence(0, len(words), 0, len(cut.raw[at]), "")
        planned[at] = LinePlan(words, range(len(words)), [whole], terms=found)
    return planned


def _split_long_lines(
    translator: Translator, cut: Cut, terms: Mapping[int, Sequence[Term]]
) -> dict[int, list[int]]:
    """Such a line is one sentence, as Moses takes it, unless it is too long for one search."""
    lengths, starts = cut.tokens.count_tokens(), {}
    if lengths.max(initial=0) > LONGEST_PIECE:
        known = translator.engine.tables[0]._table.source_vocabulary
        for line, stops in find_stops(cut).items():
            if lengths[line] > LONGEST_PIECE:
                inside = inside_terms(terms.get(line, ()))
                starts[line] = [
                    at for at in find_starts(cut, line, stops, known) if at not in inside
                ]
    return starts
