"""Makes Ctrl-C end the `fastsmt` command quietly while it is still being imported.

The package imports this first, since neither `python -m` nor an installed script runs any of our
code before that. A program that only imports fastsmt keeps its own Ctrl-C.
"""

import _signal  # type: ignore[import-not-found]  # `signal` takes milliseconds to import
import os
import sys

INTERRUPTED = 130  # the exit status


def exit_at_once(*details: object) -> None:
    """A signal handler for the times when there is nothing to tidy."""
    os._exit(INTERRUPTED)


def _is_the_command() -> bool:
    arguments = getattr(sys, "argv", None) or [""]
    if arguments[0] != "-m":
        return os.path.basename(arguments[0]) in ("fastsmt", "fastsmt.exe")
    # Python is still looking for the module, whose name stands just before its arguments.
    module = "".join(sys.orig_argv[-len(arguments) :][:1])
    return (module.partition("m")[2] if module.startswith("-") else module) == "fastsmt"


if _is_the_command() and _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
    try:  # noqa: SIM105 (contextlib too is slow to import)
        _signal.signal(_signal.SIGINT, exit_at_once)
    except ValueError:  # not on the main thread
        pass
