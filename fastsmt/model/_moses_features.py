"""From the [feature] and [weight] sections of moses.ini to features."""

from collections import Counter
from typing import Any, NamedTuple

from _fastsmt.lm.table import NgramTable
from _fastsmt.support.errors import InputError
from fastsmt.decoding._features import DEFAULT_TABLE_LIMIT, KINDS, Feature, with_weights
from fastsmt.lm import LanguageModel
from fastsmt.model._moses_ini import (
    NO_FACTORS,
    NO_LATTICES,
    NO_SYNTAX,
    USE_TEXT_TABLE,
    Entry,
    Sections,
    is_on,
    read_weights,
    words_of,
)
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._reordering import parse_reordering_type, stored_positions


class FeatureType(NamedTuple):
    """What the first word of a [feature] line stands for."""

    kind: str  # a key of KINDS
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    stateful: bool = False  # Moses prints these first


_FACTORS = ("input-factor", "output-factor")
_LM_ARGUMENTS = ("factor", "order", "oov-feature")
# Of each kind, the first is what an export writes.
TYPES = {
    "PhraseDictionaryMemory": FeatureType(
        "phrase-table", ("path", "num-features"), (*_FACTORS, "table-limit", "cache-size")
    ),
    "LexicalReordering": FeatureType("reordering", ("path", "type"), _FACTORS, stateful=True),
    "Distortion": FeatureType("distortion", stateful=True),
    "KENLM": FeatureType("lm", ("path",), (*_LM_ARGUMENTS, "lazyken", "load"), stateful=True),
    "SRILM": FeatureType("lm", ("path",), _LM_ARGUMENTS, stateful=True),
    "IRSTLM": FeatureType("lm", ("path",), _LM_ARGUMENTS, stateful=True),
    "WordPenalty": FeatureType("word-count"),
    "PhrasePenalty": FeatureType("phrase-count"),
    "UnknownWordPenalty": FeatureType("unknown-words"),
}
_COMMON_ARGUMENTS = ("name", "num-features", "tuneable", "filterable", "verbosity")
_BINARY_TABLE = f"it is a binary table, so use PhraseDictionaryMemory and {USE_TEXT_TABLE}"
_REFUSED_TYPES = {
    **dict.fromkeys(
        (
            "PhraseDictionaryBinary",
            "PhraseDictionaryCompact",
            "PhraseDictionaryOnDisk",
            "ProbingPT",
        ),
        _BINARY_TABLE,
    ),
    **dict.fromkeys(("RuleTable", "PhraseDictionaryScope3"), NO_SYNTAX),
    "Generation": NO_FACTORS,
    "InputFeature": NO_LATTICES,
}


class _Line(NamedTuple):
    """A line of [feature], taken apart."""

    entry: Entry
    type_name: str
    name: str
    arguments: dict[str, Entry]

    @property
    def kind(self) -> str:
        return TYPES[self.type_name].kind


def outline_features(sections: Sections, ini: str) -> list[Feature]:
    """The features without their tables, in the order in which Moses prints them.

    `ini` is the name for messages.
    """
    lines = _parse_lines(sections.get("feature", []))
    if not (tables := [line for line in lines if line.kind == "phrase-table"]):
        raise InputError(f"{ini} names no phrase table: add a PhraseDictionaryMemory to [feature]")
    _check_mapping(sections.get("mapping", []), tables)
    weights = _overwritten(read_weights(sections.get("weight", [])), sections)
    for name in sorted(weights.keys() - {line.name for line in lines}):
        known = ", ".join(line.name for line in lines)
        raise weights[name][0].error(f"{name} is not a feature: the features are {known}")
    return [_without_part(line, weights.get(line.name), sections) for line in lines]


def read_features(
    sections: Sections, ini: str, encoding: str | None, threads: int | None
) -> list[Feature]:
    """The same features, with their tables and language models."""
    # All that is quick to check is checked before the large files are read.
    features = outline_features(sections, ini)
    lines = _parse_lines(sections["feature"])
    by_kind = {line.kind: line for line in lines}
    paths = {line.name: line.arguments["path"].path() for line in lines if "path" in line.arguments}
    parts: dict[str, Any] = {}
    for line in lines:
        if line.kind == "phrase-table":
            parts[line.name] = _read_table(
                line, by_kind.get("reordering"), paths, encoding, threads
            )
        elif line.kind == "lm":
            parts[line.name] = _read_language_model(line, paths[line.name], encoding, threads)
    return [
        Feature(each.name, each.kind, each.weights, parts.get(each.name), each.options)
        for each in features
    ]


def _check_mapping(steps: list[Entry], tables: list[_Line]) -> None:
    """Each table must have a path of its own, so that a phrase comes from one or another."""
    for number, step in enumerate(steps):
        words = step.text.split()
        if number >= len(tables) or words not in (
            [str(number), "T", str(number)],
            ["T", "0"] * (not number),
        ):
            advice = "give each phrase table one path (0 T 0, 1 T 1...), and no generation step"
            raise step.refusal(f"[mapping] {step.text}", advice)
    if len(tables) > (used := max(len(steps), 1)):
        raise tables[used].entry.error(f"a second table needs a line in [mapping]: {used} T {used}")


