"""The commands of atools, applied to blocks of lines as they arrive."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.symmetrise import HEURISTICS, symmetrise
from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, open_output
from fastsmt.compat._getopt import read_options
from fastsmt.text._api import check_same_length, numbered, source_name, stream_lines

LETTERS = "i:j:c:"
LONG_NAMES = {"input_1": "i", "input_2": "j", "command": "c"}

_LARGEST_GRID = 10_000  # words a side


def _convert(links: Links) -> Iterator[bytes]:
    yield links.to_lines().data


def _invert(links: Links) -> Iterator[bytes]:
    swapped = in_target_order(links).positions[:, ::-1]
    return _convert(Links(np.ascontiguousarray(swapped), links.offsets))


def _display(links: Links) -> Iterator[bytes]:
    """Each pair as a grid with a row for each source word, and then as a line."""
    if (last := links.positions.max(initial=0)) >= _LARGEST_GRID:
        raise InputError(f"position {last} is too far to display: stay below {_LARGEST_GRID}")
    for pair, line in zip(links.to_lists(), links.to_lines(), strict=True):
        height, width = np.max([(0, 0), *pair], axis=0) + 1
        cells = [bytearray(b"." * width) for _ in range(height)]
        for source, target in pair:
            cells[source][target] = ord("*")
        ruler = " " + "".join(str(column % 10) for column in range(width))
        rows = [f"{number % 10}{row.decode()}{number % 10}" for number, row in enumerate(cells)]
        yield "\n".join([ruler, *rows, ruler, "", line, ""]).encode()


_OF_ONE_FILE = {"convert": _convert, "display": _display, "invert": _invert}
COMMANDS = [*_OF_ONE_FILE, "fmeasure", *HEURISTICS]


def read_atools_options(words: list[str]) -> dict[str, str]:
    return read_options(words, LETTERS, LONG_NAMES)


def run_atools(command: str, first: str, second: str | None, encoding: str | None) -> None:
    """Do what atools would with these values of -c, -i, -j and --encoding."""
    check_choice("the command", command, COMMANDS)
    if (command in _OF_ONE_FILE) != (second is None):
        raise InputError(f"{command} takes {'-i and -j' if second is None else '-i alone'}")
    chunks: Iterable[bytes]
    if second is None:
        chunks = chain.from_iterable(map(_OF_ONE_FILE[command], _read_one(first, encoding)))
    elif command == "fmeasure":
        chunks = [_fmeasure(_read_two(first, second, encoding))]
    else:
        pairs = _read_two(first, second, encoding)
        chunks = (symmetrise(*pair, command, 1).to_lines().data for pair in pairs)
    with open_output(None) as output:
        for chunk in chunks:
            output.write(chunk)
            output.flush()


def in_target_order(links: Links) -> Links:
    """For printing only: each pair's links, ordered by target position."""
    pairs = np.repeat(np.arange(len(links)), np.diff(links.offsets))
    order = np.argsort(pairs << 32 | links.positions[:, 1], kind="stable")
    return Links(links.positions[order], links.offsets)


def _fmeasure(blocks: Iterable[tuple[Links, Links]]) -> bytes:
    common = found = wanted = 0
    for links, reference in blocks:
        common += len(symmetrise(links, reference, "intersect", 1).positions)
        found += len(links.positions)
        wanted += len(reference.positions)
    if not (found and wanted):
        raise InputError("fmeasure needs at least one link in each file")
    measure = 2 * common / (found + wanted)
    return f"P: {common / found:g}\nR: {common / wanted:g}\nF: {measure:g}\n".encode()


def _parse(lines: Iterable[str], path: str, done: int) -> Links:
    """The links are what follows a line's last `|||`."""
    fields = Lines.from_strings(line.rpartition(" ||| ")[2] for line in lines)
    return Links.parse(fields, source_name(path), first_line=done + 1)


def _read_one(path: str, encoding: str | None) -> Iterator[Links]:
    for lines, done in numbered(stream_lines(path, encoding=encoding)):
        yield _parse(lines, path, done)


def _read_two(first: str, second: str, encoding: str | None) -> Iterator[tuple[Links, Links]]:
    if first == second == "-":
        yield from _read_alternating(encoding)
        return
    others = chain.from_iterable(stream_lines(second, encoding=encoding))
    done = other_done = 0
    for links in _read_one(first, encoding):
        other_links = _parse(islice(others, len(links)), second, other_done)
        done, other_done = done + len(links), other_done + len(other_links)
        if done == other_done:
            yield links, other_links
    other_done += sum(1 for _ in others)
    check_same_length(source_name(first), done, source_name(second), other_done)


def _read_alternating(encoding: str | None) -> Iterator[tuple[Links, Links]]:
    waiting = Links.concatenate([])
    for arrived in _read_one("-", encoding):
        links = Links.concatenate([waiting, arrived])
        paired = len(links) // 2 * 2
        yield links.take(range(0, paired, 2)), links.take(range(1, paired, 2))
        waiting = links.take(range(paired, len(links)))
    if len(waiting):
        raise InputError("standard input has an odd number of lines: -i - -j - reads two a pair")
