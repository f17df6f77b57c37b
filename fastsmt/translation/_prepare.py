"""The first step: from raw lines to a plan."""

from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

from _fastsmt.text.casing import inner_stops, respell_first_words
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import LONGEST_PIECE, Glossary, Term, cut_into_pieces, inside_terms
from fastsmt.text import Tokenizer
from fastsmt.text._api import Cut, loses_spaces, sentence_starts, split_tokens
from fastsmt.translation._plan import LinePlan, Plan, Sentence
from fastsmt.translation._translator import Translator


def prepare(
    translator: Translator, lines: Lines, glossary: Glossary | None = None, threads: int = 1
) -> Plan:
    """Tokenise the lines, and find their sentences, terms, stored translations and stand-ins."""
    source, tables = translator.source, translator.engine.tables
    cut = source._cut(lines, threads)
    terms = glossary.find(cut.tokens) if glossary else {}
    starts = find_sentences(cut, source, tables[0]._table.source_vocabulary, terms)
    query = cut_into_pieces(cut.tokens, starts, terms)
    if len(query.pieces) > len(lines):
        pieces = respell_first_words(query.pieces, source._scheme.conventions.lowered)
        query = query._replace(pieces=pieces)
    if translator.unknown_words:
        query = translator.unknown_words.rewrite(query, tables[1:])
    plans = {}
    for line in range(len(lines)) if translator.corrections else sorted({*terms, *starts}):
        plan = _plan_line(translator, cut, line, starts.get(line, ()), terms.get(line, ()))
        if plan.stored or plan.terms or len(plan.sentences) > 1:
            plans[line] = plan
    return Plan(lines, cut, plans, query, loses_spaces(source, translator.target, lines))


def find_sentences(
    cut: Cut, tokenizer: Tokenizer, known: Container[str], terms: Mapping[int, Sequence[Term]]
) -> dict[int, list[int]]:
    """By line, the position of each sentence but the first. No term is cut in two.

    Text that the user tokenised is taken as one sentence a line, as Moses takes it, unless the line
    is too long for one search.
    """
    stops: dict[int, list[int]] = {}
    if len(found := inner_stops(cut.tokens)) and not tokenizer._scheme.learns_casing:
        found = found[cut.tokens.count_tokens()[found[:, 0]] > LONGEST_PIECE]
    for line, position in found.tolist():
        stops.setdefault(line, []).append(position)
    starts = {}
    for line, positions in stops.items():
        inside = inside_terms(terms.get(line, ()))
        words = split_tokens(cut.written[line]), split_tokens(cut.tokens[line])
        if kept := [at for at in sentence_starts(*words, positions, known) if at not in inside]:
            starts[line] = kept
    return starts


def _plan_line(
    translator: Translator, cut: Cut, line: int, starts: Sequence[int], terms: Sequence[Term]
) -> LinePlan:
    words, spans = split_tokens(cut.tokens[line]), cut.spans_of(line)

    def stored(first: int, stop: int) -> str | None:
        """A corrected sentence comes out as corrected, unless a glossary says otherwise."""
        if translator.corrections is None:
            return None
        tokens = Lines.from_strings([" ".join(words[first:stop])])
        [alone] = respell_first_words(tokens, translator.source._scheme.conventions.lowered)
        text = translator.corrections.find(alone)
        own = (term.text for term in terms if first <= term.start < stop)
        return text if text and all(term in text for term in own) else None

    sentences = [
        Sentence(
            first, spans[first][0], spans[stop - 1][1], stored(first, stop) if starts else None
        )
        for first, stop in pairwise([0, *starts, len(words)] if words else [])
    ]
    return LinePlan(sentences, terms, stored(0, len(words)))
