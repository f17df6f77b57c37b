"""Which model serves which pair of languages, under the codes that clients use for them."""

import functools
from collections.abc import Sequence

from babel import Locale
from babel.core import get_global

from _fastsmt.support.errors import InputError
from fastsmt.server._served import UNNAMED, Served

_SAMPLE = 2000  # characters, to tell a language by
# Babel has several codes for these languages: those of dialects and of libraries, and this one.
_USUAL = (
    "aka ara aym aze bod ces cre cym deu dzo ell est eus fas fra ful grn guj hrv hye iku ipk isl "
    "kat kau kom kon kur lav mkd mlg mon mri msa mya nep nld oji ori orm pus que ron san slk sqi "
    "srd srp swa uzb yid zha zho"
)
_MERGED = {"bih": "bh", "hbs": "sh", "tgl": "tl", "twi": "tw"}  # which Babel counts as others


class Languages:
    def __init__(self, models: Sequence[Served]) -> None:
        self.models = models
        pairs: dict[tuple[str, str], Served] = {}
        for each in models:
            other = pairs.setdefault((standard(each.source), standard(each.target)), each)
            if other is not each:
                raise InputError(
                    f"{other.folder} and {each.folder} both translate {each.source} to "
                    f"{each.target}: name the languages of each, as in de-en={each.folder}"
                )

    def codes(self) -> list[str]:
        return list(
            dict.fromkeys(standard(code) for m in self.models for code in (m.source, m.target))
        )

    def has(self, code: str) -> bool:
        return self._takes_any() or any(_closeness(code, own) for own in self.codes())

    def find(self, source: str, target: str) -> Served | None:
        """`pt` is served by a model of `pt-BR`, and the reverse, if there is none of its own."""
        if self._takes_any():
            return self.models[0]
        fits = {m: _closeness(source, m.source) * _closeness(target, m.target) for m in self.models}
        best = max(fits, key=fits.__getitem__)
        return best if fits[best] else None

    def detect(self, text: str) -> list[tuple[str, float]]:
        """Each language with the percentage of the words that its models know, the best first."""
        shares: dict[str, float] = {}
        for side in (0, 1):
            for each in self.models:
                code = standard((each.source, each.target)[side])
                known = each.known(side, text[:_SAMPLE])
                share = round(100 * sum(known.values()) / max(len(known), 1), 1)
                shares[code] = max(shares.get(code, 0.0), share)
        return sorted(shares.items(), key=lambda item: -item[1])

    def _takes_any(self) -> bool:
        return [(each.source, each.target) for each in self.models] == [UNNAMED]


@functools.lru_cache(1024)
def standard(code: str) -> str:
    """As in `de` or `pt-BR`, from any spelling, and from `deu`."""
    language, *rest = code.replace("_", "-").lower().split("-")
    if language not in UNNAMED:
        language = _two_letters().get(language, language)
    return "-".join(
        [language, *(part.upper() if len(part) == 2 else part.title() for part in rest)]
    )


@functools.cache
def three_letters(code: str) -> str:
    """As Apertium names it: `deu` or `por_BR`."""
    language, *rest = standard(code).split("-")
    found = [long for long, short in _two_letters().items() if short == language] or [language]
    return "_".join([max(found, key=_USUAL.__contains__), *rest])


@functools.cache
def _two_letters() -> dict[str, str]:
    aliases = get_global("language_aliases").items()
    return {long: short for long, short in aliases if (len(long), len(short)) == (3, 2)} | _MERGED


def name_of(code: str) -> str:
    language, *rest = code.split("-")
    name = dict(zip(UNNAMED, ["Source", "Target"], strict=True)).get(language)
    return str(
        name or Locale("en").languages.get(language, language)
    ) + f" ({' '.join(rest)})" * bool(rest)


def _closeness(one: str, other: str) -> int:
    one, other = standard(one), standard(other)
    return 2 if one == other else int(one.partition("-")[0] == other.partition("-")[0])
