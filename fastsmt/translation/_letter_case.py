"""The words of a sentence in their usual case, and the case that its translation must get."""

from collections.abc import Sequence

from _fastsmt.text.casing import Respellings
from fastsmt.text import Tokenizer
from fastsmt.text._api import ALL_CAPS, SILENT, case_pattern
from fastsmt.translation._marks import MARKS
from fastsmt.translation._plan import ALL_CAPITALS, CAPITAL, SMALL
from fastsmt.translation._translator import Translator

_BEFORE_A_CLAUSE = MARKS | {SILENT, ":", "…", "...", "-", "–", "—", "|", "/", ">"}
_TRANSLATIONS_OF_A_COMMON_WORD = 3


def fold_sentence(translator: Translator, written: Sequence[str]) -> tuple[list[str], str | None]:
    words, lowered = list(written), translator.source._scheme.conventions.lowered
    first = next((at for at, word in enumerate(words) if is_word(word)), None)
    if first is None:
        return words, None
    if pattern := case_pattern(" ".join(words)):
        words = _with_names(translator, words, translator.usual_case.fold(words, pattern))
    words[first] = lowered.get(words[first]) or words[first]
    if pattern == ALL_CAPS:
        return words, ALL_CAPITALS
    return words, first_letter(translator.source, translator.target, written[first], words[first])


def fold_inner_words(
    translator: Translator, words: list[str], previous: Sequence[str]
) -> dict[int, str]:
    """Lower the unknown words of `Note: The end` and `Do NOT go`, and say what each lost.

    `previous` has the token before each word, even if the search does not see it.
    """
    table, lost = translator.engine.tables[0]._table, {}
    lowered = translator.source._scheme.conventions.lowered
    for at, word in enumerate(words):
        if not word[0].isupper() or not (usual := lowered.get(word.capitalize())):
            continue
        if word.isupper() and len(word) > 2:
            case, least = ALL_CAPITALS, _TRANSLATIONS_OF_A_COMMON_WORD  # or it is an acronym
        elif at and word == word.capitalize() and previous[at] in _BEFORE_A_CLAUSE:
            case, least = CAPITAL, 1
        else:
            continue
        if not table.find_pairs([word]) and len(table.find_pairs([usual])) >= least:
            words[at], lost[at] = usual, case
    return lost


def first_letter(source: Tokenizer, target: Tokenizer, written: str, usual: str) -> str | None:
    """The source's choice, where it had one and the target's habit would go against it."""
    ours, theirs = source._scheme.conventions, target._scheme.conventions
    if len(theirs.capitalized):
        return SMALL if written[0].islower() and ours.mixes_case and theirs.mixes_case else None
    if ours.mixes_case:
        return CAPITAL if written[0].istitle() else None
    return CAPITAL if written != usual and not len(ours.capitalized) else None


def is_word(token: str) -> bool:
    return token[0].isalnum() or "\ufdd0" <= token <= "\ufdd2"  # or stands for one


def capitalize(word: str, capitalized: Respellings) -> str:
    """Never a word such as iPhone."""
    return capitalized.get(word) or (word[0].title() + word[1:] if word.islower() else word)


def in_capitals(text: str, tokenizer: Tokenizer) -> str:
    if "i" in text and tokenizer._scheme.conventions.has_dotted_capital_i:
        text = text.replace("i", "İ")
    return text.upper()


def _with_names(translator: Translator, written: Sequence[str], folded: list[str]) -> list[str]:
    """Give the capital back to a word such as the first of "New York"."""
    table, words = translator.engine.tables[0]._table, list(folded)

    def fits(spelling: str, at: int) -> bool:
        phrases = [[words[at - 1], spelling]] if at else []
        for after in folded[at + 1 : at + 2]:
            phrases += [[spelling, after], [spelling, after.capitalize()]]
        return any(map(table.find_pairs, phrases))

    for at, word in enumerate(folded):
        named = word.capitalize()
        was_folded = word != written[at] and word.islower() and named in table.source_vocabulary
        if was_folded and fits(named, at) and not fits(word, at):
            words[at] = named
    return words
