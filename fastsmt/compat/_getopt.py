"""Command lines as C's getopt_long reads them."""

import getopt
from collections.abc import Mapping

from _fastsmt.support.errors import InputError


def read_options(words: list[str], letters: str, long_names: Mapping[str, str]) -> dict[str, str]:
    """The last value of each option, by its letter; a switch has the empty string.

    A colon in `letters` follows each option that takes a value. `long_names` gives their letters.
    Every tool also takes `--encoding`, which has no letter.
    """
    longs = [name + "=" * (f"{letter}:" in letters) for name, letter in long_names.items()]
    try:
        options, others = getopt.gnu_getopt(words, letters, [*longs, "encoding="])
    except getopt.GetoptError as error:
        raise InputError(f"{error}; --help lists the options") from None
    if others:
        raise InputError(f"expected an option such as -i, not {others[0]!r}")
    keys = {**long_names, "encoding": "encoding"}
    return {keys.get(flag[2:], flag[1]): value for flag, value in options}
