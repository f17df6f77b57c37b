"""What an apostrophe is in a corpus: the sign of a clitic, a quotation mark, or a letter."""

from collections import Counter, defaultdict
from itertools import pairwise

from _fastsmt.text.casing import Respellings
from _fastsmt.text.lines import Lines
from fastsmt._support._api import lazy_pattern

_APOSTROPHES = "'’"
_MOST_CLITICS = 12  # that nine in ten words with an apostrophe have, where it is no letter
_EDGE = lazy_pattern(r"(?<![\w'’])(['’‘])(?=[^\W\d])|(?<=[^\W\d])['’](?![\w'’])")
_CLOSING_QUOTE = lazy_pattern(r"[^\w\s]['’](?!\w)")
_LINES_LOOKED_AT = 20_000


def learn_apostrophes(counts: dict[str, int], *, clitics: bool = True) -> Respellings:
    """The clitics, and the usual apostrophe for them and for the words that stay whole."""
    uses: Counter[str] = Counter()
    for word in _with_apostrophes(counts):
        uses["’" if "’" in word else "'"] += counts[word]
    usual = max(_APOSTROPHES, key=uses.__getitem__)
    words = [word.replace("’", "'") for word in _with_apostrophes(counts)]
    return Respellings.from_dict(
        {
            cased.replace("'", apostrophe): cased.replace("'", usual)
            for word in [*(_find_clitics(words, counts) if clitics else ()), *words]
            for cased in (word, word[0].upper() + word[1:], word.upper())
            for apostrophe in _APOSTROPHES
        }
    )


def has_clitics(counts: dict[str, int]) -> bool:
    """Whether apostrophes inside words join pieces, as in l'eau, and are not letters, as in ka'a.

    Clitics are few and each has many hosts; or else the hosts are also words on their own.
    """
    hosts = _hosts([word.replace("’", "'") for word in _with_apostrophes(counts)])
    sizes = sorted(map(len, hosts.values()), reverse=True)
    alone = sum(host in counts for each in hosts.values() for host in each if len(host) > 2)
    are_few = sum(sizes[:_MOST_CLITICS]) >= 0.9 * sum(sizes) >= 1.8 * len(sizes)
    return bool(sizes) and (are_few or 2 * alone >= sum(sizes))


def ends_words(lines: Lines) -> bool:
    """Whether apostrophes at the edges of words are letters. Quotation marks come in pairs."""
    paired = unpaired = 0
    words = set()
    for line in lines.take(range(min(len(lines), _LINES_LOOKED_AT))):
        if "`" not in line and (edges := list(_EDGE.finditer(line))):
            opening = sum(found[1] is not None for found in edges)
            closing = len(edges) - opening + len(_CLOSING_QUOTE.findall(line))
            if opening == closing and edges[0][1]:
                paired += 1
            else:
                unpaired += 1
                words.add(line[max(edges[0].start() - 2, 0) : edges[0].end() + 2])
    return (
        unpaired > 2 * paired
        and len(words) > 1
        and 200 * unpaired > min(len(lines), _LINES_LOOKED_AT)
    )


def _with_apostrophes(counts: dict[str, int]) -> list[str]:
    return [word for word in counts if ("'" in word or "’" in word) and any(map(str.isalnum, word))]


def _hosts(words: list[str]) -> dict[str, set[str]]:
    """What each would-be clitic leans on. They are on the side that has fewer different pieces."""
    before: defaultdict[str, set[str]] = defaultdict(set)
    behind: defaultdict[str, set[str]] = defaultdict(set)
    for word in words:
        for left, right in pairwise(word.split("'")):
            before[left.lower() + "'"].add(right)
            behind["'" + right.lower()].add(left)
    return min(behind, before, key=len)


def _find_clitics(words: list[str], counts: dict[str, int]) -> list[str]:
    """The pieces that keep their apostrophe when cut off: l' and qu', or 's and 't.

    A piece with one host that is no word itself, as in aujourd'hui, is not a clitic.
    """
    return [
        clitic
        for clitic, hosts in _hosts(words).items()
        if len({host.lower() for host in hosts}) > 1 or any(host in counts for host in hosts)
    ]
