"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.lm._arpa import read_other_tools, write_counted_arpa
    from fastsmt.lm._classes import ClassModel
    from fastsmt.lm._estimate import (
        count_ngrams,
        estimate_further_ngrams,
        estimate_listed_ngrams,
        estimate_ngrams,
    )
    from fastsmt.lm._kneser_ney import (
        FIXED_DISCOUNTS,
        estimate_discounts,
        interpolate_orders,
        uniform_base,
    )
    from fastsmt.lm._logarithms import BEGIN
    from fastsmt.lm._model import DEFAULT_ORDER, DEFAULT_SMOOTHING, names_arpa_file
    from fastsmt.lm._pruning import check_thresholds, choose_kept, drop_pruned
    from fastsmt.lm._scoring import Totals, score_lines
    from fastsmt.lm._smoothing import DEFAULT_K, SMOOTHINGS
else:
    import_on_use(globals())
