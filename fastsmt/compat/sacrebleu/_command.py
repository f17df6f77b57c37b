"""The sacrebleu command, from its parsed flags to its output."""

from argparse import Namespace
from typing import Any

from _fastsmt.support.errors import InputError
from fastsmt._support._api import check_integer
from fastsmt.compat.sacrebleu._output import format_one_system, format_systems
from fastsmt.compat.sacrebleu.metrics import METRICS
from fastsmt.compat.sacrebleu.metrics.base import Metric
from fastsmt.compat.sacrebleu.significance import PairedTest
from fastsmt.metrics._api import read_hypotheses
from fastsmt.text._api import check_same_length, path_name

Systems = dict[str, list[str]]


def run_sacrebleu(flags: Namespace) -> str:
    """What sacrebleu would print."""
    check_integer("--width", flags.width, 0, 100)
    references = _read_references(flags)
    systems = _read_systems(flags)
    _check_mode(flags, len(systems))
    for name, lines in systems.items():
        source = path_name(name if flags.input else "-")
        for path, reference in zip(flags.refs, references, strict=False):
            check_same_length(source, len(lines), path_name(path), len(reference))
    names = dict.fromkeys(flags.metrics if _is_paired(flags) else sorted(flags.metrics))
    metrics = {name: _make_metric(name, references, flags) for name in names}
    if _is_paired(flags):
        return _test_systems(systems, metrics, flags)
    if len(systems) > 1:
        return _score_systems(systems, metrics, flags)
    [lines] = systems.values()
    if flags.sentence_level:
        return _score_sentences(lines, metrics[flags.metrics[0]], flags)
    return _score_system(lines, metrics, flags)


def _is_paired(flags: Namespace) -> bool:
    return bool(flags.paired_bs or flags.paired_ar)


def _check_mode(flags: Namespace, system_count: int) -> None:
    if flags.sentence_level and (system_count > 1 or len(flags.metrics) > 1 or flags.confidence):
        raise InputError("--sentence-level takes one system, one metric and no --confidence")
    if _is_paired(flags) and system_count < 2:
        raise InputError("a paired test needs two or more systems; name them after -i")
    if flags.confidence and system_count > 1:
        raise InputError("--confidence takes one system; for several, use --paired-bs")


def _read(path: str, flags: Namespace) -> list[str]:
    return [line.rstrip() for line in read_hypotheses(path, flags.encoding)[1]]


def _columns(path: str, rows: list[list[str]], count: int) -> list[list[str]]:
    for number, row in enumerate(rows, 1):
        if len(row) != count:
            raise InputError(
                f"{path_name(path)}, line {number}: expected {count} tab-separated "
                f"column{'s' * (count != 1)}, but found {len(row)}"
            )
    return [list(column) for column in zip(*rows, strict=True)]


def _read_references(flags: Namespace) -> list[list[str]]:
    count = check_integer("--num-refs", flags.num_refs, 1)
    if count == 1:
        return [_read(path, flags) for path in flags.refs]
    if len(flags.refs) > 1:
        raise InputError("--num-refs takes one reference file, with a column for each reference")
    [path] = flags.refs
    return _columns(path, [line.split("\t", count - 1) for line in _read(path, flags)], count)


def _read_systems(flags: Namespace) -> Systems:
    if not flags.input:
        rows = [[field.rstrip() for field in line.split("\t")] for line in _read("-", flags)]
        columns = enumerate(_columns("-", rows, len(rows[0])), 0 if _is_paired(flags) else 1)
        return {f"System {number}" if number else "Baseline": lines for number, lines in columns}
    systems = {}
    for path in flags.input:
        if path not in systems:
            systems[path] = _read(path, flags)
        elif not (_is_paired(flags) and path == flags.input[0]):  # A glob may repeat the baseline.
            raise InputError(f"{path} is named twice after -i")
    return systems


def _make_metric(name: str, references: list[list[str]], flags: Namespace) -> Metric[Any]:
    options = {
        key.removeprefix(f"{name}_"): value
        for key, value in vars(flags).items()
        if key.startswith(f"{name}_")
    }
    if name == "bleu":
        options["effective_order"] = flags.sentence_level
        options["trg_lang"] = [*flags.language_pair.split("-"), ""][1]
    metric: Metric[Any] = METRICS[name.upper()](references=references, **options)
    return metric


def _score_sentences(lines: list[str], metric: Metric[Any], flags: Namespace) -> str:
    signature = metric.get_signature().format(flags.short)
    scores = map(metric._compute_score_from_stats, metric._count(lines, None))
    return "\n".join(score.format(flags.width, flags.score_only, signature) for score in scores)


def _score_system(lines: list[str], metrics: dict[str, Metric[Any]], flags: Namespace) -> str:
    is_json = flags.format == "json"
    printed = []
    for metric in metrics.values():
        score = metric.corpus_score(lines, None, flags.confidence_n if flags.confidence else 1)
        signature = metric.get_signature().format(flags.short and not is_json)
        printed.append(score.format(flags.width, flags.score_only, signature, is_json))
    return format_one_system(printed, flags)


def _score_systems(systems: Systems, metrics: dict[str, Metric[Any]], flags: Namespace) -> str:
    signatures, columns = {}, {"System": list(systems)}
    for metric in metrics.values():
        scores = [metric.corpus_score(lines, None) for lines in systems.values()]
        signatures[scores[0].name] = metric.get_signature()
        columns[scores[0].name] = [score.format(flags.width, score_only=True) for score in scores]
    return format_systems(signatures, columns, flags)


def _test_systems(systems: Systems, metrics: dict[str, Metric[Any]], flags: Namespace) -> str:
    (name, baseline), *others = systems.items()
    named = [(f"Baseline: {name}" if flags.input else name, baseline), *others]
    kind, samples = ("bs", flags.paired_bs_n) if flags.paired_bs else ("ar", flags.paired_ar_n)
    return format_systems(*PairedTest(named, metrics, None, kind, samples)(), flags)
