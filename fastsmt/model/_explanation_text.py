"""An explanation as plain text."""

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


def as_text(report: Report) -> str:
    return "\n".join(printable(line).rstrip() for line in _text_lines(report))


def _text_lines(report: Report) -> Iterator[str]:
    yield from (report.source, report.text)
    for note in report.notes:
        yield from ("", note)

    yield from ("", HEADINGS.unsure)
    unsure = [(number, each) for number, each in enumerate(report.phrases, 1) if each.doubt]
    for number, phrase in unsure:
        yield from (_pair(number, phrase), f"     {phrase.doubt}")
    if not unsure:
        yield f"  {NOTHING_UNSURE}"

    if report.runners_up:
        yield from ("", HEADINGS.others)
    for other in report.runners_up:
        yield from (f"  {other.text}", f"     {report.main_weakness(other)}")

    yield from ("", HEADINGS.phrases)
    for number, phrase in enumerate(report.phrases, 1):
        yield _pair(number, phrase)
        yield from (f"     {line}" for line in _evidence(phrase) if line)

    yield from ("", HEADINGS.score)
    yield from _arithmetic(report)


def _pair(number: int, phrase: PhraseReport) -> str:
    return f"{number:3}. {phrase.source} -> {phrase.target}"


def _evidence(phrase: PhraseReport) -> Iterator[str]:
    yield from (phrase.note, phrase.record())
    if phrase.alternatives:
        others = (f"{each.text} ({percentage(each.share)})" for each in phrase.alternatives)
        yield f"Also translated as: {' | '.join(others)}"
    for source, target, learned in phrase.quotes:
        yield f"{'learned' if learned else 'trained'}: {_bracketed(source)}"
        yield f"         {_bracketed(target)}"


def _arithmetic(report: Report) -> Iterator[str]:
    shares, width = report.feature_shares(), max(map(len, report.descriptions.values()))
    for name, amount in report.contributions.items():
        share = f"{shares[name]:6.0%}" if name in shares else ""
        yield f"  {report.descriptions[name]:{width}}{amount:+10.3f}{share}"
    yield f"  {'total':{width}}{report.score:+10.3f}"
    if report.runners_up:
        yield from ("", HEADINGS.gaps)
    for other in report.runners_up:
        yield f"{other.score - report.score:+9.3f}  {other.text}"
        yield f"{'':11}{report.main_differences(other)}"


def _bracketed(marked: Marked) -> str:
    return f"{marked.before}[{marked.phrase}]{marked.after}"
