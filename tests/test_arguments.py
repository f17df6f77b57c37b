"""Every public function and method refuses wrong arguments with one of our errors."""

import inspect
import math
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import fastsmt
from fastsmt import alignment, decoding, lm, metrics, model, phrases, text, tuning
from fastsmt.alignment import Aligner, TransductionGrammar
from fastsmt.cli._demo import PHRASEBOOK
from fastsmt.compat import install
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel, mix
from fastsmt.model import export_moses, import_moses
from fastsmt.phrases import PhraseTable
from fastsmt.text import Tokenizer
from model_helpers import write_system

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

SOURCES, TARGETS = ["la maison", "la maison bleue"], ["the house", "the blue house"]
LINKS = [[(0, 0), (1, 1)], [(0, 0), (1, 2), (2, 1)]]
HYPOTHESES, FEATURES = [["the house", "a"], ["the blue house"]], [[1, 2], [2, 1], [0, 1]]

# Wrong values by kind. `object()` is tried everywhere, and so is None unless it is allowed.
COUNT = [-2, 1.5, "3", True, math.nan, 2**70, [1], np.array([1, 2])]
NUMBER = [-1, math.nan, "1", True, 1j, 10**400, [1.0], np.array([1.0, 2.0])]
FLAG = ["no", 2, math.nan, [], np.array([1, 2])]
STRING = [5, b"la", ["la"], np.array(["la", "le"])]
CHOICE = [5, b"la", ["la"], "nonsense", "\0"]
PATH = [987, 1.5, b"name", ["name"], "", "a\0b", "/dev/null/name"]
SENTENCES = [5, b"la", [5, 6], [None, None], [b"a", b"b"], [[["a"]]], np.zeros(2)]
TEXT = [*SENTENCES, "no such file", "a\0b", ["\ud800", "a"], {"a", "b"}]
WORD_LINKS = [
    *(5, "no such file", [5, 6], [[0, 0], [1, 1]], [[(0,)], []], [[(0, 0, 0)], []], [None, None]),
    *([[(value, 0)], []] for value in (-1, 0.5, "0", None, math.nan, 2**32, 2**70)),
]
VECTOR = [
    *(5, "ab", [], [1], [1, 2, 3], [[1, 2]], [[1], [1, 2]], ["a", "b"], [None, 1], {"a": 1}),
    *([value, 1] for value in (math.nan, math.inf, 1j, 10**400)),
    np.array([1j, 1]),
]
WEIGHTS = [5, [1.0], {"none": 1}, {5: 1}, *({"LM0": value} for value in VECTOR[4:] + NUMBER[1:6])]
GLOSSARY = [5, "no such file", {"la": 5}, {5: "la"}, {"la": None}, [("la",)], ["la"], [5]]
SEARCH = {
    "beam": [0, *COUNT],
    "threshold": NUMBER,
    "distortion_limit": COUNT,
    "max_phrase_length": [0, 33, *COUNT],
    "drop_unknown": FLAG,
    "no_such_option": [1],
}

