"""Through machine.py's own corpora, operations and interactive translator."""

import pytest
from machine.corpora import DictionaryTextCorpus as TextCorpus
from machine.corpora import MemoryText, TextRow
from machine.tokenization import LatinWordDetokenizer, LatinWordTokenizer
from machine.translation import (
    InteractiveTranslatorFactory,
    TranslationSources,
    UnigramTruecaser,
    translate_corpus,
    word_align_corpus,
)
from machine.translation.evaluation import compute_bleu

import fastsmt
from fastsmt.alignment import Aligner
from fastsmt.compat.machine import SmtModel, WordAlignmentModel, WordAlignmentModelTrainer

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")
TOKENIZER = LatinWordTokenizer()
OPTIONS = TOKENIZER, TOKENIZER, LatinWordDetokenizer(), True, True


def corpus_of(pairs):
    source, target = (
        TextCorpus(
            MemoryText("a", [TextRow("a", at, [text] * bool(text)) for at, text in enumerate(side)])
        )
        for side in zip(*pairs, strict=True)
    )
    return source.align_rows(target)


def read(path):
    return corpus_of(
        [*(line.split("\t") for line in path.read_text("utf-8").splitlines()), ("", "A")]
    )


def trained(model, corpus):
    statuses = []
    with model.create_trainer(corpus) as trainer:
        trainer.train(statuses.append)
        trainer.save()
    assert trainer.stats.train_corpus_size == corpus.count(include_empty=False)
    assert len(statuses) > 2 and statuses[-1].percent_completed == 1
    return model


@pytest.fixture(scope="module")
def tokens(phrasebook):
    return read(phrasebook / "train.tsv").tokenize(TOKENIZER).lowercase()


@pytest.fixture(scope="module")
def folder(phrasebook, tmp_path_factory):
    trained(
        SmtModel(path := tmp_path_factory.mktemp("machine"), *OPTIONS),
        read(phrasebook / "train.tsv"),
    )
    return path


def test_word_alignment(tokens, tmp_path):
    trained(WordAlignmentModel(tmp_path), tokens)
    model, pair = WordAlignmentModel(tmp_path), (["mon", "vélo", "rouge"], ["my", "red", "bike"])
    assert str(model.align(*pair)) == "0-0 1-2 2-1"
    assert str(model.align(["a b", "", "vélo"], ["bike"])) == "2-0"
    assert Aligner.load(tmp_path).align(["mon vélo"], ["my bike"]) == [[(0, 0), (1, 1)]]
    assert all(each.translation_score > 0.5 for each in model.get_best_aligned_word_pairs(*pair))
    table = model.get_translation_table()
    assert sum(table["le"].values()) == pytest.approx(1) and table["vélo"]["bike"] > 0.8
    assert model.get_translation_score("le", None) == table["le"].get("NULL", 0)
    assert (
        model.get_translation_score("vélo", "zzz")
        == model.get_translation_score("zzz", "bike")
        == 0
    )
    assert model.source_words[model.source_words.index("vélo")] == "vélo" in model.source_words
    rows = list(word_align_corpus(tokens, model))
    assert [bool(row.aligned_word_pairs) for row in rows] == [not row.is_empty for row in rows]


def test_a_result_has_its_links_phrases_and_confidences(folder):
    result = SmtModel(folder, *OPTIONS).translate("Mon zzyzx rouge est cassé.")
    assert result.source_tokens == ["Mon", "zzyzx", "rouge", "est", "cassé", "."]
    assert result.translation == " ".join(result.target_tokens[:-1]) + "."
    copied, red = map(result.target_tokens.index, ("zzyzx", "red"))
    assert result.alignment[1, copied] and result.alignment[2, red]
    assert (result.sources[copied], result.sources[red]) == (
        TranslationSources.NONE,
        TranslationSources.SMT,
    )
    assert result.confidences[copied] < result.confidences[red] <= 1
    assert sorted(at for each in result.phrases for at in each.source_segment_range) == [*range(6)]
    assert result.phrases[-1].target_segment_cut == len(result.target_tokens)


def test_batches_and_its_own_evaluation(folder, phrasebook):
    model, test = SmtModel(folder, *OPTIONS), read(phrasebook / "test.tsv").tokenize(TOKENIZER)
    references = [row.target_segment for row in test.lowercase()]
    assert (
        compute_bleu([row.target_segment for row in translate_corpus(test, model)], references)
        > 0.5
    )
    lists = model.translate_n_batch(3, ["Où est mon chien ?", ["a b"], ""])
    assert [len({each.translation for each in own}) for own in lists] == [3, 1, 1]
    assert lists[1][0].target_tokens == ["a b"]


def test_the_interactive_translator_completes_a_prefix_and_teaches(folder, tmp_path):
    fastsmt.load(folder).save(tmp_path)
    model = SmtModel(tmp_path, *OPTIONS, UnigramTruecaser())
    translator = InteractiveTranslatorFactory(model, TOKENIZER, OPTIONS[2]).create(
        "Mon blorp est cassé."
    )
    translator.set_prefix("my blorp is b")
    assert next(iter(translator.get_current_results())).translation == "my blorp is broken."
    translator.set_prefix("My Gadget is broken.")
    translator.approve(aligned_only=False)
    result = model.translate("Où est mon blorp ?")
    assert result.target_tokens[-2] == "Gadget"
    model.save()
    again = SmtModel(tmp_path, *OPTIONS).translate("Mon blorp est cassé.")
    assert again.translation == "my gadget is broken." and again.alignment[1, 1]


def test_a_word_that_is_left_out_makes_no_phrase(tmp_path):
    pairs, links = [("de casa", "uta")] * 20, [[(1, 0)]] * 20
    fastsmt.train(pairs, alignment=links, tune=False, features="+omissions", output=tmp_path)
    model = SmtModel(tmp_path)
    result = model.translate("de gato de perro")
    assert result.translation == "gato perro"
    assert [each.target_segment_cut for each in result.phrases] == [1, 2]
    assert all(arc.target_tokens for arc in model.get_word_graph("de gato de perro").arcs)


def test_cancelling_and_misuse(tokens, demo_model):
    calls = iter(range(2))
    trainer = WordAlignmentModelTrainer(tokens)
    with pytest.raises(ZeroDivisionError):
        trainer.train(check_canceled=lambda: 1 / (1 - next(calls)))
    for call in trainer.save, lambda: SmtModel().translate("a"), lambda: SmtModel(demo_model):
        with pytest.raises(fastsmt.InputError, match="train"):
            call()
