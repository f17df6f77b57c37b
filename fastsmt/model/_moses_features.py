"""From the [feature] and [weight] sections of moses.ini to features."""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

from _fastsmt.lm.table import NgramTable
from _fastsmt.support.errors import InputError
from fastsmt.decoding._api import (
    DEFAULT_TABLE_LIMIT,
    Distortion,
    Feature,
    Fluency,
    PhrasePenalty,
    Reordering,
    TranslationModel,
    UnknownWordPenalty,
    WordPenalty,
    check_weights,
)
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
from fastsmt.phrases._api import parse_reordering_type, stored_positions


class FeatureType(NamedTuple):
    """What the first word of a [feature] line stands for."""

    feature: type[Feature]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    stateful: bool = False  # Moses prints these first


_FACTORS = ("input-factor", "output-factor")
_LM_ARGUMENTS = ("factor", "order", "oov-feature")
TYPES = {
    "PhraseDictionaryMemory": FeatureType(
        TranslationModel, ("path", "num-features"), (*_FACTORS, "table-limit", "cache-size")
    ),
    "LexicalReordering": FeatureType(Reordering, ("path", "type"), _FACTORS, stateful=True),
    "Distortion": FeatureType(Distortion, stateful=True),
    "KENLM": FeatureType(Fluency, ("path",), (*_LM_ARGUMENTS, "lazyken", "load"), stateful=True),
    "SRILM": FeatureType(Fluency, ("path",), _LM_ARGUMENTS, stateful=True),
    "IRSTLM": FeatureType(Fluency, ("path",), _LM_ARGUMENTS, stateful=True),
    "WordPenalty": FeatureType(WordPenalty),
    "PhrasePenalty": FeatureType(PhrasePenalty),
    "UnknownWordPenalty": FeatureType(UnknownWordPenalty),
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
    def feature(self) -> type[Feature]:
        return TYPES[self.type_name].feature


class Outline(NamedTuple):
    """A feature without its table or model."""

    feature: type[Feature]
    name: str
    weights: tuple[float, ...]
    options: dict[str, Any]


def outline_features(sections: Sections, ini: str) -> list[Outline]:
    """In the order in which Moses prints them. `ini` is the name for messages."""
    lines = _parse_lines(sections.get("feature", []))
    if not (tables := [line for line in lines if line.feature is TranslationModel]):
        raise InputError(f"{ini} names no phrase table: add a PhraseDictionaryMemory to [feature]")
    _check_mapping(sections.get("mapping", []), tables)
    weights = _overwritten(read_weights(sections.get("weight", [])), sections)
    for name in sorted(weights.keys() - {line.name for line in lines}):
        known = ", ".join(line.name for line in lines)
        raise weights[name][0].error(f"{name} is not a feature: the features are {known}")
    return [
        Outline(
            line.feature,
            line.name,
            _weights(line, weights.get(line.name)),
            _options(line, sections),
        )
        for line in lines
    ]


def read_features(
    sections: Sections, ini: str, encoding: str | None, threads: int | None
) -> tuple[Feature, ...]:
    """The same features, with their tables and language models."""
    # All that is quick to check is checked before the large files are read.
    outlines = outline_features(sections, ini)
    lines = _parse_lines(sections["feature"])
    reordering = next((line for line in lines if line.feature is Reordering), None)
    paths = {line.name: line.arguments["path"].path() for line in lines if "path" in line.arguments}

    def read_part(line: _Line, part_type: type) -> object:
        if part_type is PhraseTable:
            return _read_table(line, reordering, paths, encoding, threads)
        return _read_language_model(line, paths[line.name], encoding, threads)

    return tuple(
        feature.restore(name, weights, options, partial(read_part, line))
        for line, (feature, name, weights, options) in zip(lines, outlines, strict=True)
    )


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
        if not line.feature.repeatable and any(other.feature is line.feature for other in lines):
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
        or (key == "tuneable" and value.boolean() != feature_type.feature.tuned)
    ):
        raise value.refusal(what)


def _options(line: _Line, sections: Sections) -> dict[str, Any]:
    if line.feature is TranslationModel:
        limit = line.arguments.get("table-limit", line.entry.with_text(str(DEFAULT_TABLE_LIMIT)))
        return {"limit": limit.integer_within("table-limit", 0)}
    return {"early": is_on(sections, "early-distortion-cost")} if line.feature is Distortion else {}


def _weights(line: _Line, weights: list[Entry] | None) -> tuple[float, ...]:
    size = _size(line)
    if weights is None:
        if line.feature.tuned:
            line.entry.warn(f"{line.name} has no weights, so it gets 1, as in Moses")
        return (1.0,) * size
    if len(weights) != size:
        raise weights[0].error(f"{line.name} takes {size} weights, not {len(weights)}")
    values = [weight.number() for weight in weights]
    with weights[0].blamed():
        return check_weights(line.name, values)


def _size(line: _Line) -> int:
    """The number of scores that a feature has."""
    if line.feature is TranslationModel:
        return line.arguments["num-features"].integer_within("num-features", 1, 1000)
    if line.feature is Reordering:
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
    if (order := line.arguments["order"].integer_within("order", 1)) >= model.order:
        return model
    table = model._exact_table(1)
    return LanguageModel(NgramTable(table.vocabulary, table.entries[:order], table.counts[:order]))
