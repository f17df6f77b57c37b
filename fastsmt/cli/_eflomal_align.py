"""Link words in both directions, with the flags and files of eflomal-align.

input:
  -s, --source FILE, -t, --target FILE   tokenised text
  -i, --input FILE                       or lines of source ||| target
  -p, --priors FILE                      counts from eflomal-makepriors
  --encoding NAME                        of the text (default: UTF-8)

output:
  -f, --forward-links FILE               at most one link for each target word
  -r, --reverse-links FILE               at most one for each source word
  -F, --forward-scores FILE              a cost for each target sentence; lower is better
  -R, --reverse-scores FILE              the same for each source sentence
  --overwrite                            replace files of links that exist
  -v, --verbose                          show progress

model:
  -m, --model N                          1 ignores word order; 2 and 3 use it (default: 3)
  -M, --score-model N                    the same, for the scores
  --null-prior X                         raise it to leave more words unlinked (default: 0.2)
  --source-prefix N, --source-suffix N   keep only so many letters of each source word
  --target-prefix N, --target-suffix N   and of each target word
  -l, --length X                         train this many times as long
  -1, --ibm1-iters N, -2, --hmm-iters N, -3, --fert-iters N
                                         or as long as so many of eflomal's iterations stand for
  --n-samplers N                         has no effect, since nothing is sampled

example:
  fastsmt eflomal-align -s corpus.fr -t corpus.en -f corpus.fwd -r corpus.rev
"""

import itertools
import os

from _fastsmt.support.errors import InputError
from fastsmt.cli._eflomal_options import corpus_parser, read_sides
from fastsmt.cli._parser import Parser
from fastsmt.compat.eflomal import Aligner
from fastsmt.text._api import stream_lines

_STEMS = [f"{side}_{end}" for side in ("source", "target") for end in ("prefix", "suffix")]


def run(words: list[str]) -> None:
    flags = _parser().parse_args(words)
    for path in flags.forward_links, flags.reverse_links:
        if path and os.path.exists(path) and not flags.overwrite:
            raise InputError(f"{path} exists: add --overwrite to replace it")
    iterations = flags.ibm1_iters, flags.hmm_iters, flags.fert_iters
    aligner = Aligner(
        flags.model,
        flags.score_model,
        None if None in iterations[: flags.model] else iterations,
        flags.n_samplers,
        flags.length,
        flags.null_prior,
        *(getattr(flags, name) for name in _STEMS),
    )
    outputs = flags.forward_links, flags.reverse_links, flags.forward_scores, flags.reverse_scores
    priors = itertools.chain.from_iterable(stream_lines(flags.priors)) if flags.priors else None
    aligner.align(*read_sides(flags), *outputs, priors, not flags.verbose, flags.debug)


def _parser() -> Parser:
    parser = corpus_parser("eflomal-align")
    add = parser.add_argument
    add("--debug", action="store_true")
    add("--overwrite", action="store_true")
    add("--null-prior", type=float, default=0.2)
    add("-m", "--model", type=int, default=3)
    add("-M", "--score-model", type=int, default=0)
    for name in _STEMS:
        add(f"--{name.replace('_', '-')}", type=int, default=0)
    add("-l", "--length", type=float, default=1.0)
    for number, name in enumerate(("ibm1", "hmm", "fert"), 1):
        add(f"-{number}", f"--{name}-iters", type=int)
    add("--n-samplers", type=int, default=3)
    for letter, direction in ("f", "forward"), ("r", "reverse"):
        add(f"-{letter}", f"--{direction}-links")
        add(f"-{letter.upper()}", f"--{direction}-scores")
    add("-p", "--priors")
    return parser
