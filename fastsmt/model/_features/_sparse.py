"""Any number of named events, such as one word translating another, which tuning gives weights."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from _fastsmt.decoding import scoring
from fastsmt._support._api import check_choice
from fastsmt.decoding._api import Feature, TableSummary, check_weights


class Sparse(Feature):
    """It has no columns. The `templates` say which events are counted."""

    kind = "sparse"
    description = "preferences for particular words"
    tuned = False  # not by column

    name: str = "Sparse0"
    weights: tuple[float, ...] = ()
    templates: Sequence[str]
    event_weights: Mapping[str, float]

    @classmethod
    def among(cls, features: Sequence[Feature]) -> "Sparse":
        """A model's own, or else one that counts nothing."""
        own = (feature for feature in features if isinstance(feature, cls))
        return next(own, cls(templates=[], event_weights={}))

    def added_to(self, features: Sequence[Feature]) -> list[Feature]:
        """The features, with this in place of any sparse one."""
        dense = [feature for feature in features if not isinstance(feature, Sparse)]
        return [*dense, self] if self.templates else dense

    def scorer(self, tables: TableSummary) -> scoring.Feature:
        from _fastsmt.decoding.sparse_feature import TEMPLATES, PairEvents

        return PairEvents(
            [check_choice("a sparse feature", template, TEMPLATES) for template in self.templates],
            {name: check_weights(name, weight)[0] for name, weight in self.event_weights.items()},
        )

    def weighted_values(self, values: Mapping[str, Sequence[float]]) -> Iterable[float]:
        return (self.event_weights.get(name, 0) * value[0] for name, value in values.items())

    def options(self) -> dict[str, Any]:
        return {"templates": list(self.templates), "weights": dict(self.event_weights)}

    @classmethod
    def restore(
        cls,
        name: str,
        weights: tuple[float, ...],
        options: Mapping[str, Any],
        load: Callable[[type[Any]], Any],
    ) -> "Sparse":
        templates, events = options["templates"], options["weights"]
        return cls(name=name, weights=weights, templates=templates, event_weights=events)
