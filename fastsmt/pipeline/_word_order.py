"""Choosing the search's settings from how far the two languages' word orders differ.

1. Training takes the word links that are over three source words apart, and counts how many cross.
   Below 6%, the distortion limit is 6 and the beam 20.
2. Otherwise the limit covers 99.8% of the jumps that the links make, up to 24, and the beam is 100.
   The weights are tuned under those, and averaged over the good rounds of tuning.
3. The tuning set is translated with a beam of 400, and with narrower searches. The quickest one
   whose output is nearly the same is kept. If it is narrower than in step 2, it is tuned again.

The phrase length is 7. If one side has at least half as many tokens again as the other, it grows in
proportion, up to 12. A number for `--distortion-limit` turns both choices off.
"""

from typing import NamedTuple

import numpy as np

from _fastsmt.alignment.links import Links
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import SearchSettings

_SAMPLE = 2000  # pairs
_LONGEST_SAMPLED = 200  # links
_NEAR = 3  # source words; the usual search finds swaps within this distance
_FAR = 0.06  # a share of crossing links, from which a wider search is tried
_JUMPS_WITHIN_REACH = 0.998
_WIDEST = 24
_WIDE_BEAM, _WIDEST_BEAM = 100, 400
_MOST_PHRASE_LENGTH = 12


class WordOrder(NamedTuple):
    crossing: float  # of the twos of links in a pair that are not near, the share that cross
    reach: int  # the length that next to no jump exceeds

    @classmethod
    def of(cls, links: Links) -> "WordOrder":
        crossed = apart = 0.0
        jumps = [np.zeros(1, np.int64)]
        for pair in range(0, len(links.offsets) - 1, -(-len(links.offsets) // _SAMPLE)):
            source, target = links.positions[slice(*links.offsets[pair : pair + 2])].T
            order = source[np.lexsort((source, target))][:_LONGEST_SAMPLED]
            jumps.append(np.abs(np.diff(order, prepend=-1) - 1))
            steps = np.triu(order - order[:, None])  # from each link to every later one
            crossed += (steps < -_NEAR).sum() / max(len(order), 1)
            apart += (np.abs(steps) > _NEAR).sum() / max(len(order), 1)
        reach = np.quantile(np.concatenate(jumps), _JUMPS_WITHIN_REACH)
        return cls(round(float(crossed / (apart or 1)), 3), int(reach))

    def widened(self, search: SearchSettings) -> SearchSettings:
        """The search to tune under."""
        if self.crossing < _FAR:
            return search
        limit = min(max(self.reach + 2, search.distortion_limit), _WIDEST)
        return search.changed(distortion_limit=limit, beam=max(search.beam, _WIDE_BEAM))


def searches_to_try(usual: SearchSettings, widened: SearchSettings) -> list[SearchSettings]:
    """From the `usual` search to one past the `widened` one, the quickest first."""
    limit = widened.distortion_limit
    between = usual.changed(distortion_limit=min(limit, 10), beam=min(widened.beam, 2 * usual.beam))
    steps = [usual, between, between.changed(distortion_limit=limit), widened]
    return [*dict.fromkeys(steps), widened.changed(beam=_WIDEST_BEAM)]


def choose_phrase_length(source: Lines, target: Lines, usual: int) -> int:
    """Where one side is cut into finer tokens, its phrases need more of them."""
    fewer, more = sorted(int(side.count_tokens().sum()) for side in (source, target))
    return usual if more < 1.5 * fewer else min(usual * more // fewer, _MOST_PHRASE_LENGTH)
