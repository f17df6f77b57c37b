"""TER as a metric, with Tercom's ways of preparing text."""

import re
from dataclasses import dataclass

from _fastsmt.metrics.edits import ErrorRateFormula
from _fastsmt.metrics.ter import ShiftDistance
from _fastsmt.metrics.tokenizers import tokenize_13a
from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt.metrics._error_rates import ErrorRate

# Patterns are left for `re` to compile on first use, since wide ranges would slow every import.
_PUNCTUATION = '.,?:;!"()'
_ASIAN_PUNCTUATION = (
    "\u3001\u3002\u3008-\u3011\u3014-\u301f\u30fb"
    "\uff01\uff02\uff08\uff09\uff0c\uff0e\uff1a\uff1b\uff1f\uff61-\uff65"
)
_IDEOGRAPHS = "\u2e80-\u2eff\u31c0-\u31ef\u3200-\u4dbf\u4e00-\u9fff\uf900-\ufaff\ufe30-\ufe4f"
# Before a space, or before a symbol, which is about to get one.
_POSSESSIVE = r"'s(?=[ -&(-+/:-@\[-`{-~]|\Z)"


@dataclass(eq=False, repr=False, kw_only=True)
class Ter(ErrorRate):
    """Translation edit rate: WER in which moving a phrase is one edit. It equals sacrebleu's.

    Lower is better. The options are sacrebleu's, and all are off by default:

    - `case_sensitive`: keep case, which TER otherwise ignores.
    - `normalized`: undo XML escapes, and split off ASCII punctuation and `'s`.
    - `no_punct`: remove the characters `.,?:;!"()`.
    - `asian_support`: `normalized` also splits off Chinese characters and Asian punctuation, and
      `no_punct` also removes that punctuation.

    A `tokenizer` other than `none` runs after those steps. If the references have no words at
    all, the score is 100, or 0 if the hypotheses have none either.

    The search is greedy and has sacrebleu's limits: phrases of up to 10 words, matched up to 50
    positions away, 1,000 shifts tried for a sentence, and an edit distance within 25 words of the
    diagonal. So whole documents on one line can get a higher TER than WER.

    Counts: the edits to the nearest reference, and the mean length of the sentence's references.
    """

    name = "ter"
    label = "TER"
    chunk_size = 512
    distance = ShiftDistance
    formula = sentence_formula = ErrorRateFormula(capped=True)

    normalized: bool = False
    no_punct: bool = False
    asian_support: bool = False
    case_sensitive: bool = False

    def __post_init__(self) -> None:
        if self.lowercase and self.case_sensitive:
            raise InputError("lowercase and case_sensitive contradict each other; give only one")
        self.lowercase = not self.case_sensitive
        super().__post_init__()
        if self.normalized:
            # sacrebleu prepares references twice, and the second time splits `it's.` further.
            self.references = list(map(self._tokenize_all, self.references))

    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        return {
            "tok": "tercom" if self.tokenizer == "none" else f"tercom+{self.tokenizer}",
            "norm": "yes" if self.normalized else "no",
            "punct": "no" if self.no_punct else "yes",
            "asian": "yes" if self.asian_support else "no",
        }

    def split(self, lines: Lines) -> Lines:
        split = split_as_tercom(lines, self.normalized, self.no_punct, self.asian_support)
        return super().split(split)


def split_as_tercom(lines: Lines, normalized: bool, no_punct: bool, asian_support: bool) -> Lines:
    """Apply those options of `Ter`. Tokens may be left with any white space between them."""
    if normalized:
        lines = tokenize_13a(Lines.from_strings(map(_prepare_for_13a, lines)))
        if asian_support:
            lines = _substitute(f"[{_IDEOGRAPHS}{_ASIAN_PUNCTUATION}]", r" \g<0> ", lines)
    if no_punct:
        asian = _ASIAN_PUNCTUATION if asian_support else ""
        lines = _substitute(f"[{_PUNCTUATION}{asian}]", "", lines)
    return lines


def _prepare_for_13a(line: str) -> str:
    """Do what Tercom does beyond mteval-v13a, and hide from that what Tercom would keep."""
    line = line.rstrip().replace("\n-", "").replace("\n", " ").replace("<skipped>", "< skipped>")
    return re.sub(_POSSESSIVE, " 's", line) if "'s" in line else line


def _substitute(pattern: str, replacement: str, lines: Lines) -> Lines:
    substitute = re.compile(pattern).sub
    return Lines.from_strings(substitute(replacement, line) for line in lines)
