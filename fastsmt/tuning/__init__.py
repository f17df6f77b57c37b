"""Finds the feature weights under which a model translates best."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.tuning._line_search import LineSearchResult, line_search
    from fastsmt.tuning._model import tune
    from fastsmt.tuning._optimize import optimize
    from fastsmt.tuning._plots import plot_line_search
    from fastsmt.tuning._pool import NBestPool
else:
    import_on_use(globals())

__all__ = ["LineSearchResult", "NBestPool", "line_search", "optimize", "plot_line_search", "tune"]
