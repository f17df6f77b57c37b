"""An explanation as HTML: a whole page, or a fragment for a notebook."""

import difflib
import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from fastsmt.model._report import (
    HEADINGS,
    NOTHING_UNSURE,
    Marked,
    PhraseReport,
    Report,
    percentage,
    printable,
)

_STRONG = ("L", "R", "AL")  # the classes of letters that have a direction
_WORDS = re.compile(r"\s*(?:\w+|\S)")  # and marks, each with the space before it
_HUES = (212, 28, 145, 330, 265, 52, 182)

# Every selector starts with `&`, the root's class, so that a notebook's own page is left alone.
_STYLE = """
& {box-sizing:border-box; max-width:62em; margin:0 auto; padding:1.6em 2em; border-radius:12px;
  background:#fff; color:#1d2530; font:15px/1.5 system-ui,sans-serif; overflow-wrap:anywhere}
& .fs-heading {margin:2em 0 .7em; padding-bottom:.3em; border-bottom:1px solid #dde2e9;
  color:#566273; font-size:.8em; font-weight:600; letter-spacing:.07em; text-transform:uppercase}
& [dir] {text-align:start}
& .fs-source {color:#566273; font-size:1.2em}
& .fs-target {font-size:1.6em; font-weight:600}
& .fs-note {margin:.6em 0; padding:.4em .8em; border-radius:6px; background:#fff5d9; color:#5c4400}
& .fs-chips {display:flex; flex-wrap:wrap; align-items:baseline; gap:.35em; margin:.5em 0}
& .fs-chips + .fs-chips {margin-top:.8em; padding-top:.8em; border-top:1px dashed #c5ccd6}
& .fs-chip {padding:.2em .6em; border-radius:6px; background:hsl(var(--hue),75%,90%)}
& .fs-unsure {outline:2px dashed #b3541e; outline-offset:-2px}
& .fs-alternative {padding:0 .5em; border:1px solid #dde2e9; border-radius:6px}
& .fs-choice {margin:.6em 0}
& .fs-changed {font-weight:600; color:#174f9c}
& .fs-number {display:inline-block;
  margin-inline-end:.5em; color:hsl(var(--hue),60%,26%); font-size:.75em}
& .fs-phrase {margin:1em 0; padding:0 1em; border-left:4px solid hsl(var(--hue),60%,62%)}
& .fs-sides {display:grid; grid-template-columns:1fr 1fr; gap:0 1.6em; padding:.25em 0}
& .fs-pair {font-weight:600}
& .fs-example {border-top:1px solid #eef1f5; font-size:.9em}
& mark {padding:0 .15em; border-radius:3px; background:hsl(var(--hue),85%,86%); color:inherit}
& .fs-small {color:#566273; font-size:.85em}
& .fs-row {display:grid; grid-template-columns:minmax(6em,21em) 5em 3.5em 1fr; gap:.8em;
  align-items:center; padding:.1em 0}
& .fs-amount {text-align:right; font-variant-numeric:tabular-nums}
& .fs-bar {height:.7em; border-radius:3px; background:#dd8a6c}
& .fs-gain {background:#4fa783}
& .fs-total {font-weight:600}
& .fs-other {display:grid; grid-template-columns:4.5em 1fr; gap:0 1.2em; margin:.6em 0}
& .fs-other .fs-small {grid-column:2}
""".replace("&", ".fastsmt-explanation")


def as_page(report: Report) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_escape(report.source) or 'Explanation'}</title>\n</head>\n"
        '<body style="margin:0; padding:2vw; background:#eef1f5">\n'
        f"{as_fragment(report)}\n</body>\n</html>\n"
    )


def as_fragment(report: Report) -> str:
    # The last two classes keep a notebook from reading text between dollar signs as a formula.
    root = '<div class="fastsmt-explanation tex2jax_ignore mathjax_ignore" dir="ltr">'
    return "\n".join([root, f"<style>{_STYLE}</style>", *_sections(report), "</div>"])


