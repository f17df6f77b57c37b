"""What eflomal's two commands have in common."""

import argparse

from _fastsmt.text.lines import Lines
from fastsmt.cli._parser import Parser, UsageError
from fastsmt.text._api import check_same_length, read_lines, read_literal_pairs


def corpus_parser(command: str) -> Parser:
    parser = Parser(prog=f"fastsmt {command}", usage="%(prog)s [options]")
    parser.allow_abbrev = True  # as in eflomal
    parser.add_argument("-v", "--verbose", action="store_true")
    for flags in ("-s", "--source"), ("-t", "--target"), ("-i", "--input"), ("--encoding",):
        parser.add_argument(*flags)
    return parser


def read_sides(flags: argparse.Namespace) -> tuple[Lines, Lines]:
    if flags.input:
        return read_literal_pairs(flags.input, flags.encoding)
    if not (flags.source and flags.target):
        raise UsageError("name the corpus with -s and -t, or with -i")
    source, target = (
        read_lines(each, encoding=flags.encoding) for each in (flags.source, flags.target)
    )
    check_same_length(flags.source, len(source), flags.target, len(target))
    return source, target