BY_TYPE = {"int": COUNT, "float": NUMBER, "bool": FLAG, "str": CHOICE}
BY_NAME = {
    **dict.fromkeys(["source", "target", "references", "hypotheses", "held_out"], TEXT),
    **dict.fromkeys(
        ["corpus", "mono", "extra_corpus", "dev", "phrase_table", "reordering_table"], TEXT
    ),
    **dict.fromkeys(["gold", "alignment"], WORD_LINKS),
    "links": [None, *WORD_LINKS],
    **dict.fromkeys(["path", "plot"], PATH),
    **dict.fromkeys(["phrase", "prefix", "language"], STRING),
    **dict.fromkeys(["lines", "tokens"], (*SENTENCES, "la", ["\ud800"])),
    **dict.fromkeys(["weights", "direction"], VECTOR),
    **dict.fromkeys(["lm", "models", "systems"], (5, [5], [None], "no such file", b"name")),
    "glossary": GLOSSARY,
    "cluster": [5, 1.5, []],  # never a string, which would be tried as an address
    "languages": ["fr", ["fr"], (1, 2), ("fr", "en", "de")],
    "sparse_features": [5, "ab", [5] * 3, [{"a": math.nan}] * 3, [{5: 1}] * 3, [{"a": "b"}] * 3],
    "features": [5, "ab", [], [1, 2, 3], [[1, 2]], [[1, 2], [1], [2]], [[math.nan, 1]] * 3],
}
ONE_SENTENCE = {"text": [*STRING, "\ud800"], **SEARCH}
TWO_SENTENCES = {"source": STRING, "target": STRING}
METRIC_OPTIONS = {"max_ngram_order": COUNT, "effective_order": FLAG, "no_such_option": [1]}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Sound objects and files to call things with."""
    folder = tmp_path_factory.mktemp("arguments")
    (folder / "source").write_text("\n".join(SOURCES))
    (folder / "target").write_text("\n".join(TARGETS))
    (folder / "links").write_text("0-0 1-1\n0-0\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parts = {
            "model": fastsmt.train(SOURCES, TARGETS, recipe="moses", tune=False),
            "lm": LanguageModel.train(TARGETS),
            "table": PhraseTable.extract(SOURCES, TARGETS, LINKS),
            "aligner": Aligner.train(SOURCES, TARGETS),
        }
    for name, part in parts.items():
        part.save(folder / name)
    return SimpleNamespace(
        **parts,
        folder=folder,
        source=folder / "source",
        target=folder / "target",
        links=folder / "links",
        ini=write_system(folder / "moses"),
        decoder=Decoder(parts["table"], parts["lm"]),
        grammar=TransductionGrammar({"S -> la/the": 1}),
        pool=tuning.NBestPool(HYPOTHESES, FEATURES, TARGETS),
    )


def call(function, *arguments, wrong=None, **options):
    """A sound call, and the wrong values of those parameters whose name and type do not tell."""
    return function, arguments, options, wrong or {}


def taught(sound):
    model = fastsmt.load(sound.folder / "model")
    model.learn(SOURCES, TARGETS)
    return model


CALLS = {
    "align": lambda s: call(fastsmt.align, s.source, s.target),
    "load": lambda s: call(fastsmt.load, s.folder / "model"),
    "score": lambda s: call(fastsmt.score, s.target, s.target, wrong=METRIC_OPTIONS),
    "train": lambda s: call(
        fastsmt.train,
        *(s.source, s.target),
        tune=False,
        recipe="moses",
        wrong={"features": [5, "ab", [5], "+none"], "mono": [*SENTENCES, "no such file"]},
    ),
    "tune": lambda s: call(fastsmt.tune, s.model, s.source, s.target, max_rounds=1),
    "Model.explain": lambda s: call(s.model.explain, "la", wrong={"text": STRING}),
    "Model.learn": lambda s: call(fastsmt.load(s.folder / "model").learn, SOURCES, TARGETS),
    "Model.forget": lambda s: call(
        taught(s).forget, SOURCES[0], wrong={"source": ["unheard of", 3]}
    ),
    "Model.save": lambda s: call(s.model.save, s.folder / "model"),
    "Model.translate_file": lambda s: call(
        s.model.translate_file, PHRASEBOOK / "dev.tsv", s.folder / "out", wrong={"output": PATH}
    ),
    "Decoder": lambda s: call(Decoder, s.table, s.lm, wrong={"weights": WEIGHTS, **SEARCH}),
    "Decoder.nbest": lambda s: call(s.decoder.nbest, "la", wrong=ONE_SENTENCE),
    "Decoder.translate": lambda s: call(s.model.translate, "la", wrong=ONE_SENTENCE),
    "Decoder.translate_batch": lambda s: call(s.decoder.translate_batch, SOURCES, wrong=SEARCH),
    "Model.translate_batch": lambda s: call(s.model.translate_batch, SOURCES, wrong=SEARCH),
    "Tokenizer": lambda s: call(Tokenizer),
    "Tokenizer.tokenize": lambda s: call(Tokenizer().tokenize, "la", wrong={"text": STRING}),
    "Tokenizer.detokenize": lambda s: call(Tokenizer().detokenize, ["la"]),
    "Aligner.train": lambda s: call(Aligner.train, s.source, s.target),
    "Aligner.load": lambda s: call(Aligner.load, s.folder / "aligner"),
    "Aligner.save": lambda s: call(s.aligner.save, s.folder / "aligner"),
    "Aligner.align": lambda s: call(s.aligner.align, s.source, s.target),
    "Aligner.score": lambda s: call(s.aligner.score, s.source, s.target),
    "TransductionGrammar": lambda s: call(
        TransductionGrammar,
        {"S -> a/b": 1},
        wrong={"rules": [5, {}, {5: 1}, *({"S -> a/b": value} for value in NUMBER)]},
    ),
    "TransductionGrammar.parse": lambda s: call(s.grammar.parse, "la", "the", wrong=TWO_SENTENCES),
    "TransductionGrammar.log_inside": lambda s: call(
        s.grammar.log_inside, "la", "the", wrong=TWO_SENTENCES
    ),
    "TransductionGrammar.reestimate": lambda s: call(
        s.grammar.reestimate,
        [("la", "the")],
        wrong={"pairs": [*SENTENCES, "la", [("la",)], [(1, 2)]]},
    ),
    "count_lexicon": lambda s: call(alignment.count_lexicon, s.source, s.target, s.links),
    "evaluate_links": lambda s: call(alignment.evaluate_links, s.links, s.links),
    "LanguageModel.train": lambda s: call(
        LanguageModel.train, s.target, wrong={"prune": [5, "01", *([0, value] for value in COUNT)]}
    ),
    "LanguageModel.load": lambda s: call(LanguageModel.load, s.folder / "moses/lm.arpa"),
    "LanguageModel.save": lambda s: call(s.lm.save, s.folder / "lm"),
    "LanguageModel.score": lambda s: call(s.lm.score, "the", wrong={"text": STRING}),
    "LanguageModel.score_batch": lambda s: call(s.lm.score_batch, s.target),
    "LanguageModel.perplexity": lambda s: call(s.lm.perplexity, s.target),
    "mix": lambda s: call(mix, [s.lm, s.folder / "moses/lm.arpa"], weights=[0.5, 0.5]),
    "compare": lambda s: call(
        metrics.compare, [s.target, s.source], s.target, samples=10, wrong=METRIC_OPTIONS
    ),
    "sentence_scores": lambda s: call(
        metrics.sentence_scores, s.target, s.target, wrong=METRIC_OPTIONS
    ),
    "PhraseTable.extract": lambda s: call(PhraseTable.extract, s.source, s.target, s.links),
    "PhraseTable.read": lambda s: call(PhraseTable.read, s.folder / "moses/phrases"),
    "PhraseTable.load": lambda s: call(PhraseTable.load, s.folder / "table"),
    "PhraseTable.save": lambda s: call(s.table.save, s.folder / "table"),
    "PhraseTable.lookup": lambda s: call(s.table.lookup, "la"),
    "PhraseTable.write": lambda s: call(
        s.table.write, s.folder / "text", wrong={"phrase_table": PATH, "reordering_table": PATH}
    ),
    "export_moses": lambda s: call(export_moses, s.model, s.folder / "exported"),
    "import_moses": lambda s: call(import_moses, s.ini),
    "NBestPool": lambda s: call(tuning.NBestPool, HYPOTHESES, FEATURES, s.target),
    "NBestPool.merge": lambda s: call(s.pool.merge, HYPOTHESES, FEATURES),
    "NBestPool.score": lambda s: call(s.pool.score, [1, 1]),
    "line_search": lambda s: call(tuning.line_search, s.pool, [1, 1], [0, 1]),
    "optimize": lambda s: call(
        tuning.optimize, s.pool, [1, 1], optimizer="mert", wrong={"restarts": COUNT, "other": [1]}
    ),
    "plot_line_search": lambda s: call(
        tuning.plot_line_search,
        *(s.pool, [1, 1], [0, 1], s.folder / "plot.svg"),
        wrong={"sentence": [2, *COUNT]},
    ),
}
# Users get these from other calls, and their constructors only say so.
MADE_FOR_USERS = [fastsmt.Model, Aligner, LanguageModel, PhraseTable]


def wrong_arguments(signature, special):
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            continue
        annotation = inspect.formatannotation(parameter.annotation).strip("'")
        by_type = BY_TYPE.get(annotation.removesuffix(" | None"), [])
        if name not in special:
            yield from ((name, value) for value in BY_NAME.get(name, by_type))
        yield name, object()
        if not annotation.endswith("| None") and not annotation.startswith("Optional"):
            yield name, None
    yield from ((name, value) for name, values in special.items() for value in values)


@pytest.mark.parametrize("name", CALLS)
def test_wrong_arguments_raise_our_errors(name, sound, monkeypatch, tmp_path):
    if name == "plot_line_search":
        pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    function, arguments, options, special = CALLS[name](sound)
    function(*arguments, **options)
    signature = inspect.signature(function)
    given = signature.bind(*arguments, **options).arguments
    gaps = []
    for parameter, value in wrong_arguments(signature, special):
        try:
            function(**{**given, parameter: value})
            gaps.append(f"{parameter}={value!a} is accepted")
        except fastsmt.Error:
            pass
        except Exception as error:
            gaps.append(f"{parameter}={value!a} raises {error!a}")
    assert not gaps, "\n".join(gaps)


@pytest.mark.parametrize("kind", MADE_FOR_USERS)
def test_constructors_that_are_not_for_users(kind):
    with pytest.raises(fastsmt.ArgumentTypeError):
        kind(*[None] * len(inspect.signature(kind).parameters))


@pytest.mark.parametrize("weights", [None, *WEIGHTS], ids=lambda weights: ascii(weights)[:30])
def test_assigning_wrong_weights_changes_nothing(sound, weights):
    before = sound.decoder.weights
    with pytest.raises(fastsmt.Error):
        sound.decoder.weights = weights
    assert sound.decoder.weights == before


@pytest.mark.parametrize("name", [None, *CHOICE])
def test_installing_a_wrong_name(name):
    with pytest.raises(fastsmt.Error):
        install(name)


def test_the_table_has_every_public_function_and_method():
    public = set()
    for module in (fastsmt, alignment, decoding, lm, metrics, model, phrases, text, tuning):
        for thing in (getattr(module, name) for name in module.__all__):
            members = [getattr(thing, name) for name in dir(thing) if not name.startswith("_")]
            for each in members if inspect.isclass(thing) else [thing]:
                is_function = inspect.isfunction(each) or inspect.ismethod(each)
                if is_function and set(inspect.signature(each).parameters) - {"self"}:
                    public.add(each.__qualname__)
    assert "Aligner.load" in public
    assert public <= set(CALLS)
