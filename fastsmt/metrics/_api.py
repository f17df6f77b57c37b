"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.metrics._bleu import (
        SMOOTHING,
        Bleu,
        bleu_formula,
        brevity_penalty,
        smoothing_label,
        smoothing_value,
    )
    from fastsmt.metrics._chrf import Chrf
    from fastsmt.metrics._compare import TESTS, compare_counts
    from fastsmt.metrics._consensus import consensus_bleu
    from fastsmt.metrics._metric import MAX_ORDER, TOKENIZERS, Metric
    from fastsmt.metrics._registry import METRICS, prepare_metric
    from fastsmt.metrics._score import read_hypotheses, read_systems, score_corpus, score_sentences
    from fastsmt.metrics._significance import (
        Floats,
        bootstrap_differences,
        bootstrap_scores,
        confidence_interval,
        p_value,
        randomized_differences,
    )
    from fastsmt.metrics._ter import Ter, split_as_tercom
    from fastsmt.metrics._unspaced import warn_if_unspaced
else:
    import_on_use(globals())