def _overwritten(weights: dict[str, list[Entry]], sections: Sections) -> dict[str, list[Entry]]:
    """The weights after [weight-overwrite], in which `x` keeps a weight as it was."""
    words = words_of(sections, "weight-overwrite")
    line = [words[0].with_text(" ".join(word.text for word in words))] if words else []
    changed = read_weights(line)
    for name, values in changed.items():
        for index, old in enumerate(weights.get(name, [])[: len(values)]):
            if values[index].text == "x":
                values[index] = old
    return weights | changed


def _parse_lines(entries: list[Entry]) -> list[_Line]:
    lines: list[_Line] = []
    unnamed: Counter[str] = Counter()
    for entry in entries:
        type_name, arguments = _parse_line(entry)
        name = arguments["name"].text if "name" in arguments else f"{type_name}{unnamed[type_name]}"
        unnamed[type_name] += "name" not in arguments
        line = _Line(entry, type_name, name, arguments)
        if line.kind not in ("lm", "phrase-table") and any(
            other.kind == line.kind for other in lines
        ):
            raise entry.refusal(f"a second {type_name}", "keep one")
        if any(other.name == name for other in lines):
            raise entry.error(f"two features are named {name}")
        lines.append(line)
    return sorted(lines, key=lambda line: not TYPES[line.type_name].stateful)


def _parse_line(entry: Entry) -> tuple[str, dict[str, Entry]]:
    type_name, *words = (word.text for word in entry.words())
    if type_name not in TYPES:
        advice = _REFUSED_TYPES.get(type_name, f"the features are {', '.join(TYPES)}")
        raise entry.refusal(f"the feature {type_name}", advice)
    arguments = {}
    for word in words:
        key, _, value = word.partition("=")
        if not value or key in arguments:
            raise entry.error(f"expected key=value, with each key once and no spaces, not {word!r}")
        arguments[key] = entry.with_text(value)
        _check_argument(type_name, key, arguments[key])
    for key in TYPES[type_name].required:
        if key not in arguments:
            raise entry.error(f"{type_name} needs {key}=")
    return type_name, arguments


def _check_argument(type_name: str, key: str, value: Entry) -> None:
    feature_type, what = TYPES[type_name], f"{key}={value.text} on {type_name}"
    if key.endswith("factor") and value.text != "0":
        raise value.refusal(what, NO_FACTORS)
    if (
        key not in (*_COMMON_ARGUMENTS, *feature_type.required, *feature_type.optional)
        or (key == "oov-feature" and value.boolean())
        or (key == "tuneable" and value.boolean() != KINDS[feature_type.kind].tuned)
    ):
        raise value.refusal(what)


def _without_part(line: _Line, weights: list[Entry] | None, sections: Sections) -> Feature:
    options: dict[str, Any] = {}
    if line.kind == "phrase-table":
        limit = line.arguments.get("table-limit", line.entry.with_text(str(DEFAULT_TABLE_LIMIT)))
        options["limit"] = limit.integer_within("table-limit", 0)
    if line.kind == "distortion" and is_on(sections, "early-distortion-cost"):
        options["early"] = True
    feature = Feature(line.name, line.kind, (1.0,) * _size(line), None, options)
    if weights is None:
        if KINDS[line.kind].tuned:
            line.entry.warn(f"{line.name} has no weights, so it gets 1, as in Moses")
        return feature
    if len(weights) != len(feature.weights):
        raise weights[0].error(f"{line.name} takes {_size(line)} weights, not {len(weights)}")
    values = [weight.number() for weight in weights]
    with weights[0].blamed():
        return with_weights([feature], {line.name: values})[0]


def _size(line: _Line) -> int:
    """The number of scores that a feature has."""
    if line.kind == "phrase-table":
        return line.arguments["num-features"].integer_within("num-features", 1, 1000)
    if line.kind == "reordering":
        with line.entry.blamed():
            return len(stored_positions(parse_reordering_type(line.arguments["type"].text).name))
    return 1


def _read_table(
    line: _Line,
    other: _Line | None,
    paths: dict[str, str],
    encoding: str | None,
    threads: int | None,
) -> PhraseTable:
    """With the scores of the reordering table `other`, which serves every phrase table."""
    reordering: dict[str, Any] = {}
    if other:
        reordering["reordering_table"] = paths[other.name]
        reordering["reordering_type"] = other.arguments["type"].text
    table = PhraseTable.read(paths[line.name], **reordering, encoding=encoding, threads=threads)
    if table.score_count != _size(line):
        raise line.entry.error(
            f"{line.name} is said to have {_size(line)} scores, "
            f"but {paths[line.name]} has {table.score_count}"
        )
    return table


def _read_language_model(
    line: _Line, path: str, encoding: str | None, threads: int | None
) -> LanguageModel:
    model = LanguageModel.load(path, encoding=encoding, threads=threads)
    if line.type_name == "KENLM" or "order" not in line.arguments:
        return model
    # KenLM goes by the file, but SRILM and IRSTLM use no n-gram longer than `order`.
    order, table = line.arguments["order"].integer_within("order", 1), model._table
    return LanguageModel(NgramTable(table.vocabulary, table.entries[:order], table.counts[:order]))
