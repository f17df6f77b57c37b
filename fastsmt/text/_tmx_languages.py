"""Which of a translation memory's language tags make up the source, and which the target."""

from collections import Counter
from collections.abc import Sequence

from _fastsmt.support.errors import InputError
from fastsmt.text._rows import Choice, warn


def normalize(tag: str) -> str:
    return tag.strip().lower().replace("_", "-")


def choose_tags(
    found: Counter[str], source_language: str, name: str, choice: Choice
) -> list[list[str]]:
    """The tags of each side, the best first. `found` counts the units that have each tag."""
    wanted = [normalize(code) for code in choice.languages or _guess(list(found), source_language)]
    sides = [_matching(code, list(found), wanted) for code in wanted]
    if choice.inherits_languages and not all(sides):  # a model of en-US can learn from en-GB
        wanted = [
            code if tags else _primary(code) for code, tags in zip(wanted, sides, strict=True)
        ]
        sides = [_matching(code, list(found), wanted) for code in wanted]
    if len(sides) != 2 or not all(sides) or set(sides[0]) & set(sides[1]):
        lacking = [code for code, tags in zip(wanted, sides, strict=True) if not tags]
        raise InputError(
            f"{name} has the languages {', '.join(found) or '(none)'}"
            + f", and not {' or '.join(lacking)}" * bool(lacking)
            + ": choose two with --languages SRC TGT"
        )
    for code, tags in zip(wanted, sides, strict=True):
        if len(tags) > 1:
            listed = " and ".join(f"{tag} ({found[tag]:,})" for tag in tags)
            warn(
                f"{name}: {code} takes the segments in {listed} as one language; to take only "
                "one of them, name it in --languages SRC TGT"
            )
    return sides


def code_of(tags: Sequence[str]) -> str:
    """The code that stands for these tags of one language."""
    return tags[0] if len(tags) == 1 else _primary(tags[0])


def _primary(tag: str) -> str:
    return tag.partition("-")[0]


def _guess(found: list[str], source_language: str) -> list[str]:
    """The languages, the source first. Regions count only if nothing else differs."""
    languages = list(dict.fromkeys(map(_primary, found)))
    if len(languages) == 1:
        return sorted(found, key=lambda tag: tag != source_language)
    return sorted(languages, key=lambda language: language != _primary(source_language))


def _matching(code: str, found: list[str], wanted: Sequence[str]) -> list[str]:
    """`en` also takes `en-GB`. `en-US` never does, and takes plain `en` only for want of itself."""
    free = [tag for tag in found if tag not in wanted]
    if "-" in code and code in found:
        return [code]
    narrower = [tag for tag in free if tag.startswith(f"{code}-")]
    wider = [tag for tag in free if code.startswith(f"{tag}-")]
    return [code] * (code in found) + narrower or wider
