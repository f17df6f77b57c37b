import math
import pickle
from random import Random

import pytest

import fastsmt
from decoding_oracles import RandomSystem
from fastsmt.decoding import Decoder, Segment
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable

TABLE = [
    "das ||| the ||| 0.9 ||| 0-0",
    "das ||| that ||| 0.5 ||| 0-0",
    "das ||| this ||| 0.1 ||| 0-0",
    "rote haus ||| house in red ||| 0.8 ||| 0-2 1-0",
]


@pytest.fixture
def decoder():
    return Decoder(PhraseTable.read(TABLE), weights={"TranslationModel0": 1})


def test_a_hypothesis_tells_how_it_came_about(decoder):
    [best] = decoder.nbest("das rote haus 7", 1)
    assert best.text == "the house in red 7"
    assert best.segments == (
        Segment("das", "the", (0, 1), (0, 1)),
        Segment("rote haus", "house in red", (1, 3), (1, 4)),
        Segment("7", "7", (3, 4), (4, 5)),
    )
    assert best.links == ((0, 0), (1, 3), (2, 1), (3, 4))
    assert best.features["TranslationModel0"] == pytest.approx([math.log(0.9 * 0.8)])
    assert best.features["UnknownWordPenalty0"] == (-100,)


def test_the_table_limit_keeps_the_best_options():
    table = PhraseTable.read(TABLE[::-1])
    assert [each.text for each in Decoder(table, table_limit=2).nbest("das")] == ["the", "that"]


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_every_language_model_has_a_say_in_the_table_limit(count):
    table = PhraseTable.read(TABLE)
    with pytest.warns(fastsmt.InputWarning):
        models = [LanguageModel.train(["the that this"], order=2)] * (count - 1)
        models.append(LanguageModel.train(["this"], order=2))
    decoder = Decoder(table, models, table_limit=1, weights={f"LM{count - 1}": 100})
    assert decoder.translate("das") == "this"


def test_new_weights_take_effect(decoder):
    assert decoder.translate("das") == "the"
    decoder.weights = {"TranslationModel0": [-1]}
    assert decoder.translate("das") == "this"


def test_blank_lines_and_unknown_words_pass_through(decoder):
    lines = ["", " \t", "<s> ||| a|b </s>", "das"]
    assert decoder.translate_batch(lines) == ["", "", "<s> ||| a|b </s>", "the"]
    assert decoder.translate("blau das B52", drop_unknown=True) == "the B52"


def test_threads_and_pickling_change_nothing(tmp_path):
    random = Random(1)
    decoder = RandomSystem(random, tmp_path).decoder(beam=4)
    lines = [" ".join(random.choices("abcq", k=random.randint(0, 25))) for _ in range(200)]
    alone = [decoder.translate(line) for line in lines]
    assert decoder.translate_batch(lines, threads=3) == alone
    assert pickle.loads(pickle.dumps(decoder)).translate_batch(lines) == alone


@pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")
def test_the_beam_is_wide_among_close_rivals_and_narrow_behind_a_clear_winner():
    def first_words(step):
        lines = [f"a ||| x{rank} ||| {math.exp(-step * rank)}" for rank in range(20)]
        model = LanguageModel.train([f"x{rank} y" for rank in range(20)], order=2)
        weights = {"TranslationModel0": 1, "LM0": 1}
        decoder = Decoder(PhraseTable.read([*lines, "b ||| y ||| 1"]), model, weights=weights)
        return {
            each.text.split()[0] for each in decoder.nbest("a b", 20, beam=4, distortion_limit=0)
        }

    assert len(first_words(0.01)) == 4 * 4 - 3
    assert len(first_words(4)) < 4


def test_a_hundred_thousand_words_on_one_line(decoder):
    assert decoder.translate("das rote haus , " * 25_000, beam=3).count("house in red") == 25_000
    found = decoder.translate("das rote haus " * 33_334, beam=3)
    assert found.count("house in red") >= 33_334 - 100  # each cut can part one phrase


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda decoder: decoder.translate(["das"]), "translate_batch"),
        (lambda decoder: decoder.translate_batch("das"), "list of sentences"),
        (lambda decoder: decoder.translate("das", beam=0), "beam"),
        (lambda decoder: decoder.translate("das", baem=5), "not a search option"),
        (lambda decoder: decoder.translate("das", threshold=math.nan), "finite"),
        (lambda decoder: decoder.nbest("das", 100_001), "100,000"),
        (lambda decoder: setattr(decoder, "weights", {"LM0": 1}), "LM0"),
        (lambda decoder: setattr(decoder, "weights", {"Distortion0": math.nan}), "finite"),
        (lambda decoder: setattr(decoder, "weights", {"Distortion0": [1, 2]}), "takes 1"),
        (lambda decoder: Decoder("table"), "PhraseTable"),
    ],
)
def test_wrong_arguments_are_refused(decoder, call, message):
    with pytest.raises(fastsmt.Error, match=message):
        call(decoder)
    assert decoder.translate("das") == "the"
