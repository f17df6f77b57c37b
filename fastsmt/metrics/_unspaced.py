"""Noticing references whose words a metric's tokeniser cannot find."""

import re
import warnings

from _fastsmt.support.errors import InputWarning
from _fastsmt.text.lines import Lines
from fastsmt.metrics._metric import Metric

_BYTES_LOOKED_AT = 1 << 16
# Runs that are too long for one word, so that text that is already cut into words passes.
_UNCUT = re.compile(
    "[\u3040-\u30ff\u3400-\u9fff]{5,}|[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]{12,}"
)


def warn_if_unspaced(metric: Metric, references: Lines) -> None:
    """Under 13a, a whole clause of Chinese, Japanese or Thai is one word."""
    if metric.tokenizer != "13a":
        return
    text = references.data[:_BYTES_LOOKED_AT].decode(errors="ignore")
    uncut = "".join(_UNCUT.findall(text))
    if 3 * len(uncut) > len(text):
        is_chinese = 10 * len(re.findall("[\u3400-\u9fff]", uncut)) > 9 * len(uncut)
        warnings.warn(
            f"the references have no spaces between words, so {metric.label} with the 13a "
            f"tokeniser means little: give --tokenizer {'zh' if is_chinese else 'char'} "
            "(zh is for Chinese, and char for Japanese, Thai and the like), or use chrF",
            InputWarning,
            stacklevel=4,
        )
