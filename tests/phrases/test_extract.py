import itertools
import lzma
import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from _fastsmt.support.errors import Error, InputError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._links import read_links
from fastsmt.phrases import PhraseTable, _extract
from fastsmt.phrases._extract import extract_table


def extract(sources, targets, links, **options):
    source, target = (Corpus.encode(Lines.from_strings(side)) for side in (sources, targets))
    return PhraseTable(extract_table(source, target, read_links(links, source, target), **options))


def spans(length, longest):
    return [
        range(i, j) for i, j in itertools.combinations(range(length + 1), 2) if j - i <= longest
    ]


def phrase(words, span):
    return " ".join(words[span.start : span.stop])


def all_pairs(table, sources):
    """Every pair of the table, found by looking up every phrase of the corpus."""
    phrases = {phrase(s, span) for s in map(str.split, sources) for span in spans(len(s), 33)}
    pairs = {(pair.source, pair.target): pair for p in phrases for pair in table.lookup(p)}
    assert len(pairs) == len(table)
    return pairs


def consistent_spans(source_length, target_length, links, longest, tight):
    """The definition: some link is inside both spans, and no link is inside only one."""
    for source in spans(source_length, longest):
        inside = [(i, j) for i, j in links if i in source]
        for target in spans(target_length, longest) if inside else ():
            if all((i in source) == (j in target) for i, j in links):
                rows, columns = map(set, zip(*inside, strict=True))
                if not tight or (
                    {source[0], source[-1]} <= rows and {target[0], target[-1]} <= columns
                ):
                    yield source, target, inside


def orientation(in_order, swapped):
    return 2 if in_order == swapped else 0 if in_order else 1


def count_slowly(sources, targets, all_links, longest, tight):
    """For each pair, how often it has each set of inner links, and each orientation."""
    inner, orientations = defaultdict(Counter), defaultdict(lambda: np.zeros(6))
    for source, target, links in zip(sources, targets, all_links, strict=True):
        source, target = source.split(), target.split()
        corners = {*links, (-1, -1), (len(source), len(target))}
        for s, t, inside in consistent_spans(len(source), len(target), links, longest, tight):
            key = phrase(source, s), phrase(target, t)
            inner[key][tuple(sorted((i - s.start, j - t.start) for i, j in inside))] += 1
            before = [(i, t.start - 1) in corners for i in (s.start - 1, s.stop)]
            after = [(i, t.stop) in corners for i in (s.stop, s.start - 1)]
            orientations[key][[orientation(*before), 3 + orientation(*after)]] += 1
    return inner, orientations


def lexical_weigher(sources, targets, all_links):
    """lex(target | source) as a function of the two phrases and their links."""
    counts = Counter()
    for source, target, links in zip(sources, targets, all_links, strict=True):
        source, target = source.split(), target.split()
        counts.update((source[i], target[j]) for i, j in links)
        counts.update((w, None) for i, w in enumerate(source) if all(i != k for k, _ in links))
        counts.update((None, w) for j, w in enumerate(target) if all(j != k for _, k in links))
    totals = Counter(given for given, _ in counts.elements())

    def weigh(source, target, links):
        weight = 1
        for j, word in enumerate(target.split()):
            givens = [source.split()[i] for i, k in links if k == j] or [None]
            weight *= sum(counts[given, word] / totals[given] for given in givens) / len(givens)
        return weight

    return weigh


def mirrored(links):
    return [(j, i) for i, j in links]


def random_corpus(rng, sentences, longest, words):
    """Links near the diagonal, with a few anywhere; some sentences are empty or have no links."""
    sources, targets, all_links = [], [], []
    for _ in range(sentences):
        m = rng.randint(0, longest)
        n = max(m + rng.randint(-2, 2), 0)
        links = {(i, min(max(i + rng.randint(-1, 1), 0), n - 1)) for i in range(m) if n}
        links = {link for link in sorted(links) if rng.random() < 0.7}
        links |= {(rng.randrange(m), rng.randrange(n)) for _ in range(rng.randrange(3)) if m and n}
        sources.append(" ".join(rng.choices("abcdefgh"[:words], k=m)))
        targets.append(" ".join(rng.choices("stuvwxyz"[:words], k=n)))
        all_links.append(sorted(links))
    return sources, targets, all_links


