"""What the heading of a column says, and so whether a row is a header or a pair."""

import re
from collections.abc import Sequence

from fastsmt.text._language_names import LANGUAGE_OF, fold

SOURCE, TARGET, OTHER = "<source>", "<target>", "<other>"

_WORDS = {
    SOURCE: """source src original origin input quelle quelltext ausgangstext ausgangssprache
        quellsprache origine origen fuente origem fonte sorgente originale bron källa źródło
        источник оригинал исходный 原文 源文 源语言 원문""",
    TARGET: """target tgt trg translation translated output ziel zieltext zielsprache
        übersetzung cible traduction destino objetivo traducción alvo tradução destinazione
        traduzione doel vertaling mål översättning tłumaczenie перевод 译文 譯文 目标语言 訳文
        翻訳 번역 번역문""",
    OTHER: """key index idx nr num number row line verse chapter book ref date time timestamp
        score note notes comment comments remark remarks context status domain category author
        speaker file url license licence attribution pos definition description code
        nummer datum vers kapitel buch kommentar bemerkung anmerkung notiz kontext schlüssel zeile
        numéro verset chapitre livre commentaire remarque contexte clé ligne référence número fecha
        versículo capítulo libro nota notas comentario contexto clave línea referencia""",
    "": """text sentence sentences segment string term terms word words phrase language lang
        column col texte terme mot langue colonne satz begriff wort sprache spalte texto frase
        oración término palabra idioma lengua columna testo текст bahasa tiếng""",
}
_MEANING_OF = LANGUAGE_OF | {
    word: meaning for meaning, words in _WORDS.items() for word in fold(words).split()
}
_MEANING_OF |= {"id": OTHER}  # far more often than Indonesian
_CODES = frozenset(LANGUAGE_OF.values())
# Codes that are also everyday words, so that two of them may be an entry of a word list.
_EVERYDAY = re.compile(
    "am|be|ca|da|el|es|et|ha|he|hi|is|it|ja|la|lo|mi|my|ne|no|si|so|ta|te|vi"
    "|cat|dan|est|fin|ice|mal|mar|mon|nor|pan|per|por|que|sin"
)
_REGION = re.compile(r"(?<=\b[a-z]{2})(?:[-_][a-z]{4})?[-_](?:[a-z]{2}|\d{3}|[a-z]{4})\b")
_SENTENCE_END = tuple(".!?…。！？؟।።")


def is_short(cell: str) -> bool:
    """Whether it has the shape of a heading. `No.` has."""
    cell = cell.strip()
    is_sentence = cell.endswith(_SENTENCE_END) and fold(cell) not in ("no.", "nr.", "ref.")
    return len(cell) <= 40 and len(cell.split()) <= 4 and not is_sentence


def meaning(cell: str) -> set[str] | None:
    """The languages, roles and numbers that a heading names, or None if it has other words.

    `Source text (en-GB)` gives {SOURCE, "en"}, and `Text` gives an empty set.
    """
    if not is_short(cell):
        return None
    text = fold(re.sub("(?<=[a-z]{3})(?=[A-Z])", " ", cell))
    if text in LANGUAGE_OF and not names_language(cell) and not cell.isascii():
        return None  # `sí` is no code
    if not any(word in _MEANING_OF and len(word) > 3 for word in re.split("[-_]", text)):
        text = re.sub(r"(?<=\b[a-z]{3})_[a-z]{4}\b", "", _REGION.sub("", text))
    outside, _, bracketed = text.partition("(")
    words = re.findall(r"\d+|[^\s\d_:/.,#()\[\]-]+", outside)
    if not any(word in _MEANING_OF for word in words):
        return None
    if not all(word in _MEANING_OF or word.isdecimal() for word in words):
        return None
    found = {_MEANING_OF.get(word, word) for word in words}
    if not found & _CODES:  # otherwise the brackets hold a region
        found |= {LANGUAGE_OF.get(word, "") for word in re.findall(r"\w+", bracketed)[:1]}
    return {OTHER} if OTHER in found else found - {""}


def names_language(cell: str) -> bool:
    """Whether it is a language's name in full."""
    return (name := fold(cell)) in LANGUAGE_OF and (len(name) > 3 or not name.isascii())


def names_columns(cells: Sequence[str]) -> bool:
    """Whether the words alone show a header.

    The two sides of a pair mean the same, as `English` and `anglais` do. Headings do not.
    """
    cells = [cell for cell in cells if cell.strip()]
    if len(cells) < 2 or not all(map(is_short, cells)):
        return False
    meanings = [meaning(cell) for cell in cells]
    texts = [at for at, each in enumerate(meanings) if each != {OTHER}]
    if meanings[0] == meanings[1] == {OTHER} and len(texts) < 2:
        return False
    first, second = texts[:2] if len(texts) > 1 else (0, 1)
    if all(_EVERYDAY.fullmatch(fold(cells[at])) for at in (first, second)):
        return False
    return None not in (meanings[first], meanings[second]) and meanings[first] != meanings[second]
