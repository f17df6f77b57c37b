"""Executables named after other tools, which run our commands in their place."""

import os
import shlex
import sys
from collections.abc import Callable
from typing import NamedTuple

from _fastsmt.support.errors import InputError
from fastsmt._support._api import file_errors, replacing
from fastsmt.compat._tools import DROP_INS

_MARK = "Written by fastsmt shims, which may replace it."
# Like `-m fastsmt`, but no file in the caller's working directory is taken for a module.
# The name in `argv` tells the package that it is being run as the command.
_PROGRAM = (
    "import sys; sys.path[:] = filter(None, sys.path); sys.argv[0] = 'fastsmt'; "
    "from fastsmt.cli import main; sys.exit(main())"
)


class Shell(NamedTuple):
    """How a system spells a script."""

    ending: str  # of the file's name
    header: str  # by which a shim is known as ours
    call: Callable[[str, str], bytes]  # given the path of Python and the name of a tool


def _posix_call(python: str, tool: str) -> bytes:
    return os.fsencode(f'exec {shlex.join([python, "-c", _PROGRAM, tool])} "$@"\n')


def _windows_call(python: str, tool: str) -> bytes:
    line = f'"{python.replace("%", "%%")}" -c "{_PROGRAM}" {tool} %*\r\n'
    return line.encode("oem" if sys.platform == "win32" else "utf-8")


POSIX = Shell("", f"#!/bin/sh\n# {_MARK}\n", _posix_call)
WINDOWS = Shell(".cmd", f"@echo off\r\nrem {_MARK}\r\n", _windows_call)


def write_shims(folder: str, shell: Shell = WINDOWS if os.name == "nt" else POSIX) -> list[str]:
    """Write a shim for every tool, or none if another file is in the way. Return their paths."""
    paths = {tool: os.path.join(folder, tool + shell.ending) for tool in DROP_INS}
    header = shell.header.encode()
    for path in paths.values():
        if os.path.lexists(path) and not _starts_with(path, header):
            raise InputError(f"{path} is not a fastsmt shim: move it, or name another folder")
    with file_errors(folder):
        os.makedirs(folder, exist_ok=True)
    for tool, path in paths.items():
        with replacing(path) as file:
            file.write(header + shell.call(sys.executable, tool))
            mode = os.stat(file.name).st_mode
            os.chmod(file.name, mode | (mode & 0o444) >> 2)  # whoever may read it may run it
    return list(paths.values())


def _starts_with(path: str, header: bytes) -> bool:
    if not os.path.isfile(path):
        return False
    with file_errors(path), open(path, "rb") as file:
        return file.read(len(header)) == header
