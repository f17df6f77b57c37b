"""The metrics, by name."""

from dataclasses import fields
from typing import Any

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_flag
from fastsmt.metrics._blend import Blend, EvenBlend
from fastsmt.metrics._bleu import Bleu
from fastsmt.metrics._chrf import Chrf, ChrfPlusPlus
from fastsmt.metrics._error_rates import Per, Ser, Wer
from fastsmt.metrics._metric import Metric
from fastsmt.metrics._nist import Nist
from fastsmt.metrics._ter import Ter

_CLASSES: list[type[Metric]] = [
    Bleu,
    Chrf,
    ChrfPlusPlus,
    Ter,
    Wer,
    Per,
    Ser,
    Nist,
    Blend,
    EvenBlend,
]
METRICS = {metric.name: metric for metric in _CLASSES}


def prepare_metric(
    name: str,
    references: list[Lines],
    *,
    tokenizer: str | None,
    lowercase: bool,
    threads: int,
    **options: Any,
) -> Metric:
    """The metric `name`, ready to count hypotheses against `references`."""
    metric = METRICS[check_choice("metric", name, METRICS)]
    _check_options(metric, options)
    lowercase = check_flag("lowercase", lowercase)
    if not references or not len(references[0]):
        raise InputError("the references are empty; give one for each sentence")
    if tokenizer is not None:
        options["tokenizer"] = tokenizer
    return metric(references, lowercase=lowercase, threads=threads, **options)


def _check_options(metric: type[Metric], options: dict[str, Any]) -> None:
    types = {each.name: each.type for each in fields(metric) if each.init}
    known = sorted(types.keys() - {"references", "threads"})
    for option, value in options.items():
        if option not in known:
            raise InputError(f"{metric.name} has no option {option!r}; it takes {', '.join(known)}")
        if types[option] in (bool, bool | None) and value is not None:
            check_flag(option, value)
