"""What the sacrebleu command prints."""

import json
from argparse import Namespace
from collections.abc import Mapping, Sequence

from fastsmt.compat.sacrebleu._tables import latex_table, text_table
from fastsmt.compat.sacrebleu.metrics.base import Signature
from fastsmt.compat.sacrebleu.significance import Result

_SIGNIFICANT = 0.05


def format_one_system(scores: list[str], flags: Namespace) -> str:
    """The printed score of each metric, as a JSON list or lined up at the equals signs."""
    if flags.format == "json" and len(scores) > 1:
        return "[\n" + ",\n".join(scores) + "\n]"
    if flags.format == "json" or flags.score_only:
        return "\n".join(scores)
    column = max(line.index("=") for line in scores)
    return "\n".join(" " * (column - line.index("=")) + line for line in scores)


def format_systems(
    signatures: Mapping[str, Signature],
    columns: Mapping[str, Sequence[str | Result]],
    flags: Namespace,
) -> str:
    """A row for each system. `columns` has their names first, then each metric's results."""
    rows = list(zip(*columns.values(), strict=True))
    if flags.format == "json":
        keys = ["system", *signatures]
        records = [dict(zip(keys, row, strict=True)) for row in rows]
        return json.dumps(records, indent=4, default=vars)
    interval = " (μ ± 95% CI)" if flags.paired_bs else ""
    heading = ["System", *(name + interval for name in signatures)]
    draw = latex_table if flags.format == "latex" else text_table
    lines = [draw([heading, *([_cell(value, flags.width) for value in row] for row in rows)])]
    if flags.paired_bs:
        lines += _test_note(f"bootstrap resampling test with {flags.paired_bs_n} resampling trials")
    if flags.paired_ar:
        lines += _test_note(f"approximate randomization test with {flags.paired_ar_n} trials")
    lines += _title("Metric signatures")
    lines += [f" - {name:<10} {value.format(flags.short)}" for name, value in signatures.items()]
    return "\n".join(lines)


def _cell(value: str | Result, width: int) -> str:
    if isinstance(value, str):
        return value
    text = f"{value.score:.{width}f}"
    if value.mean is not None:
        text += f" ({value.mean:.{width}f} ± {value.ci:.{width}f})"
    if value.p_value is not None:
        text += f"\n(p = {value.p_value:.4f})" + "*" * (value.p_value <= _SIGNIFICANT)
    return text


def _test_note(test: str) -> list[str]:
    return [
        *_title(f"Paired {test}"),
        " - p is how often chance alone would put a system this far from the baseline, either way.",
        f" - * marks a p of {_SIGNIFICANT} or less.",
        "",
    ]


def _title(text: str) -> list[str]:
    return ["-" * len(text), text, "-" * len(text)]
