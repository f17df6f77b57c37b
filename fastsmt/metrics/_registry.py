"""The metrics, by name."""

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_choice
from fastsmt.metrics._bleu import Bleu
from fastsmt.metrics._metric import Metric

METRICS: dict[str, type[Metric]] = {metric.name: metric for metric in [Bleu]}


def prepare_metric(
    name: str, references: list[Lines], *, tokenizer: str | None, lowercase: bool, threads: int
) -> Metric:
    """The metric `name`, ready to count hypotheses against `references`."""
    metric = METRICS[check_choice("metric", name, METRICS)]
    if not references or not len(references[0]):
        raise InputError("the references are empty; give one for each sentence")
    return metric(references, tokenizer=tokenizer, lowercase=lowercase, threads=threads)
