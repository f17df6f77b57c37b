"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.tuning._model import score_model, tune_model
    from fastsmt.tuning._nbest_file import NBestFile, format_lines, read_nbest
    from fastsmt.tuning._nbest_weights import (
        arrange_weights,
        format_weights,
        infer_weights,
        read_weight_file,
        weight_columns,
    )
    from fastsmt.tuning._pool import NBestLists
    from fastsmt.tuning._registry import DEFAULT_OPTIMIZER, OPTIMIZERS
    from fastsmt.tuning._rerank import add_language_model, add_scores, model_scores, rank
    from fastsmt.tuning._tuning_set import TuningSet, read_tuning_set, warn_of_overlap
else:
    import_on_use(globals())
