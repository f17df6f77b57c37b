"""Corrected sentences, found whatever their spacing and final punctuation."""

from collections.abc import Container

from _fastsmt.text.lines import Lines
from fastsmt._support._api import lazy_pattern
from fastsmt.text import Tokenizer
from fastsmt.text._api import split_tokens

# Each group means the same in different scripts.
_FINAL_MARKS = (".。．।۔։።", "?？؟", "!！", ",，、،", ";；؛", ":：", "…", "॥")
_SPACES = " \t\r\n\u00a0\u202f\u3000▁"  # the last is that of the `char` tokeniser
_ENDING = "".join(_FINAL_MARKS) + _SPACES
_NEEDLESS_SPACE = lazy_pattern(r" (?=[!-/:-@])(?!. ?\d)|(?<=[!-/:-@]) (?!\d)")
_OPENERS = {"?": "¿", "!": "¡"}


class CorrectedSentences:
    """Of two translations of a sentence, the later holds."""

    def __init__(
        self, sources: Lines, targets: Lines, tokenizer: Tokenizer, known: Container[str]
    ) -> None:
        """`sources` are tokenised. `tokenizer` and the `known` words are the target language's."""
        self._tokenizer, self._known = tokenizer, known
        self._exact = dict(zip(map(_spaced, sources), targets, strict=True))
        self._alike = {
            _words(each): (each, text) for each, text in zip(sources, targets, strict=True)
        }
        self._alike.pop("", None)

    def find(self, tokens: str) -> str | None:
        if (exact := self._exact.get(_spaced(tokens))) is not None:
            return exact
        if (alike := self._alike.get(_words(tokens))) is None:
            return None
        ending, (stored, translation) = _ending(tokens), alike
        return translation if ending == _ending(stored) else self._ended(translation, ending)

    def _ended(self, translation: str, ending: str) -> str:
        """The translation with other final punctuation, as the target language writes it."""
        body = translation.rstrip(_ENDING) or translation
        last = "".join(
            split_tokens(self._tokenizer._plain_tokens(Lines.from_strings([translation]))[0])[-1:]
        )
        if self._tokenizer._scheme.learns_punctuation and last[:1].isalpha() and last[-1] == ".":
            body, ending = body + ".", ending.removeprefix(".")  # the stop of an abbreviation
        for mark, opener in _OPENERS.items():
            if mark in translation[len(body) :] and mark not in ending and opener in body:
                body = "".join(body.rsplit(opener, 1))
        if not ending:
            return body
        marks = "".join(map(self._in_target_script, ending))
        if self._tokenizer.kind == "none" and last.strip(_ENDING):  # which the user did not part
            return body + marks
        return body + self._tokenizer.detokenize(["x", marks])[1:]

    def _in_target_script(self, mark: str) -> str:
        alike = next((group for group in _FINAL_MARKS if mark in group), "")
        return next((each for each in mark + alike if each in self._known), mark)


def same_sentence(tokenizer: Tokenizer, line: Lines, others: Lines) -> list[int]:
    """Which of the raw `others` are the raw `line`, or else differ only as `find` allows."""
    [tokens], candidates = tokenizer._plain_tokens(line), list(tokenizer._plain_tokens(others))
    exact, alike = (
        [at for at, other in enumerate(candidates) if key(other) == key(tokens)]
        for key in (_spaced, _words)
    )
    return exact or alike


def _spaced(tokens: str) -> str:
    return " ".join(split_tokens(tokens))


def _words(tokens: str) -> str:
    """Without the final punctuation, or the spaces beside any other."""
    return _NEEDLESS_SPACE.sub("", _spaced(tokens).rstrip(_ENDING))


def _ending(tokens: str) -> str:
    return "".join(mark for mark in tokens[len(tokens.rstrip(_ENDING)) :] if mark not in _SPACES)
