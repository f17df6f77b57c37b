"""An explanation as plain text."""

from collections.abc import Iterator

from fastsmt.model._report import Marked, Report, main_reasons, printable


def as_text(report: Report) -> str:
    return "\n".join(printable(line).rstrip() for line in _text_lines(report))


def _text_lines(report: Report) -> Iterator[str]:
    yield from (report.source, report.text)
    for note in report.notes:
        yield from ("", note)
    yield from ("", "Phrases, in the order of the translation")
    for number, (segment, note, examples) in enumerate(report.phrases, 1):
        start, end = segment.source_span
        place = f"word {end}" if end == start + 1 else f"words {start + 1}-{end}"
        yield f"{number:3}. {segment.source} -> {segment.target}  ({place})"
        if note:
            yield f"     {note}"
        for source, target, learned in examples:
            yield f"     {'learned' if learned else 'trained'}: {_bracketed(source)}"
            yield f"              {_bracketed(target)}"
    yield from ("", f"Score {report.score:.3f}, by feature")
    shares = report.feature_shares()
    for name, amount in report.contributions.items():
        yield f"  {name:22}{amount:+10.3f}" + (f"{shares[name]:6.0%}" if name in shares else "")
    if report.runners_up:
        yield from ("", "Runners-up, and what sets them apart")
    for other in report.runners_up:
        yield f"{other.score - report.score:+9.3f}  {other.text}"
        yield f"{'':11}{main_reasons(other)}"


def _bracketed(marked: Marked) -> str:
    return f"{marked.before} [{marked.phrase}] {marked.after}".strip()
