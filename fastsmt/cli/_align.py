"""Link the words of tokenised parallel text.

Prints one line for each sentence pair. A link i-j joins source word i to target word j, both
counted from 0. The model is learned from the text itself, unless --load names a saved one.
Only spaces and tabs separate words, so put raw text through `fastsmt tokenize` first.

examples:
  fastsmt align corpus.fr corpus.en -o corpus.links --save fr-en.aligner
  fastsmt align new.fr new.en --load fr-en.aligner --scores new.scores
  fastsmt align corpus.fr corpus.en --links corpus.links --lexicon words.tsv
"""

import argparse
import contextlib
from collections.abc import Iterator

import numpy as np

from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import check_seed, check_threads
from fastsmt.alignment import Aligner
from fastsmt.alignment._api import (
    DEFAULT_METHOD,
    METHODS,
    SYMMETRIZATIONS,
    Gold,
    check_destination,
    check_symmetrize,
    choose_links,
    pair_lengths,
    read_corpus,
    read_links,
    write_folder,
)
from fastsmt.cli._align_outputs import Block, open_outputs
from fastsmt.cli._options import (
    add_choice,
    add_columns,
    add_common_options,
    add_languages,
    add_pairs,
    whole_number,
)
from fastsmt.cli._parser import UsageError

# The options that have no meaning beside each of these.
_EXCLUDED = {
    "load": ("method", "save"),
    "links": ("method", "symmetrize", "save", "load", "scores", "output"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_pairs(parser)
    add_languages(parser)
    add_columns(parser)
    group = parser.add_argument_group("where the links come from")
    add_choice(group, "--method", METHODS, f"the model: {{}} (default: {DEFAULT_METHOD})")
    add_choice(
        group,
        "--symmetrize",
        SYMMETRIZATIONS,
        "how to combine the two directions: {} (default: the method's own way)",
    )
    add = group.add_argument
    add("--load", metavar="DIR", help="use a saved aligner, and answer pairs as they come")
    add("--links", metavar="FILE", help="use these links for --lexicon, --trees, --gold or --plot")
    add = parser.add_argument_group("further results").add_argument
    add("--save", metavar="DIR", help="keep the trained aligner in this folder")
    add("--scores", metavar="FILE", help="write a score for each pair; higher is better")
    add("--trees", metavar="FILE", help="write each pair's bilingual tree (for --method itg)")
    add(
        "--lexicon",
        metavar="FILE",
        help="write the word translation table: source, target, p(target|source), "
        "p(source|target), links",
    )
    add("--gold", metavar="FILE", help="report precision, recall and AER on the first pairs")
    add("--plot", metavar="FILE", help="draw one pair's links (.png, .svg or .pdf)")
    add("--plot-line", type=whole_number(1), metavar="N", help="the pair to draw (default: 1)")
    add_common_options(parser, output=True, seed=True)


def run(arguments: argparse.Namespace) -> None:
    _check_options(arguments)
    threads = check_threads(arguments.threads)
    gold = None if arguments.gold is None else Gold(arguments.gold, arguments.encoding)
    if arguments.save is not None:
        check_destination(arguments.save)
    if arguments.load is not None:
        blocks = _apply_saved(arguments, threads)
    elif arguments.links is not None:
        blocks = _read_given(arguments, threads)
    else:
        blocks = _train(arguments, gold, threads)
    with contextlib.ExitStack() as stack:
        outputs = open_outputs(arguments, gold, stack)
        for block in blocks:
            for output in outputs:
                output.add(block)
        for output in outputs:
            output.finish()


def _check_options(arguments: argparse.Namespace) -> None:
    given = {name for name, value in vars(arguments).items() if value is not None}
    for option, excluded in _EXCLUDED.items():
        if option in given and (clashes := given.intersection(excluded)):
            raise UsageError(f"--{option} cannot be used with --{min(clashes)}")
    if "links" in given and given.isdisjoint({"lexicon", "trees", "gold", "plot"}):
        raise UsageError("--links needs --lexicon, --trees, --gold or --plot")
    if "trees" in given and given.isdisjoint({"load", "links"}) and arguments.method != "itg":
        raise UsageError("--trees needs --method itg")
    if "plot_line" in given and "plot" not in given:
        raise UsageError("--plot-line needs --plot")


def _train(arguments: argparse.Namespace, gold: Gold | None, threads: int) -> Iterator[Block]:
    method, seed = arguments.method or DEFAULT_METHOD, check_seed(arguments.seed)
    check_symmetrize(arguments.symmetrize, method)
    source, target = _read(arguments, threads)
    if gold is not None:
        gold.check_fit(pair_lengths(source, target))
    aligner = Aligner._train(source, target, method, seed, threads)
    if arguments.save is not None:
        write_folder(arguments.save, aligner._to_stored())
    linking = aligner._link(source, target, threads, directions=arguments.symmetrize is not None)
    yield Block(
        source, target, choose_links(linking, arguments.symmetrize, threads), linking.scores
    )


def _apply_saved(arguments: argparse.Namespace, threads: int) -> Iterator[Block]:
    aligner = Aligner.load(arguments.load)
    check_symmetrize(arguments.symmetrize, aligner._method)
    for source, target, linking in aligner._stream(
        arguments.source,
        arguments.target,
        arguments.encoding,
        threads,
        arguments.languages,
        arguments.columns,
        directions=arguments.symmetrize is not None,
    ):
        links = choose_links(linking, arguments.symmetrize, threads)
        yield Block(source, target, links, linking.scores)


def _read_given(arguments: argparse.Namespace, threads: int) -> Iterator[Block]:
    source, target = _read(arguments, threads)
    links = read_links(arguments.links, source, target, encoding=arguments.encoding)
    yield Block(source, target, links, scores=np.zeros(0))


def _read(arguments: argparse.Namespace, threads: int) -> tuple[Corpus, Corpus]:
    return read_corpus(
        arguments.source,
        arguments.target,
        arguments.encoding,
        threads,
        arguments.languages,
        arguments.columns,
    )
