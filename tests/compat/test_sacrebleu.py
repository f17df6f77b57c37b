import inspect
import io
import itertools
import json
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fastsmt import ArgumentTypeError, InputError, InputWarning
from fastsmt.compat import sacrebleu as ours
from fastsmt.compat.sacrebleu.metrics import METRICS

theirs = pytest.importorskip("sacrebleu")

WORDS = [
    "the",
    "The",
    "cat",
    "sat,",
    "on",
    "a",
    "mat.",
    "3.5",
    "(猫)",
    "É",
    "it's",
    "&amp;",
    "x-\n",
]
SETTINGS = [
    ("BLEU", {}),
    ("BLEU", {"lowercase": True, "tokenize": "intl", "effective_order": True}),
    ("BLEU", {"smooth_method": "add-k", "tokenize": "char", "max_ngram_order": 6}),
    ("BLEU", {"smooth_method": "add-k", "smooth_value": 0.5, "tokenize": "none"}),
    ("BLEU", {"smooth_method": "floor", "trg_lang": "zh", "max_ngram_order": 2}),
    ("BLEU", {"smooth_method": "none"}),
    ("CHRF", {}),
    ("CHRF", {"word_order": 2, "beta": 1, "lowercase": True}),
    ("CHRF", {"char_order": 3, "whitespace": True, "eps_smoothing": True}),
    ("TER", {}),
    ("TER", {"normalized": True, "asian_support": True}),
    ("TER", {"no_punct": True, "case_sensitive": True}),
]


def text(seed, shortest=0):
    choose = random.Random(seed)
    return [" ".join(choose.choices(WORDS, k=choose.randint(shortest, 12))) for _ in range(30)]


HYPOTHESES = text(0)
REFERENCES = [text(1), text(2)]
RAGGED = [*REFERENCES, [line if index % 3 else None for index, line in enumerate(text(3))]]


def as_theirs(printed):
    return str(printed).replace(ours.__version__, theirs.__version__)


def assert_same(score, expected):
    assert type(score).__name__ == type(expected).__name__
    assert vars(score).keys() == vars(expected).keys()
    for field, value in vars(expected).items():
        wanted = value if isinstance(value, str) else pytest.approx(value, rel=1e-12)
        assert getattr(score, field) == wanted, field
    assert str(score) == str(expected)


@pytest.mark.parametrize("references", [REFERENCES, RAGGED])
@pytest.mark.parametrize(("name", "options"), SETTINGS)
def test_classes_equal_sacrebleu(name, options, references):
    metric, peer = (getattr(side, name)(**options) for side in (ours, theirs))
    assert_same(*(each.corpus_score(HYPOTHESES, references) for each in (metric, peer)))
    for short in (False, True):
        assert as_theirs(metric.get_signature().format(short)) == peer.get_signature().format(short)
    for hypothesis, *texts in zip(HYPOTHESES, *references, strict=True):
        assert_same(*(each.sentence_score(hypothesis, texts) for each in (metric, peer)))


@pytest.mark.parametrize("name", [name for name in ours.__all__ if name != "__version__"])
def test_arguments_are_sacrebleus(name):
    def arguments(side):
        parameters = inspect.signature(getattr(side, name)).parameters.values()
        return [(each.name, each.default, each.kind) for each in parameters]

    assert arguments(ours) == arguments(theirs)


@pytest.mark.parametrize("name", [name for name in ours.__all__ if name[0].islower()])
def test_functions_equal_sacrebleu(name):
    texts = (HYPOTHESES, REFERENCES) if "corpus" in name else ("a cat sat", ["the cat sat", "a"])
    assert_same(getattr(ours, name)(*texts), getattr(theirs, name)(*texts))


@pytest.mark.parametrize("method", ours.BLEU.SMOOTH_DEFAULTS)
@pytest.mark.parametrize("matches", [[4, 2, 0, 0], [0, 0, 0, 0]])
def test_compute_bleu(method, matches):
    assert_same(
        *(side.BLEU.compute_bleu([*matches], [5, 4, 3, 2], 5, 7, method) for side in (ours, theirs))
    )


