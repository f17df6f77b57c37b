"""Finding what must not be translated in a raw line: placeholders, tags, code and list marks.

Every repeat in these patterns is bounded or cannot start twice in one run of characters, so the
time is linear in the length of the line.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from fastsmt._support._api import lazy_pattern
from fastsmt.text._markup import DEEPEST_NESTING, find_markup

# The kinds of span. Each is a Unicode noncharacter that stands for it while it is tokenised.
NUMBER = "\ufdd0"  # 10 000, %d
VALUE = "\ufdd1"  # %s, {name}, <x id="1"/>: it stands for some words
CODE = "\ufdd2"  # an address, a path, an option
BREAK = "\ufdd3"  # \n, <br>
SILENT = "\ufdd4"  # a list mark, or one of a pair of tags: the search does not see it

_PRINTF = r"""
    % (?: % | [A-Z_]{3,40}% | <\w{1,40}> | [<>] | \{[\w.-]{1,80}\}
        | (?: \([\w.]{1,80}\) | \d{1,2}\$ )? [-+#0'_^]{0,4} (?: \d{1,4} | \*(?:\d{1,2}\$)? )?
          (?: \. (?: \d{1,4} | \*(?:\d{1,2}\$)? )? )?
          (?: (?:hh|ll|[hlLqjzt]) (?=[diouxXcsfegn]) | (?:hh|ll|[EO]) (?=[a-zA-Z]) )?
          (?: [a-zA-Z@] (?<!%L) | L(?!\d) | <PRI\w{1,12}> )
        | L?\d{1,2} (?![.,]?\d) )
"""
_PLACEHOLDER = lazy_pattern(
    rf"""(?: (?<!\d) | (?=%(?:%|[-#0]?\d*l{{0,2}}[sdiufx](?![^\W\d]))) ) (?:{_PRINTF})+"""
    r"""
    | \$?\{\{ [^{}]{0,200} \}\}\}? | \{% [^{}]{0,200} %\} | \{\d{1,3},[^{}]{1,80}\}
    | [$#]?\{ (?: [^\s{}]{0,80} | \ [-$]?[\w.]{1,80}\  ) \}
    | \{\w{1,40},\ ?(?:number|date|time|plural|select(?:ordinal)?)\b
      (?: [^{}]{1,80}(?![^{}])
        | \{ (?: [^{}]{1,200}(?![^{}]) | \{[^{}]{0,80}\} ){0,20} \} ){0,20} \}
    | \$t?\([\w.:-]{1,80}\) | \$[A-Za-z_][A-Za-z0-9_]*(?:\$(?![\w{(]))? | \$\d(?![.,]?\d)
    | \[\[ [\w.]{1,80} \]\] | (?<![^\s(]) :[a-z][a-z_]{2,40}\b(?!:)
    """,
    re.VERBOSE,
)
_COUNT = lazy_pattern(r"%(?:\([\w.]+\)|\d+\$)?[-+#0'.*\d]*[hlLqjzt]*(?:[diufg]|<PRI\w+>)(?:%%)?")
_UNNUMBERED = lazy_pattern(r"%(?!\d+\$)[-+#0'.*\d]*[a-zA-Z@<]|\{(?:[:!][^{}]*)?\}")

_APART = lazy_pattern(
    r"""
      (?P<tag> < (?P<closing>/?) (?P<name> [A-Za-z][\w:.-]{0,60} | \d{1,3} )
        (?: = (?: "[^"]{0,200}" | [^\s<>"]{1,200} ) )?
        (?P<attributes> (?: \s+ [\w:.@-]{1,60}
          (?: \s?=\s? (?: \\?"[^"]{0,2000}" | '[^']{0,2000}' | [^\s<>"']{1,2000} ) )? ){0,30} )
        \s{0,9} (?P<empty>/?) > )
    | (?P<code> <!--.{0,2000}?--> | `[^`'\s](?:[^`']{0,200}[^`'\s])?` | [\ufdd0-\ufdd4▁]
        | (?<![\w.%$-]) [A-Za-z][A-Za-z0-9]{0,40} _ [\w.]{1,60} \( [^()]{3,200} \)
        | (?<![\w%$-]) (?: -- [\w-]{1,60} | [A-Z][A-Z_]{1,60} ) = " [^"]{1,200} "
        | (?<![\w\\%$*)#.+-])
          (?: [A-Za-z]: | %[A-Z_]{3,40}% | \.{1,2} (?=\\[^ntr]) | \\ (?=\\\w) ) \\
          (?: [^\s\\"<>|]{1,80} (?: \ [A-Z(][^\s\\"<>|]{0,40} ){0,3} \\ ){0,40}
          (?: [^\s"'<>|]{0,400} [\w*\\] )? )
    | (?P<line> (?: \\[ntr] ){1,200}
        | & (?: nbsp | \#160 | [mn]dash | hellip ) ; )
    | (?P<number> (?<![\w.,%]) [-+]? \d{1,3} (?: [ \u00a0\u202f\u2009'’] \d{3} ){1,20}
        (?:[.,]\d+)? (?!\d)
        | (?<![\w+]) (?: \+\d{1,3} (?:\ ?\(\d{1,4}\))? | \(\d{3}\) | 0\d{1,3} )  # telephones
          (?: [ -]\d{1,4} ){2,6} (?!\d) )
    """,
    re.VERBOSE,
)
_LINE_TAG = lazy_pattern("br|hr|p|li|div|t[rdh]|[uo]l|h[1-6]")
_NEVER_CLOSED = frozenset(["br", "hr", "img", "input", "wbr", "meta", "link"])

_LIST_MARK = lazy_pattern(
    r"""[\s\u200e\u200f]{0,200} ( (?: [•◦▪▸►‣⁃・※]\s{0,9} | \d{1,3}、
        | (?: [-*+>·–—]{1,3} | \#{1,6} | \d{1,3}(?:\.\d{1,3}){0,4}[.)] | \(?[^\W\d_]\) | \(\d{1,3}\)
            | \(?[ivx]{2,4}\) | \[[ xX]\]
            | (?: [a-z]\. | [IVX]{2,4}\. | \d{1,2}(?:\.\d{1,2}){1,4} ) (?=\s{1,9}[A-Z]) )
          \s{1,9} ){1,9} ) (?=\S)""",
    re.VERBOSE,
)
_KEY_IN_BRACKETS = lazy_pattern(r"[(（]([_&])([A-Za-z0-9])[)）]")  # as in Japanese: 開く(_O)
_KEY_IN_UNSPACED = lazy_pattern(
    r"(?<![A-Za-z0-9_&])([_&])([\u0e01-\u0edf\u1000-\u109f\u1780-\u17b3])"
)

# Scripts that join words to foreign text without a space end a run, as quotation marks do.
_RUN = lazy_pattern(
    r'[^\s"«»„“”‘‹›…—\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2600-\uffff\U0001f000-\U0001faff]+'
)
_FILLER = "\x01"  # in place of a placeholder's characters
_PLACEHOLDERS = lazy_pattern(
    r"(?:(?<![^\W\d])[A-Za-z0-9]{1,2})?\x01+(?:[-:/.,+*#@|;x]{1,2}\x01+)*(?:[A-Za-z]{1,3}\b)?"
)
_LOOKS_LIKE_CODE = lazy_pattern(
    r"""
      :// | ^www\. | ^mailto: | \w@[\w-]{1,60}\.\w                      # addresses
    | ^(?:~|\.{1,2}|\x01+)?/[\w.*\x01] | \\ | \w/\x01 | ^\*?\.[a-z]\w | ^\*\.\w  # paths
    | (?:\w\w|\x01|\*)\.[a-z][a-z0-9]{1,5}(?:$|[/:]) | \w{3}\.[cho]$ | \w/$
    | (?<![\w-])--[\w\x01\[] | ^-[A-Za-z?]$ | ^-[a-zA-Z][\w-]{0,40}[-=\d|]      # options
    | \w_ | _\w | \w\(\) | \w::\w | \w->\w | [\w\x01\]]=|=[\w\x01] | \w\(\d\)$      # code
    | ^[<>~^]\d+\.\d | \d\.[*x]$ | ^[!=]=+$ | ^\+[a-z]$                  # versions and signs
    """,
    re.VERBOSE,
)
_TIME_OR_FRACTION = lazy_pattern(r"\d[\d.,-]*[:/][\d.,:/-]*\d")
# No option: „Stop“-Schild, Ein- und -ausgang.
_HALF_A_WORD = lazy_pattern(r"-[^\W\d_](?:-?[^\W\d_]){2,}")
_BEFORE_HALF_A_WORD = lazy_pattern(
    r'(?:\S["“”«»]|\w (?:und|oder|en|och|og|eller|ja|tai|és|vagy) )$'
)
_SHORT_OPTION = lazy_pattern(r"-[a-zA-Z]+")
_WITH_KEY = lazy_pattern(
    r"((?:[^\W_]+[-'’/])*[^\W_]*)([_&])([^\W\d_][^\W_]*|\d)((?:[-'’/][^\W_]+)*)"
)
# A combining mark, or a letter of a script that has many.
_MARK = lazy_pattern(r"[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0dff]")
_SUSPECT = lazy_pattern(
    r"[%{$<>\\`_&@=/*^~[+▁\ufdd0-\ufdd4]|(?<!\w)[-.]\S|\w\.[a-z]"
    r"|\d[ \u00a0\u202f\u2009'’:-]\d|\(\d*\)|::|(?<![^\s(]):[a-z]"
)
_OPENERS = {")": "(", "]": "[", "}": "{", ">": "<"}


class Span(NamedTuple):
    start: int
    end: int
    kind: str
    ordered: bool = False  # whether it must stay in order with the others that are
    partner: int = -1  # of a tag, where the other of its pair starts


class Accelerator(NamedTuple):
    """The `&` or `_` that marks a menu's key."""

    at: int
    sign: str
    key: str


def find_spans(line: str, is_word: Callable[[str], bool]) -> tuple[list[Span], Accelerator | None]:
    """The spans in order, and the accelerator. `is_word` tells `Pre_view` from `file_name`."""
    spans, rest = [], line
    if mark := _LIST_MARK.match(line):
        spans.append(Span(mark.start(1), mark.start(1) + len(mark[1].rstrip()), SILENT))
        rest = " " * mark.end() + line[mark.end() :]
    if not _SUSPECT.search(rest):
        return spans, None
    spans += (apart := _stand_apart(rest))
    rest, accelerator = _filled(rest, apart, " "), None
    tags = [(span.start, span.partner) for span in apart if span.partner >= 0]
    markup = sorted(
        Span(*one, SILENT, partner=other[0])
        for pair in find_markup(rest, tags)
        for one, other in (pair, pair[::-1])
    )
    spans, rest = spans + markup, _filled(rest, markup, " ")
    if key := _KEY_IN_BRACKETS.search(rest):
        spans.append(Span(*key.span(), SILENT))
        rest, accelerator = _filled(rest, spans[-1:], " "), Accelerator(key.start(), key[1], key[2])
    elif len(unspaced := list(_KEY_IN_UNSPACED.finditer(rest))) == 1:
        accelerator = Accelerator(unspaced[0].start(), *unspaced[0].groups())
    placeholders = [Span(*found.span(), VALUE) for found in _PLACEHOLDER.finditer(rest)]
    rest = _filled(rest, placeholders, _FILLER)
    if placeholders:
        spans = _not_swallowed(spans, rest)
        if accelerator and rest[accelerator.at] == _FILLER:
            accelerator = None
    runs = [_trimmed(rest, *run.span()) for run in _RUN.finditer(rest) if not run[0].isalpha()]
    keys = [each for run in runs if (each := _accelerator(rest, *run, is_word))]
    if accelerator is None and len(keys) == 1:
        [accelerator] = keys
    for start, end in runs:
        if not (accelerator and start <= accelerator.at < end):
            spans += _spans_of_run(line, rest, start, end)
    return sorted(spans), accelerator


def _stand_apart(line: str) -> list[Span]:
    """Those that are no part of the run of characters round them, with the tags paired."""
    spans: list[Span] = []
    opened: list[tuple[str, int]] = []  # each tag's name, and its place among the spans
    for found in _APART.finditer(line):
        ordered = bool(_UNNUMBERED.search(found[0]))
        if not found["tag"]:
            kind = BREAK if found["line"] else NUMBER if found["number"] else CODE
            spans.append(Span(*found.span(), kind, ordered or kind == BREAK))
            continue
        name = found["name"].lower()
        kind = BREAK if found["closing"] or _LINE_TAG.fullmatch(name) else VALUE
        spans.append(Span(*found.span(), kind, True))
        if not found["closing"]:
            if not found["empty"] and name not in _NEVER_CLOSED and len(opened) < DEEPEST_NESTING:
                opened.append((name, len(spans) - 1))
        elif any(name == each for each, _ in opened):
            while (opener := opened.pop())[0] != name:
                pass
            first, last = spans[opener[1]], spans[-1]
            if _holds_text(line, spans, opener[1]):
                spans[opener[1]] = first._replace(kind=SILENT, partner=last.start)
                spans[-1] = last._replace(kind=SILENT, partner=first.start)
    return spans


def _not_swallowed(spans: list[Span], filled: str) -> list[Span]:
    """A placeholder takes in the spans inside it, as in {{ f_g(x) }}. A tag may lose its pair."""

    def is_inside(at: int) -> bool:
        return at >= 0 and filled[at] == _FILLER

    return [
        Span(span.start, span.end, CODE, True) if is_inside(span.partner) else span
        for span in spans
        if not is_inside(span.start)
    ]


def _holds_text(line: str, spans: list[Span], opener: int) -> bool:
    """Whether there is more than spaces and breaks between a span and the last."""
    for at in range(len(spans) - 1, opener, -1):
        between = line[spans[at - 1].end : spans[at].start]
        if any(each.isprintable() and each != " " for each in between):
            return True
        if at - 1 > opener and spans[at - 1].kind in (NUMBER, CODE, SILENT):
            return True
    return False


def _filled(line: str, spans: list[Span], filler: str) -> str:
    pieces, done = [], 0
    for span in spans:
        pieces += [line[done : span.start], filler * (span.end - span.start)]
        done = span.end
    return "".join([*pieces, line[done:]])


def _trimmed(line: str, start: int, end: int) -> tuple[int, int]:
    """A run of characters, less the punctuation of the sentence round it."""
    while (
        start < end
        and line[start] in "([{<'`’¿¡"
        and not re.match(r"<=|<\d+\.\d", line[start : start + 9])
    ):
        start += 1
    counts = {sign: line.count(sign, start, end) for pair in _OPENERS.items() for sign in pair}
    while start < end:
        if (last := line[end - 1]) in _OPENERS and counts[last] > counts[_OPENERS[last]]:
            counts[last] -= 1
        elif line.endswith(("'s", "’s"), start, end):
            end -= 1
        elif last not in ".,;:!?'’" or line[start:end] == "-?":
            break
        end -= 1
    return start, end


def _accelerator(
    line: str, start: int, end: int, is_word: Callable[[str], bool]
) -> Accelerator | None:
    run = _MARK.sub("a", line[start:end]) if end - start < 60 else ""
    if not (found := _WITH_KEY.fullmatch(run)):
        return None
    before, sign, after = re.split(r"[-'’/]", found[1])[-1], found[2], found[3]
    word = before + after
    if before and (len(word) < 3 or not word.isalpha() or (after[0].isupper() and len(after) < 2)):
        return None  # x_1, AT&T
    if sign == "&":
        is_key = not line.startswith(";", end) and not (before and after.istitle())
    elif not before:
        is_key = after.istitle() or not after.isascii() or is_word(after)
    else:
        are_two_words = min(len(before), len(after)) > 2 and is_word(before) and is_word(after)
        looks_like_one = word.istitle() or not word.isascii() or (word.islower() and is_word(word))
        is_key = looks_like_one and not are_two_words and after != "innen"  # Lehrer_innen
    at = start + found.start(2)
    return Accelerator(at, sign, line[at + 1]) if is_key else None


def _spans_of_run(line: str, filled: str, start: int, end: int) -> Iterator[Span]:
    def span(start: int, end: int, kind: str) -> Span:
        return Span(start, end, kind, bool(_UNNUMBERED.search(line[start:end].replace("%%", ""))))

    run = filled[start:end]
    if _HALF_A_WORD.fullmatch(run) and _BEFORE_HALF_A_WORD.search(line[max(start - 12, 0) : start]):
        return
    # At the very start of a line, a dash before a word is that of a dialogue.
    if _LOOKS_LIKE_CODE.search(run) or (start and _SHORT_OPTION.fullmatch(run)):
        yield span(start, end, CODE)
    elif _TIME_OR_FRACTION.fullmatch(run):  # which Moses's rules would part
        yield span(start, end, NUMBER)
    elif _FILLER in run:
        for found in _PLACEHOLDERS.finditer(filled, start, end):
            yield span(*found.span(), NUMBER if _COUNT.fullmatch(line, *found.span()) else VALUE)
