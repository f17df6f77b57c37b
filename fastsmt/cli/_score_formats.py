"""The ways in which `fastsmt score` prints its results."""

import json

from fastsmt.metrics import Comparison, Score
from fastsmt.metrics._api import METRICS

# A system's file name, the line number or None for the whole file, and the score.
Result = tuple[str, int | None, Score]

SIGNIFICANT = 0.05


def as_json(results: list[Result]) -> str:
    return json.dumps([_as_object(*result) for result in results], indent=2, ensure_ascii=False)


def as_lines(results: list[Result], systems: list[str]) -> str:
    if len(systems) == 1:
        return "\n".join(str(score) for *_, score in results)
    width = max(map(len, systems))
    return "\n".join(f"{system:<{width}}  {score}" for system, _, score in results)


def as_table(systems: list[str], scores: list[list[Score]]) -> str:
    """A row for each system, and a group of columns for each metric."""
    groups = [_pad(["system", *systems], "<")]
    groups += [_metric_columns(column) for column in zip(*scores, strict=True)]
    return "\n".join("   ".join(row).rstrip() for row in zip(*groups, strict=True))


def _metric_columns(scores: tuple[Score, ...]) -> list[str]:
    label = METRICS[scores[0].metric].label
    columns = [_pad([label, *(f"{score.score:.2f}" for score in scores)], ">")]
    if compared := [score for score in scores if isinstance(score, Comparison)]:
        intervals = ["[{:.2f}, {:.2f}]".format(*score.interval) for score in compared]
        columns.append(_pad(["95% interval", *intervals], "<"))
        columns.append(_pad(["p", *(_format_p(score.p_value) for score in compared)], "<"))
    return [" ".join(row) for row in zip(*columns, strict=True)]


def _format_p(p_value: float | None) -> str:
    if p_value is None:
        return ""
    return f"{p_value:.4f}{'*' if p_value < SIGNIFICANT else ' '}"


def _pad(cells: list[str], alignment: str) -> list[str]:
    width = max(map(len, cells))
    return [f"{cell:{alignment}{width}}" for cell in cells]


def _as_object(system: str, line: int | None, score: Score) -> dict[str, object]:
    fields: dict[str, object] = {
        "system": system,
        "metric": score.metric,
        "score": score.score,
        "signature": score.signature,
    }
    if line is not None:
        fields["line"] = line
    if isinstance(score, Comparison):
        fields |= {"interval": score.interval, "p_value": score.p_value}
    return fields
