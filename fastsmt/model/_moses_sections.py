"""The sections of moses.ini, which are also Moses's flags, by what becomes of them."""

from fastsmt.model._moses_ini import NO_FACTORS, NO_LATTICES, NO_SYNTAX, Sections
from fastsmt.model._moses_old_form import OLD_SECTIONS

# These become part of the model.
_MODEL_SWITCHES = ("drop-unknown", "early-distortion-cost")
_OF_THE_MODEL = (
    *("feature", "weight", "weight-overwrite", "distortion-limit", "max-phrase-length"),
    *("stack", "cube-pruning-pop-limit", "beam-threshold", "max-trans-opt-per-coverage"),
    *_MODEL_SWITCHES,
    *OLD_SECTIONS,
)

# These say what one run reads and prints.
_RUN_SWITCHES = (
    *("show-weights", "report-segmentation", "mark-unknown", "output-hypo-score", "print-id"),
    *("print-alignment-info", "print-alignment-info-in-n-best"),
    *("include-segmentation-in-n-best", "labeled-n-best-list"),
)
OF_ONE_RUN = (
    *("input-file", "xml-input", "n-best-list", "alignment-output-file", "start-translation-id"),
    *("unknown-word-prefix", "unknown-word-suffix"),
    *_RUN_SWITCHES,
)

# These steer the pruning inside Moses's own search, and ours has no counterpart.
_PRUNING_SWITCHES = ("cube-pruning-lazy-scoring", "cube-pruning-deterministic-search")
OF_MOSES_SEARCH = (
    *("stack-diversity", "cube-pruning-diversity", "n-best-factor"),
    *("early-discarding-threshold", "translation-option-threshold"),
    "max-partial-trans-opt",
    *_PRUNING_SWITCHES,
)

# These cannot change a translation.
_IDLE_SWITCHES = ("no-cache", "use-persistent-cache", "minphr-memory", "minlexr-memory")
_WITHOUT_EFFECT = (
    *("threads", "verbose", "description", "factor-delimiter"),
    *("clean-lm-cache", "persistent-cache-size"),
    *_IDLE_SWITCHES,
)

# In these, only the given lines can be honoured, for the given reason.
_FIXED = {
    "input-factors": (("0",), NO_FACTORS),
    "output-factors": (("0",), NO_FACTORS),
    "decoding-graph-backoff": (("0",), "let the tables compete"),
    "inputtype": (("0",), NO_LATTICES),
    "search-algorithm": (("0", "1"), NO_SYNTAX),
    "lmodel-oov-feature": (("0",), "remove it, and its weight"),
    "weight-file": ((), "it weighs Moses's sparse features, so remove it with them and tune again"),
    "sort-word-alignment": (("0",), "remove it"),
    **dict.fromkeys(("generation-file", "weight-generation"), ((), NO_FACTORS)),
    **dict.fromkeys(("weight-i", "input-scores", "link-param-count"), ((), NO_LATTICES)),
    **dict.fromkeys(("non-terminals", "max-chart-span", "unknown-lhs"), ((), NO_SYNTAX)),
}

_KNOWN = {"mapping", *_OF_THE_MODEL, *OF_ONE_RUN, *OF_MOSES_SEARCH, *_WITHOUT_EFFECT, *_FIXED}

# Flags that need no value.
SWITCHES = {*_MODEL_SWITCHES, *_RUN_SWITCHES, *_PRUNING_SWITCHES, *_IDLE_SWITCHES}

LONG_NAMES = {
    "b": "beam-threshold",
    "cbd": "cube-pruning-diversity",
    "cbds": "cube-pruning-deterministic-search",
    "cbls": "cube-pruning-lazy-scoring",
    "cbp": "cube-pruning-pop-limit",
    "d": "weight-d",
    "dl": "distortion-limit",
    "du": "drop-unknown",
    "edc": "early-distortion-cost",
    "edt": "early-discarding-threshold",
    "f": "config",
    "fd": "factor-delimiter",
    "i": "input-file",
    "lm": "weight-l",
    "lr": "weight-lr",
    "mu": "mark-unknown",
    "s": "stack",
    "sd": "stack-diversity",
    "t": "report-segmentation",
    "th": "threads",
    "tm": "weight-t",
    "tot": "translation-option-threshold",
    "u": "weight-u",
    "v": "verbose",
    "w": "weight-w",
    "wf": "weight-file",
    "xi": "xml-input",
}


def is_known(name: str) -> bool:
    return name in _KNOWN


def check_scope(sections: Sections) -> None:
    """Refuse, by name, whatever cannot be honoured."""
    for name, entries in sections.items():
        if name in LONG_NAMES:
            # mert-moses.pl copies the decoder's flags into moses.ini as they were typed.
            if LONG_NAMES[name] not in _WITHOUT_EFFECT:
                entries[0].warn(f"[{name}] has no effect, as in Moses: use [{LONG_NAMES[name]}]")
        elif not is_known(name):
            raise entries[0].refusal(f"the section [{name}]")
        elif name in _FIXED:
            allowed, advice = _FIXED[name]
            for entry in entries:
                if " ".join(entry.text.split()) not in allowed:
                    raise entry.refusal(f"[{name}] {entry.text}", advice)
