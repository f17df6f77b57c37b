"""From the settings of Moses's searches to those of our one search.

What the sections become, and what holds if one is absent:

- `[distortion-limit]`: `distortion_limit`. No jump is longer than 64 words; -1, as in Moses.
- `[max-phrase-length]`: `max_phrase_length`; 20, as in Moses.
- `[stack]`: `beam`. 0, for no limit, counts as 10,000; fastsmt's default.
- `[cube-pruning-pop-limit]`: With `[search-algorithm]` 1: `beam`, unless `[stack]` is smaller;
  fastsmt's default.
- `[beam-threshold]`: `threshold`, which is minus its logarithm; fastsmt's default.
- `[weight-overwrite]`: The weights; those of `[weight]`.
- `[drop-unknown]`: `drop_unknown`; off.
- `[early-distortion-cost]`: An option of the distortion feature; off.

In `fastsmt moses`, the stack size (200 if not stated) or the pop limit (1,000) sets a beam that
reaches at least Moses's mean model score: 50 more than the stack size, or than a tenth of the pop
limit.
"""

import math
from collections.abc import Callable

from fastsmt.decoding._api import WIDEST_JUMP, SearchSettings
from fastsmt.model._moses_ini import Entry, Sections, value_of
from fastsmt.phrases._api import MAX_PHRASE_LENGTH

_STACK, _POP_LIMIT = "stack", "cube-pruning-pop-limit"
_MOSES_WIDTHS = {_STACK: 200, _POP_LIMIT: 1000}
# What our search needs for Moses's model score, with room to spare: see docs/performance.md.
_FACTORS = {_STACK: 1.0, _POP_LIMIT: 0.1, "beam-threshold": 3.0}
_SPARE_BEAM = 50
_UNLIMITED_STACK = 10_000  # stands in for a stack size of 0

# Moses's defaults for which translations are possible. How widely to search is left to ours.
_MOSES_DEFAULTS = SearchSettings(distortion_limit=-1, max_phrase_length=20)


def read_search(sections: Sections) -> SearchSettings:
    """The settings as they are stated, which is how a model keeps them."""
    search = _MOSES_DEFAULTS.changed(beam=min(_stated_widths(sections).values(), default=None))
    for name, (setting, convert) in _SETTINGS.items():
        if (entry := value_of(sections, name)) is not None:
            value = convert(entry)
            with entry.blamed():
                search = search.changed(**{setting: value})
    return search


def matching_search(sections: Sections) -> SearchSettings:
    """A search whose model score is no worse than Moses's would be with these sections."""
    main = _width_sections(sections)[0]
    widths = {main: _MOSES_WIDTHS[main]} | _stated_widths(sections)
    search = read_search(sections)
    return search.changed(
        beam=_SPARE_BEAM + min(math.ceil(_FACTORS[name] * width) for name, width in widths.items()),
        threshold=_FACTORS["beam-threshold"] * search.threshold,
    )


def _stated_widths(sections: Sections) -> dict[str, int]:
    return {
        name: entry.integer_within(name, 0 if name == _STACK else 1) or _UNLIMITED_STACK
        for name in _width_sections(sections)
        if (entry := value_of(sections, name)) is not None
    }


def _width_sections(sections: Sections) -> tuple[str, ...]:
    """Those that bound the chosen search of Moses, the main one first."""
    algorithm = value_of(sections, "search-algorithm")
    return (_POP_LIMIT, _STACK) if algorithm is not None and algorithm.text == "1" else (_STACK,)


def _threshold(entry: Entry) -> float:
    """Moses gives a ratio of probabilities, and we a difference of scores."""
    ratio = entry.number()
    if not 0 <= ratio <= 1:
        raise entry.error(f"[beam-threshold] must be from 0 to 1, not {entry.text}")
    return abs(math.log(ratio)) if ratio else math.inf


def _distortion_limit(entry: Entry) -> int:
    if entry.integer() > WIDEST_JUMP:
        entry.warn(f"no jump will be longer than {WIDEST_JUMP} words")
    return max(entry.integer(), -1)


_SETTINGS: dict[str, tuple[str, Callable[[Entry], object]]] = {
    "beam-threshold": ("threshold", _threshold),
    "distortion-limit": ("distortion_limit", _distortion_limit),
    "max-phrase-length": ("max_phrase_length", lambda it: min(it.integer(), MAX_PHRASE_LENGTH)),
    "drop-unknown": ("drop_unknown", Entry.boolean),
}
