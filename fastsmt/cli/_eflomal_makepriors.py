"""Count priors from a linked corpus, with the flags and the file of eflomal-makepriors.

options:
  -s, --source FILE, -t, --target FILE   tokenised text
  -i, --input FILE                       or lines of source ||| target
  -f, --forward-alignments FILE          its forward links
  -r, --reverse-alignments FILE          its reverse links; the two may be one file
  --reverse-priors                       count for the opposite direction
  -p, --priors FILE                      default: standard output
  --encoding NAME                        of the text (default: UTF-8)
  -v, --verbose                          has no effect

example:
  fastsmt eflomal-makepriors -s corpus.fr -t corpus.en -f forward.links -r reverse.links -p priors
"""

from fastsmt._support._api import open_output
from fastsmt.alignment._api import count_priors, format_priors, parse_links, with_plain_spaces
from fastsmt.cli._eflomal_options import corpus_parser, read_sides
from fastsmt.cli._parser import Parser


def run(words: list[str]) -> None:
    flags = _parser().parse_args(words)
    source, target = map(with_plain_spaces, read_sides(flags))
    paths = flags.forward_alignments, flags.reverse_alignments
    links = {path: parse_links(path, flags.encoding) for path in dict.fromkeys(paths)}
    priors = count_priors((source, target), links, reverse=flags.reverse_priors)
    with open_output(flags.priors, compress=False) as file:
        file.write("".join(format_priors(priors)).encode())


def _parser() -> Parser:
    parser = corpus_parser("eflomal-makepriors")
    parser.add_argument("-f", "--forward-alignments", required=True)
    parser.add_argument("-r", "--reverse-alignments", required=True)
    parser.add_argument("--reverse-priors", action="store_true")
    parser.add_argument("-p", "--priors", default="-")
    return parser
