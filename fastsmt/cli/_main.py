"""Finds the command, runs it, and turns errors into one plain message and an exit status.

A command `name` is the module `_name`, with `add_arguments(parser)` and `run(arguments)`. Its
docstring is its help. Only the chosen one is imported, since short commands are mostly start-up.
A command with subcommands has no `run`, and a module like that for each of them.

A drop-in for another tool is listed in `DROP_INS`, and has that tool's grammar: its module has only
`run(words)`, which gets the command line as it was typed.
"""

import contextlib
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from types import ModuleType

from _fastsmt.support.errors import Error
from fastsmt._start_up import INTERRUPTED
from fastsmt._support._api import (
    discard_output,
    is_closed_pipe,
    run_as_process,
    showing_progress,
    was_interrupted,
)
from fastsmt._version import __version__
from fastsmt.cli._parser import Parser, UsageError
from fastsmt.compat._api import DROP_INS

COMMANDS = {
    "demo": "train, tune, translate and score on a bundled phrasebook",
    "train": "learn a translator from parallel text",
    "translate": "translate text or a document with a model",
    "serve": "serve models to a browser and to editors, and learn from corrections",
    "tune": "tune a model's weights again",
    "learn": "add corrected sentence pairs to a model at once",
    "corrections": "list the pairs that a model has learned, or take one back",
    "explain": "show the doubts, alternatives and training sentences of a translation",
    "score": "score translations against references",
    "inspect": "show what is in a model",
    "tokenize": "split text into tokens as training does",
    "detokenize": "join tokens into finished text",
    "align": "link the words of parallel text",
    "extract": "write Moses phrase and reordering tables from word links",
    "lm": "train, mix or query an n-gram language model",
    "nbest": "tune weights on an n-best file, or rerank it",
    "import": "make a model from a Moses system",
    "export": "write a model as a Moses system",
    **DROP_INS,
    "shims": "write executables named after the tools that fastsmt stands in for",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv` (by default the process's own), and return its exit status."""
    if argv is None:
        return run_as_process(lambda: main(sys.argv[1:]))
    # No command does enough linear algebra to repay starting a pool of BLAS threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    try:
        _run(list(argv))
        sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if was_interrupted():
            return INTERRUPTED
        if is_closed_pipe(error):
            discard_output()  # the reader has all it wants
            return 0
        if not (_is_out_of_memory(error) or isinstance(error, Error | OSError)):
            raise
        message = "out of memory" if _is_out_of_memory(error) else error
        print(f"fastsmt: error: {message}", file=sys.stderr)
        return 1
    return 0


def _is_out_of_memory(error: Exception) -> bool:
    if isinstance(error, ImportError):  # of a compiled module, in glibc's words
        return "failed to map segment" in str(error) or "cannot map zero-fill" in str(error)
    return isinstance(error, MemoryError)


def build_parser(name: str) -> Parser:
    """The parser of a command. That of a drop-in holds only its help."""
    command = _import_command(name)
    if name in DROP_INS:
        return Parser(
            prog=f"fastsmt {name}",
            description=command.__doc__,
            add_help=False,
            usage="%(prog)s ARGS",
        )
    parser = Parser(prog=f"fastsmt {name}", description=command.__doc__)
    parser.set_defaults(run=getattr(command, "run", None), parser=parser)
    command.add_arguments(parser)
    return parser


def _run(words: list[str]) -> None:
    name, words = _choose_command(words[:1]), words[1:]
    parser = build_parser(name)
    if name not in DROP_INS:
        arguments = parser.parse_command(words)
        with _reporting(arguments.parser, quiet=arguments.quiet):
            arguments.run(arguments)
    elif "--help" in words or words in (["-h"], ["-help"]):
        parser.print_help()
    else:
        with _reporting(parser, quiet=False):
            _import_command(name).run(words)


@contextlib.contextmanager
def _reporting(parser: Parser, *, quiet: bool) -> Iterator[None]:
    """Show progress, warnings and wrong usage as a command does."""
    with warnings.catch_warnings(), showing_progress(not quiet):
        warnings.showwarning = _print_warning
        if quiet:
            warnings.simplefilter("ignore")
        try:
            yield
        except UsageError as error:
            parser.error(str(error))


def _import_command(name: str) -> ModuleType:
    """Imports make many objects and no garbage, so the collector need not look at them."""
    module = f"fastsmt.cli._{name.replace('-', '_')}"
    if "numpy" in sys.modules or not gc.isenabled():  # inside a program that is not ours
        return importlib.import_module(module)
    gc.disable()
    try:
        return importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _choose_command(words: list[str]) -> str:
    listing = "\n".join(f"  {name:<18} {summary}" for name, summary in COMMANDS.items())
    parser = Parser(
        prog="fastsmt",
        description="Statistical machine translation on an ordinary CPU.",
        epilog=f"commands:\n{listing}\n\nexample:\n  fastsmt demo",
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"fastsmt {__version__}",
        help="show the version and exit",
    )
    parser.add_argument("command", metavar="COMMAND", help="add --help after it for its options")
    if not words:
        parser.exit(2, parser.format_help())
    name: str = parser.parse_args(words).command
    if name not in COMMANDS:
        import difflib

        guess = "".join(
            f"; did you mean {each}?" for each in difflib.get_close_matches(name, COMMANDS, 1)
        )
        parser.error(f"{name!r} is not a command{guess}")
    return name


def _print_warning(message: Warning | str, *details: object, **more: object) -> None:
    print(f"fastsmt: warning: {message}", file=sys.stderr)
