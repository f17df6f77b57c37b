"""Combine, compare or show word links, with the flags and output of fast_align's atools.

options:
  -i, --input_1 FILE     a line of i-j links for each sentence pair; - for standard input
  -j, --input_2 FILE     a second such file; with -i - -j -, their lines take turns
  -c, --command COMMAND  one of those below
  --encoding NAME        of the files (default: UTF-8)

commands for two files:
  intersect, union, grow-diag, grow-diag-final, grow-diag-final-and
  fmeasure               precision, recall and F of -i against -j

commands for one file:
  invert                 swap source and target
  convert                sort the links
  display                draw each pair's grid

example:
  fastsmt atools -i forward.links -j reverse.links -c grow-diag-final-and
"""

from fastsmt.cli._parser import UsageError
from fastsmt.compat._api import read_atools_options, run_atools


def run(words: list[str]) -> None:
    options = read_atools_options(words)
    if not {"i", "c"} <= options.keys():
        raise UsageError("name a file with -i and a command with -c")
    run_atools(options["c"], options["i"], options.get("j"), options.get("encoding"))
