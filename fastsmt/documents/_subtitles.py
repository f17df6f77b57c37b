"""SRT and WebVTT. A sentence is translated whole, and shared out among the lines that it had."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fastsmt.documents._passage import (
    ANCHOR,
    CLOSE,
    OPEN,
    Document,
    Mark,
    Passage,
    Piece,
    find_partners,
    plain_text,
    splice,
)
from fastsmt.documents._source import Source, line_end_of, lines_of
from fastsmt.documents._wrapping import share_out

_TIME = r"((?:\d+:)?\d\d?:\d\d?(?:[.,]\d+)?)"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_TAG = re.compile(r"(</?[A-Za-z\d][^<>]*>|\{\\[^{}]*\})")
_SPEAKER = re.compile(r"\s*(?:[-–—]\s*|>>\s*|[♪♫]\s*)")
_ENDS_SENTENCE = re.compile(r"""(?:[.!?。！？؟।♪♫]["'”’»」\s]*|[\])）])\s*$""")
_TRAILS_OFF = re.compile(r"(?:\.\.\.|…)\s*$")
_LONGEST_PAUSE = 2.0  # seconds inside a sentence
_MOST_CUES = 6  # for text that has no stops


class _Line(NamedTuple):
    start: int
    end: int
    cue: int
    pause: float  # since the line before
    before: str  # the tags and the dash that stay at the start of the line
    pieces: list[Piece]
    after: str


def read(source: Source) -> Document:
    text = source.text()
    is_vtt = text.startswith("WEBVTT")
    sentences = list(_sentences(_lines(source, text, is_vtt)))
    passages = [
        Passage([piece for line in lines for piece in (" ", *line.pieces)][1:])
        for lines in sentences
    ]
    escape = _escaped_for_vtt if is_vtt else _escaped_for_srt

    def write() -> bytes:
        changes, newline = [], line_end_of(text)
        for lines, passage in zip(sentences, passages, strict=True):
            if passage.translation is None:
                continue
            cues = [
                [line for line in lines if line.cue == cue]
                for cue in dict.fromkeys(line.cue for line in lines)
            ]
            shares = share_out(passage.translation, [sum(map(_width, cue)) for cue in cues])
            for at, cue in enumerate(cues):
                shares[at] = shares[at] or shares[at - 1]  # with too few words, they stay on show
                rows = share_out(shares[at], [1] * len(cue))
                written = (
                    newline * bool(row and place)
                    + line.before
                    + Passage(row).written(escape)
                    + line.after
                    for place, (line, row) in enumerate(zip(cue, rows, strict=True))
                )
                changes.append((cue[0].start, cue[-1].end, "".join(written)))
        return source.encoded(splice(text, changes))

    return Document(passages, write)


def _width(line: _Line) -> int:
    return len(plain_text(line.pieces))


def _escaped_for_vtt(text: str) -> str:
    return html.escape(text, quote=False)


def _escaped_for_srt(text: str) -> str:
    """SRT has no escapes, so what would be read as a tag or a time is parted."""
    return re.sub(r"(<(?=/?[A-Za-z])|\{(?=\\)|--(?=>))", r"\1 ", text)


def _seconds(time: str) -> float:
    parts = time.replace(",", ".").split(":")
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))


def _lines(source: Source, text: str, is_vtt: bool) -> Iterator[_Line]:
    rows, last_end, cues = lines_of(text), 0.0, 0
    timings = [_TIMING.match(row) for _, row in rows]
    for at, (timing, (_, row)) in enumerate(zip(timings, rows, strict=True)):
        if timing is None:
            if re.match(r"\s*\d+:\d\d.*->", row):
                raise source.error(
                    at + 1, "expected two times, as in 00:00:01,000 --> 00:00:02,500"
                )
            continue
        stop = at + 1
        while (
            stop < len(rows)
            and not timings[stop]
            and (rows[stop][1] if is_vtt else rows[stop][1].strip())
        ):
            stop += 1
        if stop < len(rows) and timings[stop] and rows[stop - 1][1].strip().isdecimal():
            stop -= 1  # the next cue's number, with no empty line before it
        pause, last_end, cues = _seconds(timing[1]) - last_end, _seconds(timing[2]), cues + 1
        yield from _lines_of_cue(rows[at + 1 : stop], cues, pause, is_vtt)
    if not cues and text.strip() and not is_vtt:
        raise source.error(
            None, "no subtitles: no line has times, as in 00:00:01,000 --> 00:00:02,500"
        )


