"""The closing summary of training: what each stage learned, and how long it took."""

from fastsmt.decoding._features import phrase_tables_of
from fastsmt.model import Model
from fastsmt.phrases._suffix_array import SuffixArrayTable

_STAGES = (
    "text",
    "word links",
    "language model",
    "phrase table",
    "operations",
    "word classes",
    "unknown words",
    "tuning",
    "saving",
    "total",
)


def summarize(model: Model) -> str:
    """A table for a model that has just been trained. Stages overlap, so their times do too."""
    table = phrase_tables_of(model._features)[0]
    words = len(table._table.source_vocabulary), len(table._table.target_vocabulary)
    ngrams = [feature.part.counts for feature in model._features if feature.kind == "lm"]
    pairs = model._notes["training"]["pairs"]
    learned = {
        "text": f"{pairs:,} pair{'s' * (pairs != 1)}, "
        f"{words[0]:,} source and {words[1]:,} target words",
        "language model": ", ".join(
            f"{sum(each):,} n-grams to order {len(each)}" for each in ngrams
        ),
        "phrase table": f"about {len(table):,} phrase pairs, extracted on demand"
        if isinstance(table, SuffixArrayTable)
        else f"{len(table):,} phrase pairs",
        "tuning": describe_tuning(model),
    }
    return "\n".join(
        f"{stage:<15}{model._stage_seconds[stage]:7.1f} s  {learned.get(stage, '')}".rstrip()
        for stage in _STAGES
        if stage in model._stage_seconds
    )


def describe_tuning(model: Model) -> str:
    if not (tuning := model._notes.get("tuning")):
        return "not tuned"
    return (
        f"{tuning['metric'].upper()} {tuning['score']:.2f} on {tuning['sentences']:,} tuning "
        f"sentences, after {tuning['rounds']} round{'s' * (tuning['rounds'] != 1)}"
    )
