import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations, product

import pytest

from fastsmt import InputError
from fastsmt.alignment import TransductionGrammar, align
from fastsmt.alignment._itg import BRACKETING_RULES
from fastsmt.alignment._trees import tree_of_links


def sentence(length):
    return " ".join(map(str, range(length)))


def only_deriving(links, sources, targets):
    """The bracketing grammar with weights of 1, and terminals for just this alignment."""
    rules = [*BRACKETING_RULES, "Link -> x/x", "Source -> x/", "Target -> /x"]
    rules += [f"Link -> {i}/{j}" for i, j in links]
    rules += [f"Source -> {i}/" for i in set(range(sources)) - {i for i, _ in links}]
    rules += [f"Target -> /{j}" for j in set(range(targets)) - {j for _, j in links}]
    return TransductionGrammar(dict.fromkeys(rules, 1), beam=None)


@pytest.mark.parametrize(("length", "allowed"), [(2, 2), (3, 6), (4, 22), (5, 90)])
def test_each_allowed_order_has_one_derivation(length, allowed):
    words = sentence(length)
    derivations = [
        math.exp(only_deriving(list(enumerate(order)), length, length).log_inside(words, words))
        for order in permutations(range(length))
    ]
    assert [count for count in derivations if count] == pytest.approx([1] * allowed)


@pytest.mark.parametrize(("sources", "targets"), [(0, 2), (2, 0), (1, 1), (3, 4), (5, 3)])
def test_each_alignment_with_empty_words_has_one_derivation(sources, targets):
    source, target = sentence(sources), sentence(targets)
    for size in range(min(sources, targets) + 1):
        for sides in product(
            combinations(range(sources), size), permutations(range(targets), size)
        ):
            links = list(zip(*sides, strict=True))
            grammar = only_deriving(links, sources, targets)
            assert grammar.log_inside(source, target) == pytest.approx(0, abs=1e-9)
            parse = grammar.parse(source, target)
            assert parse.links == links
            assert parse.tree == tree_of_links(links, source.split(), target.split())


def random_rules(seed):
    generator = random.Random(seed)
    bodies = [f"{a}{x} {y}{b}" for a, b in ("[]", "<>") for x in "SX" for y in "SX"]
    bodies += ["a/a", "a/b", "b/a", "b/b", "a/", "b/", "/a", "/b"]
    rules = [f"{parent} -> {body}" for parent in "SX" for body in bodies] + ["S -> X"]
    return {rule: generator.random() / len(bodies) for rule in rules}


def enumerate_derivations(rules, source, target):
    """Each derivation, as the rules that it uses."""

    @cache
    def derive(symbol, source, target):
        found = []
        for rule in rules:
            parent, body = rule.split(" -> ")
            if parent != symbol:
                continue
            if body == f"{source}/{target}":
                found.append((rule,))
            elif body == "X":
                found += [(rule, *rest) for rest in derive("X", source, target)]
            elif body[0] in "[<":
                for i, j in product(range(len(source) + 1), range(len(target) + 1)):
                    parts = (target[:j], target[j:])[:: 1 if body[0] == "[" else -1]
                    if source[:i] + parts[0] and source[i:] + parts[1]:
                        lefts = derive(body[1], source[:i], parts[0])
                        rights = derive(body[3], source[i:], parts[1])
                        found += [(rule, *left, *right) for left, right in product(lefts, rights)]
        return found

    return derive("S", source, target)


@pytest.mark.parametrize(("source", "target"), [("ab", "b"), ("a", "ba"), ("", "aab"), ("b", "a")])
def test_inside_viterbi_and_counts_equal_enumeration(source, target):
    rules = random_rules(len(source))
    derivations = enumerate_derivations(rules, source, target)
    weights = [math.prod(rules[rule] for rule in derivation) for derivation in derivations]
    grammar, pair = TransductionGrammar(rules, beam=None), (" ".join(source), " ".join(target))
    assert grammar.log_inside(*pair) == pytest.approx(math.log(sum(weights)))
    assert grammar.parse(*pair).log_score == pytest.approx(math.log(max(weights)))

    counts = dict.fromkeys(rules, 0)
    for derivation, weight in zip(derivations, weights, strict=True):
        for rule in derivation:
            counts[rule] += weight
    totals = {s: sum(count for rule, count in counts.items() if rule[0] == s) for s in "SX"}
    grammar.reestimate([pair], iterations=1)
    assert grammar.rules == pytest.approx({rule: counts[rule] / totals[rule[0]] for rule in rules})