def check_against_definition(corpus, longest, tight=False, smoothing="constant", sigma=0.5):
    sources, targets, links = corpus
    table = extract(
        *corpus, max_phrase_length=longest, tight=tight, reordering_smoothing=smoothing, sigma=sigma
    )
    pairs = all_pairs(table, sources)
    inner, orientations = count_slowly(*corpus, longest, tight)
    assert pairs.keys() == inner.keys()

    source_counts, target_counts = Counter(), Counter()
    for (source, target), variants in inner.items():
        source_counts[source] += variants.total()
        target_counts[target] += variants.total()
    forward = lexical_weigher(*corpus)
    backward = lexical_weigher(targets, sources, map(mirrored, links))
    overall = sum(orientations.values()) / max(source_counts.total(), 1)
    for (source, target), pair in pairs.items():
        variants, seen = inner[source, target], orientations[source, target]
        count = variants.total()
        assert pair.counts == (target_counts[target], source_counts[source], count)
        assert variants[pair.links] == max(variants.values())
        if smoothing == "constant":
            reordering = (sigma + seen) / (3 * sigma + count)
        else:
            reordering = (sigma * overall + seen) / (sigma + count)
        expected = (
            count / target_counts[target],
            backward(target, source, mirrored(pair.links)),
            count / source_counts[source],
            forward(source, target, pair.links),
            *reordering,
        )
        for found, wanted in zip(pair.scores + pair.reordering, expected, strict=True):
            assert math.isclose(found, wanted, rel_tol=1e-4, abs_tol=1e-40)


