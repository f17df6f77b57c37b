"""Aligning a corpus in one call."""

from _fastsmt.alignment.links import Links
from _fastsmt.support.threads import map_in_order
from _fastsmt.text.corpus import Corpus
from fastsmt._support.checks import check_choice, check_seed, check_threads
from fastsmt.alignment._aligner import DEFAULT_METHOD, METHODS, Aligner
from fastsmt.text._reader import TextSource, read_parallel

__all__ = ["DEFAULT_METHOD", "METHODS", "align", "align_corpus", "align_text"]


def align(
    source: TextSource,
    target: TextSource | None = None,
    *,
    method: str = DEFAULT_METHOD,
    seed: int = 0,
    threads: int | None = None,
    encoding: str | None = None,
) -> list[list[tuple[int, int]]]:
    """Link the words of tokenised parallel text, learning from that text alone.

    `source` and `target` are paths or lists of sentences; without `target`, `source` holds the
    pairs. `method` is "diagonal" (the model of fast_align) or "ibm1". Both directions are trained
    and then combined by grow-diag-final-and.

    Returns, for each pair, a sorted list of (source position, target position), counted from 0.
    """
    links = align_text(source, target, method=method, seed=seed, threads=threads, encoding=encoding)
    return links.to_lists()


def align_text(
    source: TextSource,
    target: TextSource | None,
    *,
    method: str,
    seed: int,
    threads: int | None,
    encoding: str | None,
) -> Links:
    """`align`, with the links left in their arrays."""
    check_choice("method", method, METHODS)
    seed, threads = check_seed(seed), check_threads(threads)
    sides = map_in_order(Corpus.encode, read_parallel(source, target, encoding=encoding), threads)
    return align_corpus(*sides, method=method, seed=seed, threads=threads)


def align_corpus(
    source: Corpus, target: Corpus, *, method: str = DEFAULT_METHOD, seed: int, threads: int
) -> Links:
    """Train an aligner on a corpus, and return that corpus's symmetrised links."""
    aligner = Aligner.train(source, target, METHODS[method], seed=seed, threads=threads)
    return aligner.link(source, target, threads=threads)