def test_likelihood_never_falls():
    generator = random.Random(0)
    sides = [" ".join(generator.choices("ab", k=generator.randint(1, 5))) for _ in range(21)]
    likelihoods = TransductionGrammar(random_rules(0), beam=None).reestimate(
        pairwise(sides), iterations=9
    )
    assert all(later > earlier for earlier, later in pairwise(likelihoods))


def test_a_narrow_beam_widens_until_it_finds_the_parse():
    rules = {"S -> [X S]": 1, "S -> b/b": 1, "X -> a/a": 1e-3, "Y -> a/a": 1, "Y -> [Y Y]": 1}
    words = "a " * 20 + "b"
    parse = TransductionGrammar(rules, beam=1).parse(words, words)
    assert parse.links == [(i, i) for i in range(21)]


def test_tree_notation():
    rules = {"S -> [D N]": 1, "N -> <N N>": 1, "D -> le/ε": 1, "N -> a\\/b/x": 1, "N -> [/y": 1}
    grammar = TransductionGrammar(rules)
    assert grammar.parse("le a/b [", "y x").tree == r"[ le/ε < a\/b/x \[/y > ]"
    assert grammar.parse("le a/b [", "y z") is None


@pytest.mark.parametrize(
    "rules", [{"S": 1}, {"S -> /": 1}, {"S -> [A B]": 1}, {"S -> S": 1}, {"S -> a/b": -1}, {}]
)
def test_bad_grammars_are_refused(rules):
    with pytest.raises(InputError):
        TransductionGrammar(rules)


def test_aligns_long_and_empty_pairs_alike_on_any_threads():
    generator = random.Random(0)
    source = [" ".join(map(str, generator.sample(range(50), 6))) for _ in range(200)]
    target = [" ".join(reversed(line.split())) for line in source]
    long = " ".join(source[:50])
    source, target = [*source, long, "", "1 2", ""], [*target, long, "1", "", ""]
    links = align(source, target, method="itg", threads=1)
    assert links == align(source, target, method="itg", threads=3)
    assert links[:200] == [[(i, 5 - i) for i in range(6)]] * 200
    assert len(set(links[200]) & {(i, i) for i in range(300)}) > 290
    assert links[201:] == [[], [], []]


def test_underflow_loses_no_parse():
    grammar, words = TransductionGrammar({"S -> [X S]": 1e-9, "S -> X": 1, "X -> a/": 1}), "a " * 99
    assert grammar.parse(words, "").tree == "[ " + "a/ε " * 99 + "]"


def test_a_saved_grammar_writes_trees_with_unknown_words(cli, tmp_path):
    old, new, saved, trees = (tmp_path / name for name in ("old", "new", "saved", "trees"))
    old.write_text("chat\tcat\nnoir\tblack\nchat noir\tblack cat\n" * 5)
    new.write_text("chat noir\tblack cat\nchat gris\tcat\nun\tone\n")
    cli("align", old, "--method", "itg", "--save", saved)
    cli("align", new, "--load", saved, "--trees", trees)
    assert trees.read_text("utf-8").splitlines() == [
        "< chat/cat noir/black >",
        "[ chat/cat gris/ε ]",
        "[ un/ε ε/one ]",
    ]


@pytest.mark.parametrize(
    "links", [[(0, 1), (1, 3), (2, 0), (3, 2)], [(0, 0), (0, 1)], [(0, 0), (1, 0)]]
)
def test_other_links_have_no_tree(links):
    with pytest.raises(InputError, match="no bilingual tree"):
        tree_of_links(links, "abcd", "abcd")
