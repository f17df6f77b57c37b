"""Write the word translation tables of Marian's shortlists, as extract_lex does.

arguments:
  TARGET SOURCE LINKS   tokenised text, the target first, and its links as source-target
  S2T                   gets lines of a target word, a source word and p(target | source)
  T2S                   gets the reverse
  --encoding NAME       of the text (default: UTF-8)

example:
  fastsmt extract_lex corpus.en corpus.fr corpus.links lex.s2t lex.t2s
"""

from fastsmt.cli._parser import Parser
from fastsmt.compat._api import run_extract_lex


def run(words: list[str]) -> None:
    flags = _parser().parse_args(words)
    run_extract_lex(flags.TARGET, flags.SOURCE, flags.LINKS, [flags.S2T, flags.T2S], flags.encoding)


def _parser() -> Parser:
    parser = Parser(prog="fastsmt extract_lex")
    for name in ("TARGET", "SOURCE", "LINKS", "S2T", "T2S", "--encoding"):
        parser.add_argument(name)
    return parser
