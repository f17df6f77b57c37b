"""Checks on the arguments of public functions."""

import math
import numbers
import os
import sys
from collections.abc import Collection
from typing import TypeAlias

from _fastsmt.support.errors import ArgumentTypeError, FileError, InputError

PathLike: TypeAlias = str | os.PathLike[str]

_LARGEST_INTEGER = 2**31 - 1
_MOST_THREADS = 1024


def check_integer(name: str, value: object, low: int, high: int = _LARGEST_INTEGER) -> int:
    """`value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ArgumentTypeError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low} to {high:,}, not {value}")
    return int(value)


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a float, if it is a finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ArgumentTypeError(f"{name} must be a number, not {value!r}")
    if (isinstance(value, int) and abs(value) > sys.float_info.max) or not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    if not low <= float(value) <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {value}")
    return float(value)


def check_flag(name: str, value: object) -> bool:
    """`value` as a bool, if it is True or False. A string such as "no" would count as true."""
    if getattr(value, "shape", ()) != () or value not in (True, False):
        raise ArgumentTypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_path(path: object) -> str:
    """The name of a file. `open` would take a number for a descriptor, and close it."""
    if not isinstance(path, str | os.PathLike):
        raise ArgumentTypeError(f"path must be a file name, not a {type(path).__name__}")
    if "\0" in (name := os.fsdecode(path)):
        raise FileError(f"{name!r} cannot be a file's name")
    return name


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """`value`, if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def check_seed(seed: object) -> int:
    return check_integer("seed", seed, 0, 2**63 - 1)


def check_threads(threads: object) -> int:
    """The number of threads to use: for None, the cores that this process may run on."""
    if threads is not None:
        return check_integer("threads", threads, 1, _MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_languages(languages: object) -> tuple[str, str] | None:
    """The codes of a source and a target language, if any are given."""
    match languages:
        case [str(source), str(target)]:
            return source, target
        case None:
            return None
    raise ArgumentTypeError(f'languages must be two codes such as ("de", "en"), not {languages!r}')
