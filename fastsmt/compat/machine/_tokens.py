"""Between machine.py's lists of tokens and our lines, in which spaces part the tokens."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from machine.corpora import ParallelTextCorpus
from machine.tokenization import Tokenizer

from _fastsmt.text.lines import Lines

Splitter: TypeAlias = Tokenizer[str, int, str]

# Unicode keeps these characters for use inside a program, so no text has them.
_SIGNS = {" ": "\ufdd0", "\t": "\ufdd1", "\n": "\ufdd2", "\r": "\ufdd3"}
_EMPTY = "\ufdd4"
_HIDE = str.maketrans(_SIGNS)
_SHOW = str.maketrans({sign: plain for plain, sign in _SIGNS.items()} | {_EMPTY: ""})


def as_word(token: str) -> str:
    return token.translate(_HIDE) or _EMPTY


def as_token(word: str) -> str:
    return word.translate(_SHOW)


def as_line(tokens: Sequence[str]) -> str:
    line = " ".join(tokens)
    return (
        line
        if len(line.split()) == len(tokens) == line.count(" ") + 1
        else " ".join(map(as_word, tokens))
    )


def as_lines(segments: Iterable[Sequence[str]]) -> Lines:
    return Lines.from_strings(map(as_line, segments))


def read_sides(
    corpus: ParallelTextCorpus, source: Splitter, target: Splitter
) -> tuple[Lines, Lines]:
    """A line for each row. A side that is tokenised already stays as it is."""
    with corpus.tokenize(source, target).get_rows() as rows:
        pairs = [(as_line(row.source_segment), as_line(row.target_segment)) for row in rows]
    sources, targets = (Lines.from_strings(pair[side] for pair in pairs) for side in (0, 1))
    return sources, targets
