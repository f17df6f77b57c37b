"""Tokens as a person reads them."""

from _fastsmt.text.lines import Lines
from fastsmt.model._report import Marked
from fastsmt.text import Tokenizer
from fastsmt.text._api import split_tokens


def readable_phrase(tokenizer: Tokenizer, tokens: str) -> str:
    """With the spacing of finished text, but no capital added."""
    return tokenizer._scheme.join(Lines.from_strings([tokens]))[0]


def readable_sentence(tokenizer: Tokenizer, marked: Marked) -> Marked:
    """As finished text. The three parts have all its spaces, and join with nothing between."""
    before, phrase, after = map(split_tokens, marked)
    text = tokenizer.detokenize(before + phrase + after)
    # Spacing depends on what follows, so the phrase is found by counting the other characters.
    visible = [at for at, character in enumerate(text) if not character.isspace()]
    first, stop = (
        len("".join(tokenizer.detokenize(tokens).split())) for tokens in (before, before + phrase)
    )
    if not (places := visible[first:stop]):
        return Marked(text, "", "")
    start, end = places[0], places[-1] + 1
    return Marked(text[:start], text[start:end], text[end:])