@pytest.mark.parametrize("name", METRICS)
def test_cached_references_survive_pickling_and_threads(name):
    metric = pickle.loads(pickle.dumps(METRICS[name](references=RAGGED)))
    systems = [text(seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        scores = list(pool.map(lambda lines: metric.corpus_score(lines, None), systems))
    for lines, score in zip(systems, pickle.loads(pickle.dumps(scores)), strict=True):
        assert_same(score, METRICS[name]().corpus_score(lines, RAGGED))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ours.corpus_bleu(["a", "b"], [["a"]]), InputError, "has 2 lines"),
        (lambda: ours.corpus_bleu(["a"], ["a"]), ArgumentTypeError, "must be a list"),
        (lambda: ours.corpus_ter([], [[]]), InputError, "empty"),
        (lambda: ours.corpus_chrf(["a"], [[None]]), InputError, "sentence 1"),
        (lambda: ours.sentence_bleu("a", "a"), ArgumentTypeError, "must be a list"),
        (lambda: ours.BLEU(tokenize="14a"), InputError, "14a"),
        (lambda: ours.TER().corpus_score(["a"], None), InputError, "give references"),
        (lambda: ours.CHRF().get_signature(), InputError, "score something first"),
        (lambda: ours.DATASETS, AttributeError, "does not provide sacrebleu.DATASETS"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_tokenised_input_gets_a_warning():
    with pytest.warns(InputWarning, match="tokenised"):
        ours.corpus_bleu(["a ."] * 100, [["a."] * 100])


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["ref", "ref2", "one", "system_2", "three"]):
        lines = [line.replace("\n", "") + "\n" for line in text(seed, shortest=1)]
        (tmp_path / name).write_text("".join(lines), encoding="utf-8")
    (tmp_path / "both").write_text("the cat sat on a\ta cat sat on\n" * 30)
    (tmp_path / "short").write_text("a\n")


@pytest.fixture
def outputs(files, cli, monkeypatch):
    """Our output and sacrebleu's, with the file `both` as standard input."""

    def run(flags):
        command = [sys.executable, "-m", "sacrebleu", *flags.split()]
        given = Path("both").read_bytes()
        monkeypatch.setenv("PYTHONUTF8", "1")
        expected = subprocess.run(command, input=given, capture_output=True, check=True).stdout
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given)))
        return as_theirs(cli("sacrebleu", *flags.split()).out), expected.decode().replace("\r", "")

    return run


@pytest.mark.parametrize(
    "flags",
    [
        "ref -i one",
        "ref ref2 -i one -m ter chrf bleu -w 3 --chrf-word-order 2 --ter-normalized",
        "ref -i one -m bleu chrf ter -f text --short -lc -tok intl -s floor -sv 0.2",
        "ref -i one -m bleu chrf -b -l en-zh",
        "both -nr 2 -i one -sl",
        "ref -i one -sl -m ter -b -w 4",
        "ref -i one -m bleu ter --confidence",
        "ref -i one -m chrf ter -ci -cin 200 -f text",
        "ref -m bleu chrf",
        "ref -i one system_2 -m bleu ter -f text",
        "ref -i one system_2 -m bleu chrf -f latex",
    ],
)
def test_the_command_prints_what_sacrebleu_prints(outputs, flags):
    printed, expected = outputs(flags)
    assert printed == expected


@pytest.mark.parametrize("test", ["--paired-bs -pbsn 300", "--paired-ar -parn 300"])
def test_paired_tests_print_sacrebleus_table_and_signatures(outputs, test):
    def without_notes(printed):
        return printed.split(" - ")[0], printed.split("Metric signatures")[1]

    printed, expected = outputs(f"ref -i one system_2 one three -m chrf bleu -f text {test}")
    assert without_notes(printed) == without_notes(expected)


def test_a_paired_test_as_json(files, cli):
    baseline, rival = json.loads(cli("sacrebleu", "ref", "-i", "one", "ref", "-pbs").out)
    assert (baseline["system"], baseline["BLEU"]["p_value"]) == ("Baseline: one", None)
    assert rival["BLEU"] == pytest.approx({"score": 100, "p_value": 1 / 1001, "mean": 100, "ci": 0})


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-t wmt22 -l de-en", "--test-set is not supported"),
        ("--list", "--list is not supported"),
        ("ref -i one -tok 14a", "14a"),
        ("ref -i short", "short has 1 line but ref has 30"),
        ("ref -i one -nr 2", "ref, line 1: expected 2"),
        ("ref -i one -pbs", "two or more systems"),
        ("ref -i one one", "twice"),
        ("ref -i one three -sl", "one system"),
    ],
)
def test_the_command_refuses_by_name(files, cli, flags, message):
    outcome = cli("sacrebleu", *flags.split())
    assert outcome.status == 1
    assert message in outcome.err


def random_lines(count):
    pieces = [*"aB1.,-'( \t\n\xa0\u3000中。é€«", "'s", "&amp;", "<skipped>", "  "]
    generator = random.Random(0)
    return ["".join(generator.choices(pieces, k=number % 14)) for number in range(count)]


@pytest.mark.parametrize("name", ["13a", "intl", "zh", "char", "none"])
def test_tokenizers_and_sentence_bleu_equal_sacrebleu(name):
    mine, real = (
        package.BLEU(True, tokenize=name, effective_order=True) for package in (ours, theirs)
    )
    assert type(mine.tokenizer).__name__ == type(real.tokenizer).__name__
    assert mine.tokenizer.signature() == real.tokenizer.signature()
    for line in random_lines(1000):
        assert mine.tokenizer(line) == real.tokenizer(line), repr(line)
        arguments = line, [line[2:], line[:-3].upper()]
        assert str(mine.sentence_score(*arguments)) == str(real.sentence_score(*arguments))
    assert mine.get_signature().info["nrefs"] == 2


@pytest.mark.parametrize("options", list(itertools.product([False, True], repeat=4)))
def test_the_tokenizer_of_ter_equals_sacrebleus(options):
    mine, real = ours.TER(*options).tokenizer, theirs.TER(*options).tokenizer
    for line in random_lines(300):
        assert mine(line) == real(line), repr(line)
