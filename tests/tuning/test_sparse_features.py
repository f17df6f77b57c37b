import re
import shutil

import pytest

import fastsmt
from fastsmt.decoding import Decoder
from fastsmt.model._features import Sparse
from fastsmt.phrases import PhraseTable

ALL = ["word-pairs", "inserted-words", "dropped-words", "phrase-lengths"]


def test_events_are_named_counted_and_weighed():
    table = PhraseTable.read(["a b ||| x y| ||| 0.5 ||| 0-1", "a b ||| z ||| 0.9 ||| 0-0 1-0"])
    decoder = Decoder(table, distortion_limit=0)
    plain = {each.text: each.score for each in decoder.nbest("a b a b", 4)}
    weights = {"inserted_x": 2.0, "pair_b~z": -1.0, "pair_never~seen": 9.0}
    decoder._use_features(Sparse(templates=ALL, event_weights=weights).added_to(decoder._features))
    best, *_, worst = decoder.nbest("a b a b", 4)
    assert {name: values for name, values in best.features.items() if "_" in name} == {
        "inserted_x": (2,),
        "pair_a~y&#x7c;": (2,),
        "dropped_b": (2,),
        "lengths_2~2": (2,),
    }
    assert best.score == pytest.approx(plain["x y| x y|"] + 4)
    assert worst.score == pytest.approx(plain["z z"] - 2)


def test_tuned_sparse_weights_are_saved_printed_and_dropped(cli, demo_model, phrasebook, tmp_path):
    folder = shutil.copytree(demo_model, tmp_path / "model")
    pairs = [line.split("\t") for line in (phrasebook / "dev.tsv").read_text("utf-8").splitlines()]
    sources = [source for source, _ in pairs]
    model = fastsmt.load(folder)
    # A preference that no dense feature can express.
    references = [model.nbest(source, 2, distinct=True)[-1].text for source in sources]
    before = fastsmt.score(model.translate_batch(sources), [references]).score
    score = fastsmt.tune(model, sources, [references], optimizer="mira", sparse_features=ALL)
    model.save(folder)
    saved = fastsmt.load(folder).translate_batch(sources)
    assert fastsmt.score(saved, [references]).score == pytest.approx(score)
    assert score > before + 5

    (tmp_path / "input").write_text("le café\n", encoding="utf-8")
    nbest = ["translate", folder, tmp_path / "input", "--nbest", 1]
    assert re.search(r" pair_café~coffee= 1 .*\|\|\|", cli(*nbest).out)
    assert "Sparse0" in cli("export", folder, tmp_path / "moses").err
    tune = ["tune", folder, phrasebook / "dev.tsv", "--optimizer", "mert"]
    assert "sparse" in cli(*tune).err
    pytest.importorskip("matplotlib")
    assert cli(*tune, "--sparse-features", "none", "--plot", tmp_path / "rounds.png").status == 0
    assert "pair_" not in cli(*nbest).out
    assert (tmp_path / "rounds.png").read_bytes().startswith(b"\x89PNG")
