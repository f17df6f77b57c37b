"""Estimate a modified Kneser-Ney model as ARPA text, with the flags of KenLM's lmplz.

options:
  -o, --order N                words in the longest n-grams; required
  --text FILE                  tokenised text (default: standard input)
  --encoding NAME              of the text (default: UTF-8)
  --arpa FILE                  default: standard output
  --prune COUNT...             for each order, leave out n-grams seen at most this often;
                               the last count also serves for higher orders
  --discount_fallback [D...]   discounts for the counts 1, 2 and 3 or more, where they cannot
                               be estimated (with no values: 0.5 1 1.5)
  --skip_symbols               read <s>, </s> and <unk> as spaces, rather than stop
  --interpolate_unigrams [0|1] with 0, <unk> gets all that the unigrams' discounts set aside
  --vocab_pad N                estimate as if there were at least this many words
  --verbose_header             start with comments on the input

accepted, with no effect, since all work is done in memory:
  -S, --memory, -T, --temp_prefix, --minimum_block, --sort_block, --block_count, --vocab_estimate

example:
  fastsmt lmplz -o 5 --prune 0 0 1 < corpus.en > en.arpa
"""

import argparse
from typing import NoReturn

from _fastsmt.lm.table import HIGHEST_ORDER
from fastsmt._support._api import check_integer, check_number, check_threads
from fastsmt.cli._parser import UsageError
from fastsmt.compat._api import LmplzSettings, run_lmplz
from fastsmt.lm._api import FIXED_DISCOUNTS, check_thresholds

_IGNORED = (
    "-S --memory -T --temp_prefix --minimum_block --sort_block --block_count --vocab_estimate"
)
_REFUSED = ("intermediate", "renumber", "collapse_values", "limit_vocab_file")
_TRUE, _FALSE = ("1", "true", "yes", "on"), ("0", "false", "no", "off")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def run(words: list[str]) -> None:
    flags = _parser().parse_args(words)
    for name in _REFUSED:
        if getattr(flags, name) is not None:
            raise UsageError(f"lmplz's --{name} is not supported")
    if flags.vocab_pad and flags.interpolate_unigrams in _FALSE:
        raise UsageError("--vocab_pad has no meaning with --interpolate_unigrams 0")
    order = check_integer("--order", flags.order, 1, HIGHEST_ORDER)
    settings = LmplzSettings(
        text=flags.text,
        encoding=flags.encoding,
        arpa=flags.arpa,
        thresholds=check_thresholds(flags.prune, order),
        fallback=_check_fallback(flags.discount_fallback),
        skip_symbols=flags.skip_symbols,
        interpolate_unigrams=flags.interpolate_unigrams in _TRUE,
        vocab_pad=check_integer("--vocab_pad", flags.vocab_pad, 0),
        verbose_header=flags.verbose_header,
    )
    run_lmplz(settings, check_threads(None))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(add_help=False)
    add = parser.add_argument
    add("-o", "--order", type=int, required=True)
    add("--text", default="-")
    add("--encoding")
    add("--arpa", default="-")
    add("--prune", type=int, nargs="+", action="extend", default=[])
    add("--discount_fallback", type=float, nargs="*")
    add("--skip_symbols", action="store_true")
    add(
        "--interpolate_unigrams",
        type=str.lower,
        choices=_TRUE + _FALSE,
        nargs="?",
        const="1",
        default="1",
    )
    add("--vocab_pad", type=int, default=0)
    add("--verbose_header", action="store_true")
    for flag in _IGNORED.split():
        add(flag)
    for name in _REFUSED:
        add(f"--{name}", nargs="*")
    return parser


def _check_fallback(given: list[float] | None) -> list[float] | None:
    """Three discounts, the last one given standing for any that are missing."""
    if given is None:
        return None
    if len(given) > len(FIXED_DISCOUNTS):
        raise UsageError("--discount_fallback takes at most three discounts")
    discounts = given + given[-1:] * (len(FIXED_DISCOUNTS) - len(given)) or FIXED_DISCOUNTS
    return [
        check_number(f"the fallback discount for count {count}", discount, 0, count)
        for count, discount in enumerate(discounts, 1)
    ]
