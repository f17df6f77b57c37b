"""A user's own inversion transduction grammar."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.biparser import EMPTY, word_pair_keys
from _fastsmt.support.errors import ArgumentTypeError, InputError
from fastsmt._support._api import check_integer, check_number, check_threads
from fastsmt.alignment._biparsing import (
    Branch,
    NumberedGrammar,
    Pair,
    children_first,
    links_of,
    read_branch,
)
from fastsmt.alignment._trees import EMPTY_SPELLING, tree_of_derivation

_BEAM = 100


class Biparse(NamedTuple):
    """A pair's best derivation: its `tree`, its `links`, and its weight's natural `log_score`."""

    tree: str
    links: list[tuple[int, int]]
    log_score: float


class _Terminal(NamedTuple):
    source: int
    target: int
    parent: str


class TransductionGrammar:
    """A weighted inversion transduction grammar (Wu 1997).

    `rules` maps each rule to its weight. A rule is straight, "A -> [B C]"; inverted, "A -> <B C>";
    unary, "A -> B"; or terminal, "A -> chat/cat", where one word may be empty: "A -> le/ε" or
    "A -> le/". Derivations begin with the symbol `start`. Sentences are strings of words with
    spaces between them.

    For each total length, parsing keeps `beam` spans and one more for each word of the pair.
    With `beam=None` it is exact, and takes time in the sixth power of the sentence length.
    """

    def __init__(
        self, rules: Mapping[str, float], *, start: str = "S", beam: int | None = _BEAM
    ) -> None:
        if not isinstance(rules, Mapping) or not all(isinstance(rule, str) for rule in rules):
            raise ArgumentTypeError('rules must be a dictionary such as {"S -> [A B]": 0.5}')
        if not isinstance(start, str):
            raise ArgumentTypeError(f"start must be the name of a symbol, not {start!r}")
        self._beam = 0 if beam is None else check_integer("beam", beam, 1)
        self._source_words: dict[str, int] = {}
        self._target_words: dict[str, int] = {}
        texts: dict[Branch | _Terminal, str] = {}
        for text in rules:
            earlier = texts.setdefault(read_branch(text) or self._read_terminal(text), text)
            if earlier != text:
                raise InputError(f"{earlier!r} and {text!r} are the same rule; keep one")
        branches = children_first([rule for rule in texts if isinstance(rule, Branch)])
        terminals = sorted(rule for rule in texts if isinstance(rule, _Terminal))
        symbols = list(dict.fromkeys([start, *(rule.parent for rule in texts)]))
        used = {start, *(child for rule in branches for child in (rule.left, rule.right))}
        if missing := used - {rule.parent for rule in texts}:
            raise InputError(f"no rule rewrites the symbol {min(missing, key=str)}; add one")
        self._texts = [texts[rule] for rule in branches] + [texts[rule] for rule in terminals]
        weights = [check_number(f"the weight of {text!r}", rules[text], 0) for text in self._texts]
        self._grammar = NumberedGrammar(
            symbols,
            branches,
            word_pair_keys(
                [rule.source for rule in terminals], [rule.target for rule in terminals]
            ),
            np.array([symbols.index(rule.parent) for rule in terminals], np.int32),
            np.array(weights),
        )

    @property
    def rules(self) -> dict[str, float]:
        """A copy of the rules with their present weights."""
        return dict(zip(self._texts, self._grammar.weights.tolist(), strict=True))

    def parse(self, source: str, target: str) -> Biparse | None:
        """The best derivation of the sentences `source` and `target`, or None if they have none."""
        derivation, log_score = self._grammar.parse(self._encode(source, target), self._beam)
        if not derivation:
            return None
        tree = tree_of_derivation(derivation, source.split(), target.split())
        return Biparse(tree, links_of(derivation), log_score)

    def log_inside(self, source: str, target: str) -> float:
        """The natural log of the summed weight of all derivations of `source` and `target`.

        It is -inf if they have none.
        """
        return self._grammar.chart(self._encode(source, target), self._beam).log_score

    def reestimate(
        self, pairs: Iterable[tuple[str, str]], *, iterations: int = 5, threads: int | None = None
    ) -> list[float]:
        """Change the weights by `iterations` of EM on `pairs` of a source and a target sentence.

        Returns the log likelihood before each iteration.
        """
        iterations, threads = check_integer("iterations", iterations, 1), check_threads(threads)
        encoded = [self._encode(source, target) for source, target in _check_pairs(pairs)]
        likelihoods = []
        for _ in range(iterations):
            counts, scores = self._grammar.expect(encoded, self._beam, threads)
            if np.isinf(scores).any():
                raise InputError(f"pair {scores.argmin() + 1} has no parse; add rules or remove it")
            self._grammar = self._grammar.estimate(counts)
            likelihoods.append(float(scores.sum()))
        return likelihoods

    def _read_terminal(self, rule: str) -> _Terminal:
        parent, _, body = (part.strip() for part in rule.partition("->"))
        words = [word.replace("\n", "/") for word in body.replace("\\/", "\n").split("/")]
        if parent.isidentifier() and len(words) == 2 and len(body.split()) == 1:
            source, target = (
                EMPTY if word in ("", EMPTY_SPELLING) else known.setdefault(word, len(known))
                for word, known in zip(words, (self._source_words, self._target_words), strict=True)
            )
            if (source, target) != (EMPTY, EMPTY):
                return _Terminal(source, target, parent)
        raise InputError(
            f"cannot read the rule {rule!r}; write A -> [B C], A -> <B C>, A -> B or A -> x/y"
        )

    def _encode(self, source: str, target: str) -> Pair:
        return _number_words(source, self._source_words), _number_words(target, self._target_words)


def _check_pairs(pairs: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    listed = list(pairs) if isinstance(pairs, Iterable) else [pairs]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in listed):
        raise ArgumentTypeError('pairs must be a list such as [("le chat", "the cat"), ...]')
    return listed


def _number_words(sentence: str, known: Mapping[str, int]) -> NDArray[np.int32]:
    if not isinstance(sentence, str):
        raise ArgumentTypeError(f"a sentence must be a string, not {sentence!r}")
    return np.array([known.get(word, len(known)) for word in sentence.split()], np.int32)