def _lines_of_cue(
    rows: Sequence[tuple[int, str]], cue: int, pause: float, is_vtt: bool
) -> Iterator[_Line]:
    """A tag at an end of its line stays there, unless its partner is among the words."""
    lines = [
        [_mark(part) if at % 2 else part for at, part in enumerate(_TAG.split(row)) if part]
        for _, row in rows
    ]
    partners = find_partners([piece for line in lines for piece in line])
    inner = set()
    for line in lines:
        worded = [
            at
            for at, each in enumerate(line)
            if isinstance(each, str) and _SPEAKER.sub("", each, 1).strip()
        ]
        inner |= set(line[worded[0] : worded[-1] + 1] if worded else ())
    inner |= {partners[each] for each in inner if each in partners}
    for (start, row), line in zip(rows, lines, strict=True):
        places = [at for at, each in enumerate(line) if each in inner] or [len(line), len(line) - 1]
        before, after = (
            Passage(line[: places[0]]).written(),
            Passage(line[places[-1] + 1 :]).written(),
        )
        pieces = [
            html.unescape(each) if is_vtt and isinstance(each, str) else each
            for each in line[places[0] : places[-1] + 1]
        ]
        if pieces and isinstance(pieces[0], str) and (dash := _SPEAKER.match(pieces[0])):
            before += html.escape(dash[0]) if is_vtt else dash[0]
            pieces[0] = pieces[0][dash.end() :]
        yield _Line(start, start + len(row), cue, pause, before, pieces, after)
        pause = 0


def _mark(tag: str) -> Mark:
    if tag[0] == "{":
        return Mark(ANCHOR, tag)
    if tag[1].isdigit():  # a time: as half of a pair, it keeps its order among the others
        return Mark(CLOSE, tag, tag)
    return Mark(
        CLOSE if tag[1] == "/" else OPEN, tag, re.split(r"[\s.>]", tag.lstrip("</"))[0].lower()
    )


def _sentences(lines: Iterator[_Line]) -> Iterator[list[_Line]]:
    sentence: list[_Line] = []
    for line in lines:
        if sentence and not _goes_on(sentence, line):
            yield sentence
            sentence = []
        sentence.append(line)
    yield from filter(None, [sentence])


def _goes_on(sentence: Sequence[_Line], line: _Line) -> bool:
    last = sentence[-1]
    old, new = plain_text(last.pieces), plain_text(line.pieces).strip()
    voices = [re.findall(r"<v[\s.][^>]*", each.before) for each in (sentence[0], line)]
    if (
        not old.strip()
        or not new
        or _TAG.sub("", line.before).strip()
        or voices[1] not in ([], voices[0])
    ):
        return False
    if _TRAILS_OFF.search(old):
        is_open = new.lstrip(".… ")[:1].islower()
    else:
        is_open = (
            not _ENDS_SENTENCE.search(old)
            and new[0] not in "[("
            and not _TAG.sub("", last.after).strip()
        )
    if line.cue == last.cue:
        return is_open
    has_times = any(
        isinstance(piece, Mark) and piece.content[1].isdigit()
        for each in (last, line)
        for piece in each.pieces
    )
    is_near = line.pause <= _LONGEST_PAUSE and line.cue - sentence[0].cue < _MOST_CUES
    return is_open and is_near and not has_times
