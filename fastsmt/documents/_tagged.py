"""A passage as one line with tags, which a translator keeps, and the way back from its output."""

import difflib
import re
from collections.abc import Sequence
from itertools import takewhile

from fastsmt.documents._grouping import Group, Part, group_marks, skip_closing
from fastsmt.documents._passage import BREAK, CLOSE, OPEN, Mark, Passage, Piece, joined

_ESCAPES = {"\n": r"\n", "\t": r"\t", "\r": r"\r"}
_GAP = re.compile(r"([\n\t\r\v\f\x85\u2028\u2029]+)")
_GAP_KEY = "gap"
_UNNUMBERED = re.compile(r"%(?!%|\d+\$|L?\d+$|[(<{])|~[^~]|\{[:!}]")


class TaggedLine:
    def __init__(self, passage: Passage, *, may_escape: bool) -> None:
        """If it `may_escape`, line ends are written as in training on a PO file."""
        self._keeps = passage.keeps
        self._text = "".join(each for each in passage.pieces if isinstance(each, str))
        self._escapes = may_escape and not re.search(r"\\[ntr]", self._text)
        pieces = [part for piece in passage.pieces for part in self._with_gaps_marked(piece)]
        self._before, self._parts, self._after = group_marks(pieces)
        name = "g"
        while re.search(f"</?{name}\\d|<br {name}=", self._text):
            name += "g"
        self._tag = re.compile(rf"(</?{name}\d+/?>|<br {name}=\d+>)")
        self._groups: dict[str, Group] = {}
        self._opening: dict[str, str] = {}  # for each closing tag
        self.line = self._write(name)

    @property
    def has_words(self) -> bool:
        return any(isinstance(part, str) and any(map(str.isalpha, part)) for part in self._parts)

    @property
    def has_tags(self) -> bool:
        return bool(self._groups)

    def without_pairs(self) -> str:
        return self._tag.sub(lambda tag: "" if self._is_paired(tag[0]) else tag[0], self.line)

    def read(self, output: str) -> list[Piece] | None:
        """The translated pieces, unless something has been lost or muddled."""
        split = self._tag.split(self._with_breaks_inside(output))
        tags = split[1::2]
        if sorted(tags) != sorted(self._groups) or not self._are_nested(tags):
            return None
        texts = list(map(self._unescaped, split[::2]))
        return self._assembled(texts, [self._groups[tag] for tag in tags])

    def stretches(self) -> list[str]:
        """The texts between the tags and whatever else must be kept, to translate one by one."""
        return [text.strip() for text, is_free in self._cut() if is_free and isinstance(text, str)]

    def read_stretches(self, outputs: Sequence[str]) -> list[Piece] | None:
        texts, rest = [""], iter(outputs)
        for part, is_free in self._cut():
            if isinstance(part, Group):
                texts.append("")
            else:
                texts[-1] += part.replace(part.strip(), next(rest), 1) if is_free else part
        return self._assembled(texts, list(self._groups.values()))

    def with_pairs_of(self, tagged: str, plain: str) -> str:
        """Carry the pairs over from one translation of the line to another that lacks them."""
        token = re.compile(rf"{self._tag.pattern[1:-1]}|[\u0e00-\u17ff\u2e80-\uabff]|\w+|\s+|.")
        words, places = list[str](), list[tuple[str, int]]()
        for each in token.findall(tagged):
            if self._is_paired(each):
                places.append((each, len(words)))
            else:
                words.append(each)
        others: list[str] = token.findall(plain)
        moved = [len(others)] * (len(words) + 1)
        for _, first, stop, start, end in difflib.SequenceMatcher(
            None, words, others
        ).get_opcodes():
            for at in range(first, stop):
                moved[at] = start + round((at - first) * (end - start) / (stop - first))
        result, done, opened_at = [], 0, dict[str, int]()
        for tag, at in places:
            place = max(moved[at], done)
            if tag in self._opening:
                place = max(place, opened_at.get(self._opening[tag], 0) + 1)
                if place > len(others):
                    return tagged
            else:
                opened_at[tag] = place = place + "".join(others[place : place + 1]).isspace()
            result += [*others[done:place], tag]
            done = place
        return "".join([*result, *others[done:]])

    def _with_gaps_marked(self, piece: Piece) -> list[Piece]:
        if isinstance(piece, Mark):
            return [piece]
        return [
            Mark(BREAK, part, _GAP_KEY)
            if at % 2 and not (self._escapes and set(part) <= _ESCAPES.keys())
            else part
            for at, part in enumerate(_GAP.split(piece))
        ]

    def _write(self, name: str) -> str:
        line, opened = [], []
        for number, part in enumerate(self._parts):
            if isinstance(part, str):
                line.append(part.translate(str.maketrans(_ESCAPES)))
                continue
            if part.kind == OPEN:
                opened.append(tag := f"<{name}{number}>")
            elif part.kind == CLOSE:
                tag = "</" + opened[-1][1:]
                self._opening[tag] = opened.pop()
            else:
                tag = f"<br {name}={number}>" if part.kind == BREAK else f"<{name}{number}/>"
            self._groups[tag] = part
            line.append(tag)
        return "".join(line)

    def _with_breaks_inside(self, output: str) -> str:
        """A break that the new word order has left at an end goes to the nearest space."""
        cutter = re.compile(rf"({self._tag.pattern[1:-1]}|\\[ntr]| )")
        own, tokens = (list(filter(None, cutter.split(each))) for each in (self.line, output))

        def is_break(token: str) -> bool:
            return token.startswith("<br ") or (self._escapes and token in _ESCAPES.values())

        def leading_breaks(tokens: list[str]) -> list[int]:
            head = takewhile(lambda each: is_break(each) or not re.search(r"\w", each), tokens)
            return [at for at, each in enumerate(head) if is_break(each)]

        for _ in ("start", "end"):
            for at in reversed([] if leading_breaks(own) else leading_breaks(tokens)):
                word = next((n for n in range(at + 1, len(tokens)) if tokens[n].strip()), at)
                if " " in tokens[word:]:
                    tokens[tokens.index(" ", word)], tokens[at] = tokens[at], ""
            own.reverse()
            tokens.reverse()
        return "".join(tokens).strip(" ")

    def _is_paired(self, tag: str) -> bool:
        return tag in self._groups and self._groups[tag].kind in (OPEN, CLOSE)

    def _are_nested(self, tags: Sequence[str]) -> bool:
        opened = []
        for tag in filter(self._is_paired, tags):
            if tag not in self._opening:
                opened.append(tag)
            elif not opened or opened.pop() != self._opening[tag]:
                return False
        return True

    def _unescaped(self, text: str) -> str:
        for character, escape in _ESCAPES.items() if self._escapes else ():
            text = text.replace(escape, character) if character in self._text else text
        return text

    def _cut(self) -> list[tuple[Part, bool]]:
        """The parts, and whether each is to be translated."""
        kept = re.compile(r"[\n\t\r]+" + (f"|{self._keeps.pattern}" if self._keeps else ""))
        cut: list[tuple[Part, bool]] = []
        for part in self._parts:
            if isinstance(part, Group):
                cut.append((part, False))
                continue
            edges = [0, *(at for found in kept.finditer(part) for at in found.span()), len(part)]
            for at in range(len(edges) - 1):
                text = part[edges[at] : edges[at + 1]]
                cut.append((text, at % 2 == 0 and any(map(str.isalpha, text))))
        return cut

    def _assembled(self, texts: Sequence[str], groups: Sequence[Group]) -> list[Piece] | None:
        """There is a group between every two texts."""
        loose = (group.loose for group in self._groups.values() if group.loose)
        pieces: list[Piece] = [texts[0]]
        for group, text in zip(groups, texts[1:], strict=True):
            skipped = skip_closing(text) if group.skips else 0
            waited = len(text) - len(text[skipped:].lstrip(" " * group.waits))
            pieces += [text[:skipped], *group.pieces, text[skipped:waited]]
            pieces += [*(group.loose and next(loose)), text[waited:]]
        return self._finished(pieces)

    def _finished(self, pieces: list[Piece]) -> list[Piece] | None:
        pieces = joined(
            each.content if isinstance(each, Mark) and each.key == _GAP_KEY else each
            for each in (*self._before, *pieces, *self._after)
        )
        text = "".join(each for each in pieces if isinstance(each, str))
        if self._keeps and not have_same_directives(self._keeps, self._text, text):
            return None
        ends = [(each[:1] == "\n", each[-1:] == "\n") for each in (self._text, text)]
        return pieces if text.strip() and ends[0] == ends[1] else None


def have_same_directives(pattern: re.Pattern[str], one: str, other: str) -> bool:
    """Whether two texts have the same matches, and those with no name or number in one order."""
    ours, theirs = pattern.findall(one), pattern.findall(other)
    in_order = [list(filter(_UNNUMBERED.match, each)) for each in (ours, theirs)]
    return sorted(ours) == sorted(theirs) and in_order[0] == in_order[1]
