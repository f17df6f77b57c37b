"""ARPA files: their header and sections. The core handles the lines of n-grams.

How odd files are read:

- Spaces for tabs, blank lines, or text before `\\data\\`: Read as usual.
- No back-off weight on a line: The weight is 0.
- No `<unk>`, `<s>` or `</s>`: It is added with the log probability -100.
- `-inf`: Read as -100.
- An n-gram whose prefix or suffix was pruned: Scored by the ARPA back-off rule.
- Counts that differ from the header's, no `\\end\\`, an n-gram listed twice, or a word missing from
  the 1-grams: An error.
- A log probability above 0: Used as it is, with a warning that names the line.
"""

import itertools
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from _fastsmt.lm.arpa import collect_words, format_counted, format_ngrams, parse_ngrams, spell_words
from _fastsmt.lm.building import join_listings, table_from_listed
from _fastsmt.lm.ngrams import Listing, Ngrams, Run, Weights
from _fastsmt.lm.table import HIGHEST_ORDER, NgramTable
from _fastsmt.support.errors import InputError, InputWarning
from _fastsmt.support.threads import map_chunks, map_in_order
from _fastsmt.text.lines import Lines
from fastsmt._support._api import PathLike, file_errors, open_output, progress
from fastsmt.lm._kenlm import map_kenlm
from fastsmt.text._api import read_chunks, source_name, stream_lines

_KENLM = b"mmap lm "
# How other toolkits' binary models start, what each is, and how to get its text.
_BINARY_FORMATS = {
    _KENLM: ("a compressed KenLM", "unpack it, so that it can be mapped"),
    b"SRILM_BINARY": ("an SRILM", "convert it with `ngram -lm FILE -write-lm FILE.arpa`"),
    b"blmt": ("an IRSTLM", "convert it with `compile-lm --text=yes FILE FILE.arpa`"),
}
_COUNT = re.compile(r"ngram\s+(\d{1,9})\s*=\s*(\d{1,18})")
# IRSTLM's own text forms look like ARPA below their first line, but their numbers mean otherwise.
_IRSTLM_TEXT = re.compile(rb"^[ \t]*((?:i|q|iq|qi)ARPA)\b[ \t\d]*$", re.MULTILINE)
_ROUNDING = 1e-5  # a log probability of 0 may be written as this much more
_CHUNK = 1 << 14


def read_other_tools(
    path: PathLike, encoding: str | None, threads: int, *, escaped: bool = True
) -> NgramTable:
    """The model in a KenLM binary, or else as `read_arpa` gives it."""
    if os.path.isfile(path):
        with file_errors(path), open(path, "rb") as file:
            if file.read(len(_KENLM)) == _KENLM:
                return map_kenlm(path)
    return read_arpa(path, encoding, threads, escaped=escaped)


def read_arpa(
    path: PathLike, encoding: str | None, threads: int, *, escaped: bool = True
) -> NgramTable:
    """The model in an ARPA file. With `escaped`, our escapes in its words are undone."""
    name = source_name(path)
    _refuse_binary(path, name)
    outline = _Outline(name)
    runs = outline.cut(stream_lines(path, encoding=encoding))
    # Longer n-grams can be parsed only once all the words are known.
    first_runs = []
    for run in runs:
        first_runs.append(run)
        if run.length > 1:
            break
    vocabulary = collect_words((run for run in first_runs if run.length == 1), escaped)
    parse = partial(parse_ngrams, vocabulary=vocabulary, name=name, escaped=escaped)
    parsed = map_in_order(lambda run: (run, parse(run)), itertools.chain(first_runs, runs), threads)
    listings = _gather_sections(_noting_positive(parsed, name), outline.counts, name)
    # No history is as long as the longest n-grams, so they have no use for a back-off weight.
    listings[-1].backoffs.fill(0)
    return table_from_listed(vocabulary, listings, name, threads)


def write_arpa(table: NgramTable, path: PathLike, threads: int) -> None:
    format_run = partial(format_ngrams, table, spell_words(table.vocabulary))
    slots = [len(entries) for entries in table.entries]
    _write_sections(path, b"", table.counts, slots, format_run, threads)


def write_counted_arpa(
    orders: Sequence[Ngrams],
    weights: Sequence[Weights],
    spellings: Lines,
    path: PathLike,
    threads: int,
    preamble: bytes,
) -> None:
    """Write an estimate as it is, which saves building a table and then searching it."""
    counts = [len(ngrams.words) for ngrams in orders]
    format_run = partial(format_counted, orders, weights, spellings)
    _write_sections(path, preamble, counts, counts, format_run, threads)


def _write_sections(
    path: PathLike,
    preamble: bytes,
    counts: Sequence[int],
    slots: Sequence[int],
    format_run: Callable[[int, int, int], bytes],
    threads: int,
) -> None:
    """`format_run(length, start, stop)` gives the lines for a run of an order's `slots`."""
    header = "".join(f"ngram {length}={count}\n" for length, count in enumerate(counts, 1))
    with open_output(path) as file, progress("writing ARPA", None, "bytes") as advance:
        file.write(preamble + f"\\data\\\n{header}".encode())
        for length, size in enumerate(slots, 1):
            file.write(f"\n\\{length}-grams:\n".encode())
            for text in map_chunks(partial(format_run, length), size, _CHUNK, threads):
                advance(file.write(text))
        file.write(b"\n\\end\\\n")


