"""Telling a column of sentences or terms from one of ids, dates, scores or the like."""

import re
import statistics
from collections.abc import Sequence

from fastsmt.text._headings import is_short
from fastsmt.text._language_names import LANGUAGE_OF

_LABEL = re.compile(
    r"""(?=.*\d)[\W\d_]+                                # 12, 0.93, 2024-05-01 10:30
    | (?=.*\d)[!-~]*[0-9A-Za-z]                         # s0012, GEN.1.1, a hash
    | (?:\d\.?\ ?)?[^\s\d]+(?:\ [^\s\d]+){0,2}\ ?\d+[:.,]\d+[a-z]?(?:[-–,][\d:]+)?  # 1 Kgs 2:3
    | [\d/.:\ -]+[AaPp][Mm]                             # 5/1/2024 10:30 AM
    | (?:\w+,\ )?\d\d?\.?\ (?:de\ )?\w+\.?\ (?:de\ )?\d{4}[\d:\ ]*  # 1 May 2024
    | (?:\w+,\ )?\w+\.?\ \d\d?,\ \d{4}[\d:\ ]*          # May 1, 2024
    | [A-Za-z]\w+(?:(?:[./]|://)[\w-]+)+ | [A-Za-z]+(?:_[A-Za-z]+)+  # menu.open, btn_save
    """,
    re.VERBOSE,
)
_LANGUAGE_CODE = re.compile(r"([a-z]{2,3})(?:[-_][A-Za-z]{2,4})*", re.IGNORECASE)
FEW_LABELS = "the same few labels"
_NEARLY_ALL = 0.9


def is_label(cell: str) -> bool:
    """Whether it is a number, an id, a date, a verse reference or a key."""
    return len(cell) <= 64 and _LABEL.fullmatch(cell) is not None


def holds_labels(cells: Sequence[str]) -> bool:
    """Whether nearly all of these cells, none of them blank, are labels."""
    return bool(cells) and sum(map(is_label, cells)) >= _NEARLY_ALL * len(cells)


def describe_non_text(cells: Sequence[str]) -> str | None:
    """What these cells, none of them blank, hold if it is not language."""
    if holds_labels(cells):
        return "ids, dates or numbers"
    if not all(map(is_short, cells)):
        return None
    different = set(cells)
    codes = [_LANGUAGE_CODE.fullmatch(cell) for cell in different]
    if 2 * len(different) <= len(cells) and all(
        code and code[1].lower() in LANGUAGE_OF for code in codes
    ):
        return "language codes"
    if 10 * len({re.sub(r"\d+", "0", cell) for cell in different}) <= len(cells):
        return FEW_LABELS
    return None


def holds_prose(cells: Sequence[str]) -> bool:
    """Whether they are sentences, and not terms, or numbers in words with their few words."""
    if not cells or 2 * sum(map(is_short, cells)) > len(cells):
        return False
    return 2 * len({word for cell in cells for word in cell.split()}) > len(cells)


def length_agreement(first: Sequence[str], second: Sequence[str]) -> float:
    """The correlation of two columns' lengths, which is high for translations."""
    try:
        return statistics.correlation(list(map(len, first)), list(map(len, second)))
    except statistics.StatisticsError:
        return 0