def _sections(report: Report) -> Iterator[str]:
    directions = _direction(report.source), _direction(report.text)
    yield _div("source", _escape(report.source), directions[0])
    yield _div("target", _escape(report.text), directions[1])
    yield from (_div("note", _escape(note)) for note in report.notes)

    numbered = list(enumerate(report.phrases, 1))
    as_given = sorted(numbered, key=lambda each: each[1].source_span)
    sources = "".join(_chip(at, each.source) for at, each in as_given)
    targets = "".join(_chip(at, each.target, unsure=bool(each.doubt)) for at, each in numbered)
    yield _heading("Phrases and their order")
    yield _div("chips", sources, directions[0])
    yield _div("chips", targets, directions[1])

    yield _heading(HEADINGS.unsure)
    unsure = [(number, phrase) for number, phrase in numbered if phrase.doubt]
    for number, phrase in unsure:
        yield _block(number, phrase, directions, _div("text", _escape(phrase.doubt)))
    if not unsure:
        yield _div("text", NOTHING_UNSURE)

    if report.runners_up:
        yield _heading(HEADINGS.others)
    for other in report.runners_up:
        text = _div("text", _mark_changes(report.text, other.text), directions[1])
        yield _div("choice", text + _div("small", _escape(report.main_weakness(other))))

    yield _heading(HEADINGS.phrases)
    for number, phrase in numbered:
        yield _block(number, phrase, directions, "".join(_evidence_rows(phrase, directions)))

    yield _heading(HEADINGS.score)
    yield from _score_rows(report)
    if report.runners_up:
        yield _heading(HEADINGS.gaps)
    for other in report.runners_up:
        gap = _div("amount", f"{other.score - report.score:+.3f}")
        text = _div("text", _escape(other.text), directions[1])
        yield _div("other", gap + text + _div("small", _escape(report.main_differences(other))))


def _score_rows(report: Report) -> Iterator[str]:
    shares = report.feature_shares()
    for name, amount in report.contributions.items():
        cells = _div("text", _escape(report.descriptions[name])) + _div("amount", f"{amount:+.3f}")
        if name in shares:
            width, gain = shares[name] / max(shares.values()), " fs-gain" * (amount > 0)
            cells += _div("amount small", f"{shares[name]:.0%}")
            cells += f'<div class="fs-bar{gain}" style="width:{width:.1%}"></div>'
        yield _div("row", cells)
    yield _div("row total", _div("text", "total") + _div("amount", f"{report.score:+.3f}"))


def _block(number: int, phrase: PhraseReport, directions: tuple[str, str], rows: str) -> str:
    sides = _sides(_number(number) + _escape(phrase.source), _escape(phrase.target), directions)
    return f'<div class="fs-phrase" {_hue(number)}>{_div("sides pair", sides)}{rows}</div>'


def _evidence_rows(phrase: PhraseReport, directions: tuple[str, str]) -> Iterator[str]:
    if phrase.note:
        yield _div("note", _escape(phrase.note))
    if record := phrase.record():
        yield _div("small", _escape(record))
    if phrase.alternatives:
        others = "".join(
            f'<span class="fs-alternative"><span dir="{directions[1]}">{_escape(text)}</span> '
            f'<span class="fs-small">{percentage(share)}</span></span>'
            for text, share, _ in phrase.alternatives
        )
        yield _div("chips", _div("small", "Also translated as") + others)
    for source, target, learned in phrase.quotes:
        label = _div("small", "Learned since training") if learned else ""
        yield _div("sides example", _sides(_mark(source), _mark(target), directions) + label)


def _sides(source: str, target: str, directions: tuple[str, str]) -> str:
    return _div("text", source, directions[0]) + _div("text", target, directions[1])


def _mark_changes(best: str, other: str) -> str:
    """The other translation, with the words in bold that the best does not have there."""
    old, new = _WORDS.findall(best), _WORDS.findall(other)
    runs = (
        (change, _escape("".join(new[start:end])))
        for change, _, _, start, end in difflib.SequenceMatcher(None, old, new).get_opcodes()
    )
    return "".join(
        text if change == "equal" else f'<span class="fs-changed">{text}</span>'
        for change, text in runs
    )


def _div(classes: str, markup: str, direction: str = "") -> str:
    names = " ".join(f"fs-{name}" for name in classes.split())
    attribute = f' dir="{direction}"' if direction else ""
    return f'<div class="{names}"{attribute}>{markup}</div>'


def _heading(title: str) -> str:
    return f'<div class="fs-heading" role="heading" aria-level="2">{title}</div>'


def _chip(number: int, text: str, *, unsure: bool = False) -> str:
    classes = "fs-chip fs-unsure" if unsure else "fs-chip"
    return f'<span class="{classes}" {_hue(number)}>{_number(number)}{_escape(text)}</span>'


def _number(number: int) -> str:
    return f'<span class="fs-number">{number}</span>'


def _hue(number: int) -> str:
    return f'style="--hue:{_HUES[(number - 1) % len(_HUES)]}"'


def _mark(marked: Marked) -> str:
    return "{}<mark>{}</mark>{}".format(*map(_escape, marked))


def _escape(text: str) -> str:
    return html.escape(printable(text))


def _direction(text: str) -> str:
    """That of most words. Browsers go by the first letter, which may be of a foreign name."""
    counts = Counter(
        next((kind for kind in map(unicodedata.bidirectional, word) if kind in _STRONG), "")
        for word in text.split()
    )
    return "rtl" if counts["R"] + counts["AL"] >= max(counts["L"], 1) else "ltr"
