"""Writes a frozen table as Moses's text tables."""

import contextlib
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence

from _fastsmt.phrases.moses_writing import SourceBatch, TableFormatter
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.support.threads import map_in_order
from fastsmt._support._api import PathLike, file_errors, open_output, progress
from fastsmt.phrases._reordering import parse_reordering_type, stored_positions

_PAIRS_A_CHUNK = 16_384
_GZIP_WINDOW = 16 + zlib.MAX_WBITS  # zlib's way to ask for a gzip header, with no name or time


def write_tables(
    trees: Iterable[FrozenTable],
    pair_count: int,
    paths: Sequence[PathLike],
    reordering_type: str | None,
    threads: int,
) -> None:
    """Write the phrase table to the first path and, given a type, reordering to the second."""
    by_target = bool(reordering_type and parse_reordering_type(reordering_type).depends_on_target)

    def list_batches() -> Iterator[tuple[TableFormatter, SourceBatch]]:
        for tree in trees:
            formatter = TableFormatter(tree, stored_positions(reordering_type), by_target)
            while (batch := formatter.next_batch(_PAIRS_A_CHUNK)) is not None:
                yield formatter, batch

    def encode(job: tuple[TableFormatter, SourceBatch]) -> tuple[list[bytes], int]:
        formatter, batch = job
        return list(map(_encode, paths, formatter.format(batch))), batch.pair_count

    with contextlib.ExitStack() as stack:
        files = [stack.enter_context(open_output(path, compress=False)) for path in paths]
        advance = stack.enter_context(progress("writing phrases", pair_count, "pairs"))
        if not pair_count:  # an empty gzip file still has a member
            for path, file in zip(paths, files, strict=True):
                file.write(_encode(path, b""))
        for pieces, pairs_done in map_in_order(encode, list_batches(), threads):
            for path, file, piece in zip(paths, files, pieces, strict=True):
                with file_errors(path):
                    file.write(piece)
            advance(pairs_done)


def _encode(path: PathLike, text: bytes) -> bytes:
    """The text as it goes into that file: for a `.gz` name, one gzip member of many."""
    if not os.fspath(path).endswith(".gz"):
        return text
    compressor = zlib.compressobj(1, wbits=_GZIP_WINDOW)
    return compressor.compress(text) + compressor.flush()