@pytest.mark.parametrize("seed", range(60))
def test_table_equals_the_definition(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(_extract, "_PHRASES_A_SHARD", rng.choice([1, 40, 10_000]))
    check_against_definition(
        random_corpus(rng, rng.randint(1, 25), 8, words=rng.choice([1, 2, 3, 8])),
        longest=rng.choice([1, 2, 3, 7, 32]),
        tight=rng.random() < 0.3,
        smoothing=rng.choice(["constant", "overall"]),
        sigma=rng.choice([0, 0.5, 3]),
    )


def test_phrases_of_the_greatest_length():
    words = " ".join(f"w{i % 5}" for i in range(35))
    links = [(i, i ^ 1) for i in range(34) if i % 11]
    check_against_definition(([words], [words], [links]), longest=32)


def test_orientation_sees_the_middle_link_of_a_word_linked_far_and_wide():
    target = " ".join(f"t{j}" for j in range(45))
    links = [(0, 0), (0, 35), (0, 44), (1, 36), (2, 40)]
    check_against_definition((["a b c"], [target], [links]), longest=3)


def test_koehns_example_has_24_pairs():
    source = "michael geht davon aus , dass er im haus bleibt"
    target = "michael assumes that he will stay in the house"
    links = "0-0 1-1 2-1 3-1 5-2 6-3 7-6 7-7 8-8 9-4 9-5"
    pairs = all_pairs(extract([source], [target], [links], max_phrase_length=32), [source])
    assert len(pairs) == 24
    assert {("geht davon aus ,", "assumes"), (", dass", "that"), (source, target)} <= pairs.keys()


def test_a_phrase_whose_target_is_linked_outside_it_has_no_pair():
    table = extract(
        ["ha ordinato un piatto per bambini"],
        ["did you order a toddler meal"],
        ["0-0 0-1 1-2 2-3 3-5 4-4 5-4"],
    )
    assert [pair.target for pair in table.lookup("ha ordinato un")] == ["did you order a"]
    assert table.lookup("ha ordinato un piatto") == []


@pytest.mark.parametrize("corpus", [([], [], []), ([""], [""], [""]), (["a b"], ["c"], [""])])
def test_no_links_give_an_empty_table(corpus):
    table = extract(*corpus, reordering_smoothing="overall")
    assert len(table) == 0
    assert table.lookup("a") == []


def test_same_bytes_at_any_thread_count_and_sharding(monkeypatch):
    corpus = random_corpus(random.Random(0), 500, 15, words=8)
    results = set()
    for threads, shard, chunk in [(1, 1 << 20, 4096), (2, 1, 1), (3, 700, 7), (4, 7000, 100)]:
        monkeypatch.setattr(_extract, "_PHRASES_A_SHARD", shard)
        monkeypatch.setattr(_extract, "_SENTENCES_A_CHUNK", chunk)
        stored = extract(*corpus, reordering_smoothing="overall", threads=threads)._to_stored()
        results.add((str(stored.settings), *(a.tobytes() for a in stored.arrays.values())))
    assert len(results) == 1


@pytest.mark.parametrize(
    "option",
    [
        {"max_phrase_length": 0},
        {"max_phrase_length": 33},
        {"sigma": -1},
        {"sigma": math.nan},
        {"reordering_smoothing": "none"},
    ],
)
def test_bad_options_are_named(option):
    with pytest.raises(Error, match=next(iter(option))):
        extract(["a"], ["b"], ["0-0"], **option)


def test_links_of_another_corpus_are_refused():
    long, short = (Corpus.encode(Lines.from_strings([line])) for line in ("a b c", "a"))
    with pytest.raises(InputError, match="outside"):
        extract_table(short, short, read_links(["2-2"], long, long))


def read_moses_table(path):
    opener = lzma.open if path.suffix == ".xz" else open
    with opener(path, "rt", encoding="utf-8") as file:
        rows = [line.split(" ||| ") for line in file]
    return [row[:2] for row in rows], np.array([row[2].split() for row in rows], float)


def test_command_agrees_with_moses(cli, reference, tmp_path):
    folder, output = reference / "extract", tmp_path / "new" / "tables"
    corpus = [folder / f"corpus.{suffix}" for suffix in ("fr", "en", "links")]
    outcome = cli("extract", *corpus, "-o", output)
    assert outcome.status == 0
    assert "84,807" in outcome.err

    pairs, scores = read_moses_table(output / "phrase-table")
    moses_pairs, moses_scores = read_moses_table(folder / "phrase-table.xz")
    assert pairs == moses_pairs
    errors = abs(scores / moses_scores - 1)
    assert errors[:, [0, 2]].max() < 1e-4
    assert (errors[:, [1, 3]].max(axis=1) < 5e-3).mean() >= 0.99

    pairs, scores = read_moses_table(output / "reordering-table")
    moses_pairs, moses_scores = read_moses_table(folder / "reordering-table.xz")
    assert pairs == moses_pairs
    np.testing.assert_allclose(scores, moses_scores, rtol=1e-4)


@pytest.fixture
def files(tmp_path):
    for name, text in {"source": "a b c\n", "target": "x y\n", "links": "0-0 1-1\n"}.items():
        (tmp_path / name).write_text(text)
    return [tmp_path / name for name in ("source", "target", "links")]


def test_command_passes_on_its_options(cli, files, tmp_path):
    options = "--tight", "--max-phrase-length", 2, "--reordering-smoothing", "overall", "--sigma", 2
    assert cli("extract", *files, "-o", tmp_path / "out", *options).status == 0
    pairs, scores = read_moses_table(tmp_path / "out" / "reordering-table")
    assert pairs == [["a b", "x y"], ["a", "x"], ["b", "y"]]
    assert scores[1] == pytest.approx([1, 0, 0, 5 / 9, 0, 4 / 9], abs=1e-5)


def test_command_takes_one_file_of_pairs(cli, files, tmp_path):
    (tmp_path / "pairs").write_text("a b c ||| x y\n")
    assert cli("extract", tmp_path / "pairs", files[2], "-o", tmp_path / "one").status == 0
    assert cli("extract", *files, "-o", tmp_path / "two").status == 0
    one, two = ((tmp_path / name / "phrase-table").read_text() for name in ("one", "two"))
    assert one == two
    assert "b c ||| y |||" in one


def test_command_writes_nothing_for_bad_links(cli, files, tmp_path):
    files[2].write_text("0-0 7-7\n")
    outcome = cli("extract", *files, "-o", tmp_path / "out")
    assert outcome.status == 1
    assert "links, line 1" in outcome.err
    assert not (tmp_path / "out").exists()


def test_command_refuses_a_file_as_its_folder(cli, files):
    outcome = cli("extract", *files, "-o", files[0])
    assert outcome.status == 1
    assert str(files[0]) in outcome.err
    assert files[0].read_text() == "a b c\n"
