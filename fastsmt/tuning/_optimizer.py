"""What every optimiser is."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support._api import check_flag, check_integer, check_number
from fastsmt.tuning._pool import NBestPool, Weights

_CHECKS: dict[object, Callable[..., object]] = {
    bool: check_flag,
    int: check_integer,
    float: check_number,
}


def setting(default: float, **limits: float) -> Any:
    """A field whose value must be of its declared type, and from `low` to `high` if given."""
    return field(default=default, metadata={"limits": limits})


@dataclass(frozen=True, kw_only=True)
class Optimizer(ABC):
    """A frozen dataclass of settings, whose defaults suit a pool that is optimised only once.

    Each `setting` is checked. A subclass that checks more calls `super().__post_init__()` first.
    """

    takes_sparse: ClassVar[bool] = False
    seeks_pool_score: ClassVar[bool] = True  # rather than a smooth or large-margin stand-in
    # A round's gain counts from this many points on. Smaller ones seldom hold on other sentences.
    least_gain: ClassVar[float] = 0.25
    refuses: ClassVar[tuple[str, ...]] = ()  # those of "frozen" and "bounds" that it cannot honour

    frozen: tuple[int, ...] = ()  # columns whose weights stay as given
    bounds: Mapping[int, tuple[float, float]] = field(default_factory=dict)  # lowest and highest

    def __post_init__(self) -> None:
        object.__setattr__(self, "frozen", _check_frozen(self.frozen))
        object.__setattr__(self, "bounds", _check_bounds(self.bounds))
        for name in self.refuses:
            if getattr(self, name):
                raise InputError(f"{type(self).__name__.lower()} cannot honour {name}; use mert")
        for each in fields(self):
            if "limits" in each.metadata:
                _CHECKS[each.type](each.name, getattr(self, each.name), **each.metadata["limits"])

    @classmethod
    def between_rounds(cls) -> "Optimizer":
        """The settings for the tuning loop, where the next round will improve on this one."""
        return cls()

    @classmethod
    def between_thorough_rounds(cls) -> "Optimizer":
        """The same, where the weights have far to go or the user will wait."""
        return cls.between_rounds()

    @abstractmethod
    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        """Better weights for `pool`, starting from `weights`. The thread count changes nothing."""

    @property
    def keeps_scale(self) -> bool:
        """Frozen and bounded weights are meant as given, so nothing may be normalised."""
        return bool(self.frozen or self.bounds)

    def limits(self, weights: Weights) -> tuple[Weights, Weights]:
        """The lowest and the highest value of each weight. For a frozen one they are the same."""
        low, high = np.full(len(weights), -np.inf), np.full(len(weights), np.inf)
        for column in (*self.frozen, *self.bounds):
            check_integer("a frozen or bounded column", column, 0, len(weights) - 1)
        for column, bounds in self.bounds.items():
            low[column], high[column] = bounds
        for column in self.frozen:
            if not low[column] <= weights[column] <= high[column]:
                raise InputError(f"weight {column} is frozen at a value outside its bounds")
            low[column] = high[column] = weights[column]
        return low, high


def normalized(weights: Weights) -> Weights:
    """Weights that rank hypotheses alike, with absolute values that sum to 1 unless all are 0."""
    return weights / float(np.abs(weights).sum() or 1)


def _check_frozen(columns: object) -> tuple[int, ...]:
    if not isinstance(columns, Iterable):
        raise ArgumentTypeError(f"frozen must be a list of column numbers, not {columns!r}")
    return tuple(check_integer("a frozen column", column, 0) for column in columns)


def _check_bounds(bounds: object) -> dict[int, tuple[float, float]]:
    if not isinstance(bounds, Mapping) or not all(
        isinstance(pair, tuple | list) and len(pair) == 2 for pair in bounds.values()
    ):
        raise ArgumentTypeError(f"bounds must be like {{column: (low, high)}}, not {bounds!r}")
    checked = {}
    for column, (low, high) in bounds.items():
        if low != -math.inf:
            check_number(f"the lower bound of weight {column}", low)
        if high != math.inf:
            check_number(f"the upper bound of weight {column}", high, low)
        checked[check_integer("a bounded column", column, 0)] = float(low), float(high)
    return checked
