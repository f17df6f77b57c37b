"""Aligning a corpus in one call."""

from fastsmt._support._api import check_choice, check_seed, check_threads
from fastsmt.alignment._aligner import DEFAULT_METHOD, METHODS, Aligner, read_corpus
from fastsmt.alignment._symmetrize import check_symmetrize, choose_links
from fastsmt.text._api import Columns, PairSource, TextSource


def align(
    source: PairSource,
    target: TextSource | None = None,
    *,
    method: str = DEFAULT_METHOD,
    symmetrize: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    encoding: str | None = None,
    languages: tuple[str, str] | None = None,
    columns: Columns | None = None,
) -> list[list[tuple[int, int]]]:
    """Link the words of tokenised parallel text, learning from that text alone.

    `source` and `target` are paths or lists of sentences; without `target`, `source` holds the
    pairs. `method` is "hmm", "diagonal" (the model of fast_align), "ibm1", "itg" or "monotone".
    `symmetrize` is "intersect", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and", or
    "forward" or "reverse" for one direction. By default a method combines the two in its own way.

    Returns, for each pair, a sorted list of (source position, target position), counted from 0.
    """
    check_choice("method", method, METHODS)
    check_symmetrize(symmetrize, method)
    seed, threads = check_seed(seed), check_threads(threads)
    sides = read_corpus(source, target, encoding, threads, languages, columns)
    aligner = Aligner._train(*sides, method, seed, threads)
    linking = aligner._link(*sides, threads, directions=symmetrize is not None)
    return choose_links(linking, symmetrize, threads).to_lists()
