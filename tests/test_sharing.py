"""Everything that users hold works on several threads, and in other processes."""

import copy
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import fastsmt
from fastsmt.alignment import Aligner
from fastsmt.compat import sacrebleu
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from fastsmt.text import Tokenizer
from fastsmt.tuning import NBestPool
from sharing_helpers import call

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")

METRICS = ["bleu", "chrf++", "ter", "wer", "per", "nist"]


@pytest.fixture(scope="module")
def text(phrasebook):
    lines = (phrasebook / "dev.tsv").read_text(encoding="utf-8").splitlines()
    return [list(side) for side in zip(*(line.split("\t") for line in lines), strict=True)]


def make_pool(target, metric="bleu"):
    hypotheses = [[line[3:], line[:-6], "no"] for line in target]
    features = np.random.default_rng(0).random((3 * len(target), 2))
    return NBestPool(hypotheses, features, target, metric=metric), hypotheses, features


@pytest.fixture(scope="module")
def jobs(demo_model, text, tmp_path_factory):
    """Each is an object, the name of a method and its arguments."""
    source, target = text
    folder, model = tmp_path_factory.mktemp("parts"), fastsmt.load(demo_model)
    made = [
        LanguageModel.train(target, order=3),
        PhraseTable.extract(source, target, fastsmt.align(source, target)),
        Aligner.train(source, target),
    ]
    for number, part in enumerate(made):
        part.save(folder / str(number))
    loaded = [type(part).load(folder / str(number)) for number, part in enumerate(made)]
    assert all(len(pickle.dumps(part)) < 3000 for part in loaded)
    shorter = [line[4:] for line in target]
    jobs = [
        (model, "translate_batch", source),
        (model, "nbest", source[0]),
        (model.nbest(source[0])[0], "__repr__"),
        (model.source_tokenizer, "tokenize", source[1]),
        (model.target_tokenizer, "detokenize", ["it", "is", "here", "."]),
        (Tokenizer("char"), "tokenize", source[1]),
        (fastsmt.score(shorter, target), "__str__"),
        (sacrebleu.corpus_bleu(shorter, [target]), "format"),
    ]
    for lm, table, aligner in (made, loaded):
        jobs += [
            (lm, "perplexity", shorter),
            (table, "__len__"),
            (Decoder(table, lm, beam=5), "translate_batch", source),
            (aligner, "align", source, shorter),
        ]
    jobs += [(make_pool(target, metric)[0], "score", [1, -1]) for metric in METRICS]
    for kind in (sacrebleu.BLEU, sacrebleu.CHRF, sacrebleu.TER):
        jobs.append((kind(references=[target]), "corpus_score", shorter, None))
    return jobs


def test_threads(jobs):
    repeated = [job for job in jobs for _ in range(6)]
    with ThreadPoolExecutor(6) as executor:
        assert list(executor.map(call, repeated)) == list(map(call, repeated))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_processes(jobs, method):
    expected = list(map(call, jobs))
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as executor:
        assert list(executor.map(call, jobs, timeout=120)) == expected
        with pytest.raises(fastsmt.MissingFileError, match="nowhere"):
            executor.submit(LanguageModel.load, "nowhere").result()


def test_copies(jobs):
    for thing, *rest in jobs:
        expected = call((thing, *rest))
        assert call((copy.copy(thing), *rest)) == call((copy.deepcopy(thing), *rest)) == expected


@pytest.mark.parametrize("metric", METRICS)
def test_a_pickled_pool_merges_like_the_original(text, metric):
    pool, hypotheses, features = make_pool(text[1], metric)
    other = pickle.loads(pickle.dumps(pool))
    assert other.merge(hypotheses, features) == 0
    assert other.merge(hypotheses, -features) == pool.merge(hypotheses, -features) > 0
    assert np.array_equal(other.counts, pool.counts)


def test_merging_on_threads_loses_nothing(text):
    pool, hypotheses, features = make_pool(text[1])
    with ThreadPoolExecutor(4) as executor:
        list(executor.map(lambda shift: pool.merge(hypotheses, features + shift), range(20)))
    assert len(pool) == 20 * len(features)


def test_a_loaded_model_travels_as_the_names_of_its_files(demo_model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo_model, "model")
    model = fastsmt.load("model")
    model.weights = {name: [2 * each for each in values] for name, values in model.weights.items()}
    monkeypatch.chdir(tmp_path.parent)
    pickled = pickle.dumps(model)
    assert len(pickled) < 20_000
    assert pickle.loads(pickled).weights == model.weights


def test_a_file_that_has_changed_or_gone_is_named(text, tmp_path):
    path = tmp_path / "lm"
    LanguageModel.train(text[1]).save(path)
    pickled = pickle.dumps(LanguageModel.load(path))
    LanguageModel.train(text[0]).save(path)
    with pytest.raises(fastsmt.ModelError, match="lm has changed since it was loaded"):
        pickle.loads(pickled)
    path.unlink()
    with pytest.raises(fastsmt.MissingFileError, match="lm has gone since it was loaded"):
        pickle.loads(pickled)


@pytest.mark.parametrize("name", [name for name in fastsmt.__all__ if name.endswith("Error")])
def test_errors_pickle(name):
    error = pickle.loads(pickle.dumps(getattr(fastsmt, name)("what went wrong")))
    assert (type(error).__name__, str(error)) == (name, "what went wrong")