def _refuse_binary(path: PathLike, name: str) -> None:
    if not os.path.isfile(path):
        return
    start = next(read_chunks(path), b"")  # SRILM's are often compressed
    for magic, (toolkit, remedy) in _BINARY_FORMATS.items():
        if start.startswith(magic):
            raise InputError(f"{name} is {toolkit} binary model, not ARPA text: {remedy}")


def _noting_positive(parsed: Iterable[tuple[Run, Listing]], name: str) -> Iterator[Listing]:
    """Pass the listings on, and then warn of any log probabilities above 0."""
    count = first_line = 0
    for run, listing in parsed:
        positive = np.flatnonzero(listing.probabilities > _ROUNDING)
        if len(positive) and not count:
            filled = np.flatnonzero(run.lines.count_tokens()[run.start : run.stop])
            first_line = run.lines_before + run.start + int(filled[positive[0]]) + 1
        count += len(positive)
        yield listing
    if count:
        warnings.warn(
            f"{name}, line {first_line}{f' and {count - 1:,} more' * (count > 1)}: a log "
            "probability above 0 is a probability above 1, so scores that use it are too high; "
            "set it to 0, or estimate the model again",
            InputWarning,
            stacklevel=2,
        )


def _gather_sections(parts: Iterable[Listing], counts: list[int], name: str) -> list[Listing]:
    """Join the parts of each section, and check them against the header's `counts`."""
    listings = []
    with progress("reading ARPA", sum(counts), "n-grams") as advance:
        for length, section in itertools.groupby(parts, lambda part: part.words.shape[1]):
            listings.append(join_listings(list(section)))
            found = len(listings[-1].words)
            if found != counts[length - 1]:
                raise InputError(
                    f"{name}: the header says `ngram {length}={counts[length - 1]}`, but there "
                    f"are {found} {length}-grams; correct the header or write the file again"
                )
            advance(found)
    return listings


class _Outline:
    """Follows a file through its preamble, header and sections."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.counts: list[int] = []  # of each order, as the header gives them
        self._section = -1  # -1 in the preamble, 0 in the header, then the n-grams' length
        self._lines_before = 0

    def cut(self, blocks: Iterable[Lines]) -> Iterator[Run]:
        """Yield the lines of n-grams: one run or more for each section, even an empty one."""
        for lines in blocks:
            start = 0
            for stop in [*_heading_lines(lines), len(lines)]:
                if self._section > 0:
                    yield Run(self._section, lines, start, stop, self._lines_before)
                elif self._section == 0:
                    for index in range(start, stop):
                        self._read_count(lines, index)
                else:
                    self._check_preamble(lines, start, stop)
                if stop < len(lines) and not self._enter_section(lines, stop):
                    return
                start = stop + 1
            self._lines_before += len(lines)
        if self._section < 0:
            raise InputError(
                f"{self.name} is neither a fastsmt language model nor ARPA text: "
                "it has no \\data\\ line"
            )
        raise InputError(
            f"{self.name}, line {self._lines_before}: the file stops before \\end\\, "
            "so it was probably cut short; copy or write it again"
        )

    def _check_preamble(self, lines: Lines, start: int, stop: int) -> None:
        if match := _IRSTLM_TEXT.search(lines.data, lines.offsets[start], lines.offsets[stop]):
            line = self._lines_before + lines.data.count(b"\n", 0, match.start()) + 1
            raise InputError(
                f"{self.name}, line {line}: this is IRSTLM's {match[1].decode()}, whose numbers "
                "are not those of ARPA; convert it with `compile-lm --text=yes FILE FILE.arpa`"
            )

    def _read_count(self, lines: Lines, index: int) -> None:
        if not (line := lines[index].strip()):
            return
        match, length = _COUNT.fullmatch(line), len(self.counts) + 1
        if match is None or int(match[1]) != length:
            raise self._unexpected(lines, index, f"`ngram {length}=COUNT`")
        if length > HIGHEST_ORDER:
            raise self._unexpected(lines, index, f"an order of at most {HIGHEST_ORDER}")
        self.counts.append(int(match[2]))

    def _enter_section(self, lines: Lines, index: int) -> bool:
        """Move past a heading; return False if it ends the model."""
        heading = lines[index].strip()
        if self._section < 0:
            self._section += heading == "\\data\\"
            return True
        if not self.counts:
            raise self._unexpected(lines, index, "`ngram 1=COUNT`")
        self._section += 1
        has_more = self._section <= len(self.counts)
        expected = f"\\{self._section}-grams:" if has_more else "\\end\\"
        if heading != expected:
            raise self._unexpected(lines, index, expected)
        return has_more

    def _unexpected(self, lines: Lines, index: int, expected: str) -> InputError:
        place = f"{self.name}, line {self._lines_before + index + 1}"
        return InputError(f"{place}: expected {expected}, not `{lines[index][:80]}`")


def _heading_lines(lines: Lines) -> Iterator[int]:
    """The indices of the lines that start with a backslash, after any spaces."""
    position = 0
    while (position := lines.data.find(b"\\", position)) >= 0:
        index = int(np.searchsorted(lines.offsets, position, "right")) - 1
        if not lines.data[lines.offsets[index] : position].strip():
            yield index
        position = int(lines.offsets[index + 1])
