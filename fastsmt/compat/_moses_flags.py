"""Moses's command line, on which every flag stands for a section of moses.ini."""

import re
from collections.abc import Sequence

from _fastsmt.support.errors import InputError
from fastsmt.model._api import LONG_NAMES, SWITCHES, Entry, Sections, is_known

_FLAG = re.compile(r"--?([A-Za-z]\S*)")  # so `-` and negative numbers are values


def read_flags(words: Sequence[str]) -> Sections:
    """The values of each flag, by its long name. A switch that stands alone has none.

    As in Moses, a repeated flag counts the first time, and a short name goes over a long one.
    """
    given: Sections = {}
    values: list[Entry] | None = None
    for word in words:
        if flag := _FLAG.fullmatch(word):
            place, values = f"flag {word}", []
            given.setdefault(flag[1], values)
        elif values is None:
            raise InputError(f"expected a flag such as -f, not {word!r}")
        elif word or place.endswith(("unknown-word-prefix", "unknown-word-suffix")):
            values.append(Entry(word, place))
    flags: Sections = {}
    for spelling in sorted(given, key=LONG_NAMES.__contains__):
        name = LONG_NAMES.get(spelling, spelling)
        if name not in ("config", "encoding") and not is_known(name):
            meaning = f" (-{name})" if name != spelling else ""
            raise InputError(f"the flag -{spelling}{meaning} is not supported: remove it")
        if not given[spelling] and name not in SWITCHES:
            raise InputError(f"the flag -{spelling} needs a value")
        flags[name] = given[spelling]
    return flags


def with_flags(sections: Sections, flags: Sections) -> Sections:
    """As in Moses, a flag's values replace only as many of its section's lines."""
    return sections | {
        name: values + sections.get(name, [])[len(values) :] or [Entry("true", f"flag -{name}")]
        for name, values in flags.items()
    }
