"""Score local files with sacrebleu's flags and output.

files:
  REF...                           references; name them before -i and -m
  --input, -i FILE...              systems (default: standard input, a column for each)
  --num-refs, -nr N                the one reference file has N tab-separated columns
  --encoding, -e NAME              default: UTF-8
  --language-pair, -l SRC-TGT      the target language chooses BLEU's tokeniser

metrics:
  --metrics, -m bleu|chrf|ter...   default: bleu
  --sentence-level, -sl            a score for each line
  --tokenize, -tok NAME            for BLEU: 13a, intl, zh, char, none, ja-mecab, ko-mecab, spm,
                                   flores101, flores200 or spBLEU-1K
  --smooth-method, -s NAME         for BLEU: exp, floor, add-k or none
  --smooth-value, -sv NUMBER       for floor and add-k
  --lowercase, -lc                 for BLEU: ignore case
  --force                          for BLEU: do not warn of tokenised input
  --chrf-char-order, -cc N         the longest n-grams of characters (default: 6)
  --chrf-word-order, -cw N         and of words (default: 0; 2 gives chrF++)
  --chrf-beta N                    the weight of recall against precision (default: 2)
  --chrf-whitespace                count white space as characters
  --chrf-lowercase                 ignore case
  --chrf-eps-smoothing             average the F-scores of the lengths
  --ter-case-sensitive             keep case
  --ter-normalized                 undo XML escapes, and split off punctuation
  --ter-no-punct                   remove punctuation
  --ter-asian-support              extend those two to Asian text

significance:
  --confidence, -ci                a bootstrap interval, from --confidence-n samples (1000)
  --paired-bs, -pbs                bootstrap against the first system; --paired-bs-n (1000)
  --paired-ar, -par                approximate randomisation; --paired-ar-n (10000)

output:
  --format, -f json|text|latex     default: json
  --score-only, -b                 the number alone
  --width, -w N                    decimal places (default: 1)
  --short, -sh                     short names in signatures
  --quiet, -q                      no warnings
  --version, -V                    the version of sacrebleu that this stands in for

accepted, with no effect:
  --paired-jobs, -j, --no-color, -nc

example:
  fastsmt sacrebleu test.en -i test.out -m bleu chrf ter -w 2 -f text
"""

import os
import warnings

from _fastsmt.support.errors import InputError
from fastsmt.cli._parser import Parser, UsageError
from fastsmt.compat._api import run_sacrebleu
from fastsmt.compat.sacrebleu import BLEU, CHRF, __version__
from fastsmt.compat.sacrebleu.metrics import METRICS

_FORMATS = ("json", "text", "latex")

_TEST_SET_FLAGS = (
    ("--test-set", "-t"),
    ("--origlang", "-ol"),
    ("--citation", "--cite"),
    ("--detail", "-d"),
    ("--download",),
    ("--echo",),
    ("--list",),
    ("--subset",),
)


def run(words: list[str]) -> None:
    flags = _parser().parse_args(words)
    for name, *_ in _TEST_SET_FLAGS:
        if getattr(flags, name) is not None:
            raise InputError(
                f"{name} is not supported, because fastsmt downloads no test sets; "
                "name the reference files instead"
            )
    if not flags.refs:
        raise UsageError("name the reference files, before -i and -m")
    if (chosen := os.environ.get("SACREBLEU_FORMAT", "").lower()) in _FORMATS:
        flags.format = chosen
    if flags.quiet:
        warnings.simplefilter("ignore")
    print(run_sacrebleu(flags))


def _parser() -> Parser:
    """An option of a metric is stored as the metric's name and then its argument's."""
    parser = Parser(prog="fastsmt sacrebleu", usage="%(prog)s REF... [-i FILE...] [options]")
    parser.allow_abbrev = True  # Scripts written for sacrebleu rely on it.
    add = parser.add_argument
    add("refs", nargs="*")
    add("--input", "-i", nargs="*")
    add("--num-refs", "-nr", type=int, default=1)
    add("--encoding", "-e")
    add("--language-pair", "-l", default="")
    add("--metrics", "-m", nargs="+", choices=[name.lower() for name in METRICS], default=["bleu"])
    add("--sentence-level", "-sl", action="store_true")

    add("--tokenize", "-tok", dest="bleu_tokenize")
    add(
        "--smooth-method",
        "-s",
        dest="bleu_smooth_method",
        default="exp",
        choices=BLEU.SMOOTH_DEFAULTS,
    )
    add("--smooth-value", "-sv", dest="bleu_smooth_value", type=float)
    add("--lowercase", "-lc", dest="bleu_lowercase", action="store_true")
    add("--force", dest="bleu_force", action="store_true")
    add("--chrf-char-order", "-cc", type=int, default=CHRF.CHAR_ORDER)
    add("--chrf-word-order", "-cw", type=int, default=CHRF.WORD_ORDER)
    add("--chrf-beta", type=int, default=CHRF.BETA)
    for name in ("whitespace", "lowercase", "eps-smoothing"):
        add(f"--chrf-{name}", action="store_true")
    for name in ("case-sensitive", "asian-support", "no-punct", "normalized"):
        add(f"--ter-{name}", action="store_true")

    add("--confidence", "-ci", action="store_true")
    add("--confidence-n", "-cin", type=int, default=1000)
    tests = parser.add_mutually_exclusive_group()
    tests.add_argument("--paired-bs", "-pbs", action="store_true")
    tests.add_argument("--paired-ar", "-par", action="store_true")
    add("--paired-bs-n", "-pbsn", type=int, default=1000)
    add("--paired-ar-n", "-parn", type=int, default=10000)
    add("--paired-jobs", "-j", type=int, default=1)

    add("--format", "-f", choices=_FORMATS, default="json")
    add("--score-only", "-b", action="store_true")
    add("--width", "-w", type=int, default=1)
    add("--short", "-sh", action="store_true")
    add("--quiet", "-q", action="store_true")
    add("--no-color", "-nc", action="store_true")
    add("--version", "-V", action="version", version=f"sacrebleu {__version__}")
    for names in _TEST_SET_FLAGS:
        add(*names, dest=names[0], nargs="*")
    return parser
