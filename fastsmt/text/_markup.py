"""Pairs of marks that act as tags do: Markdown's links and emphasis, BBCode, escaped tags."""

import bisect
import re
from collections.abc import Iterator, Sequence

from fastsmt._support._api import lazy_pattern

DEEPEST_NESTING = 32

Place = tuple[int, int]

_MARK = lazy_pattern(
    r"""
      (?P<link> !?\[ (?= [^\[\]]{1,300} \]\( [^\s()]{1,2000} \) ) )
    | (?P<address> \]\( [^\s()]{1,2000} \) )
    | \[ (?P<named> /?[A-Za-z]{1,12} ) (?: =[^\[\]]{1,300} )? \]
    | \{\{ (?P<section> [#/][\w.]{1,40} ) \}\}
    | &lt; (?P<escaped> /?[a-z]{1,12} ) &gt;
    | (?<![\w*~\\%./]) (?P<opening> \*{1,3} | _{1,2} | ~~ ) (?=[^\W_]|[%{])
    | (?<=[^\s*_~/]) (?P<closing> \*{1,3} | _{1,2} | ~~ ) (?![\w*~/]|\.\w)
    | (?P<quote> \\" | &quot; )
    """,
    re.VERBOSE,
)


def find_markup(line: str, tags: Sequence[tuple[int, int]]) -> Iterator[tuple[Place, Place]]:
    """Each pair that holds text and crosses no other.

    `tags` has, in order, where each paired tag of the line starts and where its partner does.
    """
    starts, inside, stack = [start for start, _ in tags], [-1], [-1]
    for start, partner in tags:
        stack = [*stack, start] if partner > start else stack[:-1]
        inside.append(stack[-1])
    opened: list[tuple[str, Place]] = []
    for found in _MARK.finditer(line):
        kind = found.lastgroup or ""
        name = "]" if kind in ("link", "address") else found[kind].lstrip("#/")
        is_open = any(name == each for each, _ in opened)
        if kind in ("address", "closing") or found[kind][0] == "/" or (kind == "quote" and is_open):
            while is_open and (opener := opened.pop())[0] != name:
                pass
            if is_open and _holds_words(line, name, opener[1][1], found.start()):
                ends = opener[1], found.span()
                if len({inside[bisect.bisect_left(starts, start)] for start, _ in ends}) == 1:
                    yield ends
        elif len(opened) < DEEPEST_NESTING:
            opened.append((name, found.span()))


def _holds_words(line: str, name: str, start: int, end: int) -> bool:
    """One word between underscores is a name, such as __init__."""
    held = line[start : min(end, start + 300)]
    return any(map(str.isalnum, held)) and (name[0] != "_" or " " in held)
