"""A compact model does all that an exact one does."""

import json
import shutil

import pytest

import fastsmt
from fastsmt._store._api import open_array_file, write_array_file
from fastsmt.model import import_moses
from fastsmt.model._corpus import TextInTable
from fastsmt.phrases import PhraseTable

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")


def size_of(folder, kind):
    return sum(path.stat().st_size for path in folder.glob(f"{kind}.*"))


@pytest.fixture(scope="module")
def compact_model(phrasebook, tmp_path_factory):
    folder = tmp_path_factory.mktemp("models") / "compact"
    fastsmt.train(phrasebook / "train.tsv", tune=False, output=folder)
    return folder


@pytest.fixture(scope="module")
def sources(phrasebook):
    return [
        line.split("\t")[0] for line in (phrasebook / "dev.tsv").read_text("utf-8").splitlines()
    ]


def test_it_is_the_default_and_its_tables_are_smaller(compact_model, exact_model):
    assert size_of(compact_model, "corpus") == 0 < size_of(exact_model, "corpus")
    assert 5 * size_of(compact_model, "phrase-table") < size_of(exact_model, "phrase-table")
    assert 2 * size_of(compact_model, "language-model") < size_of(exact_model, "language-model")
    assert json.loads((compact_model / "model.json").read_text("utf-8"))["fastsmt_format"] == 2


def test_it_translates_nearly_as_the_exact_one(compact_model, exact_model, sources):
    compact, exact = (fastsmt.load(each) for each in (compact_model, exact_model))
    pairs = zip(compact.translate_batch(sources), exact.translate_batch(sources), strict=True)
    assert sum(one == other for one, other in pairs) >= 0.95 * len(sources)


def test_threads_change_no_translation_or_score(compact_model, sources, cli, tmp_path):
    (tmp_path / "input").write_text("\n".join(sources * 3), "utf-8")
    command = ["translate", compact_model, tmp_path / "input", "--nbest", 3, "--threads"]
    assert cli(*command, 1).out == cli(*command, 3).out != ""


def test_it_quotes_the_same_evidence(compact_model, exact_model):
    compact, exact = (fastsmt.load(each)._parts.corpus for each in (compact_model, exact_model))
    assert (list(compact.source), list(compact.target)) == (list(exact.source), list(exact.target))
    assert all(compact.links_of(line) == exact.links_of(line) for line in range(len(exact)))
    assert "bouteille" in str(fastsmt.load(compact_model).explain("Une bouteille, où ?"))


def test_its_export_for_moses_scores_as_it_does(phrasebook, sources, cli, tmp_path):
    options = {"recipe": "moses", "storage": "compact", "tokenizer": "none", "tune": False}
    model = fastsmt.train(phrasebook / "train.tsv", output=tmp_path / "model", **options)
    assert cli("export", tmp_path / "model", tmp_path / "moses").status == 0
    exported = import_moses(tmp_path / "moses/moses.ini")
    scores = [[each.nbest(line, 1)[0].score for line in sources] for each in (model, exported)]
    # The export has no false hits, so now and then it scores an absent n-gram otherwise.
    same = sum(one == pytest.approx(other, abs=1e-2) for one, other in zip(*scores, strict=True))
    assert same >= len(sources) - 3


@pytest.mark.parametrize("kind", ["phrase-table", "language-model", "class-model"])
def test_verifying_finds_one_changed_bit(compact_model, cli, tmp_path, kind):
    folder = shutil.copytree(compact_model, tmp_path / "model")
    file = min(folder.glob(f"{kind}.*"))
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)
    outcome = cli("inspect", folder, "--verify")
    assert outcome.status == 1 and file.name in outcome.err


def test_damage_to_the_text_in_a_table_names_its_file(compact_model, tmp_path):
    with open_array_file(next(compact_model.glob("phrase-table.*")), "phrase table") as stored:
        write_array_file(
            tmp_path / "t.bin", stored._replace(settings=stored.settings | {"sentences": 7})
        )
    with pytest.raises(fastsmt.ModelError, match=r"t\.bin"):
        TextInTable(PhraseTable.load(tmp_path / "t.bin")).source  # noqa: B018
