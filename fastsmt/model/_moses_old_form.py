"""Rewrites the older [ttable-file] and [weight-t] form of moses.ini as [feature] and [weight].

Features get the names and the order that Moses gives them. A fifth table score, the constant that
once served as the phrase penalty, stays a table score.
"""

from collections import Counter

from fastsmt.model._moses_ini import NO_SYNTAX, Entry, Sections, words_of

_WEIGHT_SECTIONS = tuple(f"weight-{code}" for code in ("l", "d", "lr", "p", "w", "u", "t"))
OLD_SECTIONS = ("ttable-file", "ttable-limit", "lmodel-file", "distortion-file", *_WEIGHT_SECTIONS)

_LM_TYPES = {0: "SRILM", 1: "IRSTLM", 5: "RANDLM", 8: "KENLM", 9: "KENLM"}
_TABLE_TYPES = {
    0: "PhraseDictionaryMemory",
    1: "PhraseDictionaryBinary",
    2: "PhraseDictionaryOnDisk",
    12: "PhraseDictionaryCompact",
}
_SYNTAX_TABLE = 6


def to_new_form(sections: Sections) -> Sections:
    """The same system without any of the older sections."""
    old = {name: entries for name, entries in sections.items() if name in OLD_SECTIONS}
    if not old:
        return sections
    name, (first, *_) = next(iter(old.items()))
    if "feature" in sections or "weight" in sections:
        raise first.error(
            f"[{name}] is of the older form, and cannot go with [feature] or [weight]"
        )
    rewriter = _Rewriter(old)
    rewriter.add_language_models()
    rewriter.add_reordering()
    rewriter.add_counts(first)
    rewriter.add_tables()
    rewriter.check_all_weights_used()
    return {name: entries for name, entries in sections.items() if name not in old} | rewriter.new


class _Rewriter:
    def __init__(self, old: Sections) -> None:
        self.old = old
        self.new: Sections = {}
        self.unused = {name: words_of(old, name) for name in _WEIGHT_SECTIONS}
        self.numbers: Counter[str] = Counter()

    def add_language_models(self) -> None:
        for entry in self.old.get("lmodel-file", ()):
            code, factor, order, path = _fields(entry, "TYPE FACTOR ORDER PATH")
            if code.integer() not in _LM_TYPES:
                raise entry.refusal(f"language model type {code.text}", "use 8, with an ARPA file")
            arguments = f"factor={factor.text} order={order.text} path={path.text}"
            self.add(entry, _LM_TYPES[code.integer()], arguments, "weight-l")

    def add_reordering(self) -> None:
        """[weight-d] has the weight of distance, then those of lexicalised reordering."""
        if "weight-d" in self.old:
            self.add(self.old["weight-d"][0], "Distortion", "", "weight-d")
        for entry in self.old.get("distortion-file", ()):
            factors, kind, count, path = _fields(entry, "FACTORS TYPE COUNT PATH")
            source, _, target = factors.text.partition("-")
            arguments = (
                f"input-factor={source} output-factor={target or 0} type={kind.text} "
                f"path={path.text}"
            )
            section = "weight-lr" if "weight-lr" in self.old else "weight-d"
            self.add(entry, "LexicalReordering", arguments, section, count.integer())

    def add_counts(self, anywhere: Entry) -> None:
        if "weight-p" in self.old:
            self.add(self.old["weight-p"][0], "PhrasePenalty", "", "weight-p")
        for feature_type, section in (
            ("WordPenalty", "weight-w"),
            ("UnknownWordPenalty", "weight-u"),
        ):
            entry = self.old.get(section, [anywhere])[0]
            self.add(entry, feature_type, "", section, int(section in self.old))

    def add_tables(self) -> None:
        limits = [word.integer() for word in words_of(self.old, "ttable-limit")]
        for number, entry in enumerate(self.old.get("ttable-file", ())):
            own = limits if len(limits) == 1 else limits[number : number + 1]  # one serves all
            limit = "".join(f" table-limit={each}" for each in own)
            if len(entry.words()) == 4:  # the oldest lines have no type
                entry = entry.with_text(f"0 {entry.text}")
            code = entry.words()[0].integer()
            if code not in _TABLE_TYPES:
                advice = NO_SYNTAX if code == _SYNTAX_TABLE else "use 0, with a text table"
                raise entry.refusal(f"phrase table type {code}", advice)
            _, source, target, count, path = _fields(entry, "TYPE FACTORS FACTORS COUNT PATH")
            arguments = (
                f"input-factor={source.text} output-factor={target.text} "
                f"num-features={count.text} path={path.text}{limit}"
            )
            self.add(entry, _TABLE_TYPES[code], arguments, "weight-t", count.integer())

    def add(
        self, entry: Entry, feature_type: str, arguments: str, section: str, count: int = 1
    ) -> None:
        """Add a feature, with the next `count` weights of `section`."""
        name = f"{feature_type}{self.numbers[feature_type]}"
        self.numbers[feature_type] += 1
        weights, self.unused[section] = self.unused[section][:count], self.unused[section][count:]
        if len(weights) != count:
            raise entry.error(
                f"{name} takes {count} weights, and [{section}] has {len(weights)} left"
            )
        self.new.setdefault("feature", []).append(entry.with_text(f"{feature_type} {arguments}"))
        if weights:
            values = " ".join(repr(weight.number()) for weight in weights)
            self.new.setdefault("weight", []).append(weights[0].with_text(f"{name}= {values}"))

    def check_all_weights_used(self) -> None:
        for section, words in self.unused.items():
            if words:
                raise words[0].error(f"[{section}] has more weights than there are scores")


def _fields(entry: Entry, layout: str) -> list[Entry]:
    if len(entry.words()) != len(layout.split()):
        raise entry.error(f"expected {layout}")
    return entry.words()
