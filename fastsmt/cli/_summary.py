"""The closing summary of training: what each stage learned, and how long it took."""

from collections.abc import Iterator

from fastsmt.decoding._api import Fluency
from fastsmt.model import Model


def summarize(model: Model) -> str:
    """A table for a model that has just been trained. Stages overlap, so their times do too."""
    table = model._engine.tables[0]
    words = len(table._table.source_vocabulary), len(table._table.target_vocabulary)
    ngrams = [feature.part.counts for feature in model._features if isinstance(feature, Fluency)]
    pairs = model._parts.notes["training"]["pairs"]
    learned = {
        "text": f"{pairs:,} pair{'s' * (pairs != 1)}, "
        f"{words[0]:,} source and {words[1]:,} target words",
        "language model": ", ".join(
            f"{sum(each):,} n-grams to order {len(each)}" for each in ngrams
        ),
        "phrase table": table._layout.describe_size(),
        "tuning": describe_tuning(model),
    }
    if count := len(model.corrections):
        learned["saving"] = f"kept the folder's {count:,} correction{'s' * (count != 1)}"
    rows = [
        f"{stage:<15}{seconds:7.1f} s  {learned.get(stage, '')}".rstrip()
        for stage, seconds in model._stage_seconds.items()
    ]
    return "\n".join([*rows, *_describe_choices(model)])


def _describe_choices(model: Model) -> Iterator[str]:
    notes, search = model._parts.notes, model._search
    if "crossing links" in notes["training"]:
        yield (
            f"Chose distortion limit {search.distortion_limit}, beam {search.beam} and phrases of "
            f"up to {notes['training']['phrase length']} words "
            f"({notes['training']['crossing links']:.0%} of the word links cross)"
        )
    if notes.get("tuning", {}).get("then trained on"):
        yield "Learned the tuning pairs too, once the weights were set: test on other sentences"


def describe_tuning(model: Model) -> str:
    if not (tuning := model._parts.notes.get("tuning")):
        return "not tuned"
    return (
        f"{tuning['metric'].upper()} {tuning['score']:.2f} on {tuning['sentences']:,} tuning "
        f"sentences, after {tuning['rounds']} round{'s' * (tuning['rounds'] != 1)}"
    )
