"""Write an executable named after each tool that fastsmt stands in for, for scripts that call it.

Each runs the Python that wrote it, whatever is on the PATH. No other file is ever replaced.

example:
  fastsmt shims bin
  mert-moses.pl dev.fr dev.en bin/moses moses.ini
"""

import argparse

from fastsmt.cli._options import add_common_options, report
from fastsmt.compat._api import write_shims


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="folder for the executables")
    add_common_options(parser, threads=False, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    report(arguments, f"Wrote {', '.join(write_shims(arguments.folder))}")
