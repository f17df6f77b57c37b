"""Save the tiny models, tables and aligners that test_format.py loads, and record what they say.

Run it with a release that writes the format to be kept: for format 1, commit cbfa2fb. It writes
only what is missing, because the files of a released format must never change.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import fastsmt
from fastsmt.alignment import Aligner
from fastsmt.lm import LanguageModel
from fastsmt.model import import_moses
from fastsmt.phrases import PhraseTable

HERE = Path(__file__).parent
KINDS = {
    "tree": {},
    "suffix-array": {"table": "suffix-array", "features": "-osm,-class-lm"},
    "classic": {"recipe": "moses", "tokenizer": "none", "lm_order": 3},
}
CORRECTION = "Le tigre dort.", "The tiger is asleep."
CORRECTIONS = [  # in the order in which the model "corrected" learned them
    ("Le tigre dort.", "The tiger sleeps."),
    ("Zoé a dit : « C'est l'été ! »", 'Zoé said: "It\'s summer!"'),
    CORRECTION,
    ("Le chat mange.", "The cat is having dinner."),  # a sentence of its corpus
    ("où est NASA", "where is NASA"),
]
METHODS = ["ibm1", "diagonal", "hmm", "itg"]

PAIRS = [
    ("Le chat mange.", "The cat eats."),
    ("Le chien dort.", "The dog sleeps."),
    ("Le chat noir dort.", "The black cat sleeps."),
    ("Un chien noir mange.", "A black dog eats."),
    ("Un chat voit le chien.", "A cat sees the dog."),
]
WORDS = [("nation", "nación"), ("station", "estación"), ("action", "acción"), ("sac", "saco")]
SMALL = {"tune": False, "features": "-osm,-class-lm", "lm_order": 2, "max_phrase_length": 3}


def tokenized(sentence):
    return sentence.lower().replace(".", " .")


SENTENCES = ["Le chat mange.", "Le chien noir dort.", "Un chat noir voit le loup."]
TOKEN_PAIRS = [(tokenized(source), tokenized(target)) for source, target in PAIRS]
TOKEN_SENTENCES = list(map(tokenized, SENTENCES))
NEW_PAIRS = [("le chien noir dort .", "the black dog sleeps ."), ("un loup mange", "a wolf eats")]


def phrasebook_model(kind):
    """A model of that kind, and the sentences to try it on."""
    book = next(Path(fastsmt.__file__).parent.rglob("train.tsv"))
    pairs = [tuple(line.split("\t")) for line in book.read_text("utf-8").splitlines()[:36]]
    model = fastsmt.train(pairs[:30], tune=False, **KINDS[kind])
    if kind == "tree":
        fastsmt.tune(model, pairs[30:], sparse_features=["phrase-lengths"], max_rounds=2)
        model.learn(*CORRECTION)
    return model, [*(source for source, _ in pairs[26:32]), CORRECTION[0], "Le tigre de Zoé."]


def imported_model():
    from model_helpers import SENTENCE, write_system

    with tempfile.TemporaryDirectory() as folder:
        return import_moses(write_system(Path(folder))), [SENTENCE, "maison", "la maison rouge"]


def character_model():
    return fastsmt.train(WORDS, tokenizer="char", **SMALL), ["nation", "cation", "stac", "Zoé"]


def model_with_extras():
    extra = ["Le loup mange.", "Un loup dort."], ["The wolf eats.", "A wolf sleeps."]
    mono = [["The black wolf sleeps.", "A black cat sees the wolf."]]
    return fastsmt.train(PAIRS, extra_corpus=extra, mono=mono, **SMALL), SENTENCES


def model_from_links():
    links = fastsmt.align(TOKEN_PAIRS, method="diagonal")
    return fastsmt.train(TOKEN_PAIRS, alignment=links, keep_corpus=False, **SMALL), TOKEN_SENTENCES


def corrected_model():
    model = fastsmt.train(PAIRS, **SMALL)
    for pair in CORRECTIONS:
        model.learn(*pair)
    return model, [*dict(CORRECTIONS), "Le tigre noir mange.", "Le chien noir dort."]


def model_with_classes():
    pairs = [
        ("Le chat voit 12 chiens.", "12 dogs, the cat sees."),
        ("%s voit le chat.", "The cat is seen by %s."),
        ("Le chat dort.", "猫はぐっすり ねむる。"),
    ]
    sentences = ["Le chat voit 345 chiens.", "{0} voit le chien.", "Le chat dort."]
    return fastsmt.train(PAIRS + pairs, **SMALL), sentences


MODELS = {
    "imported": imported_model,
    "char": character_model,
    "extras": model_with_extras,
    "given-links": model_from_links,
    "corrected": corrected_model,
}
SINCE_FORMAT_2 = {"classes": model_with_classes}
COMPACT, WORD_LIST = "compact", "words"


def model_results(model, sentences):
    best = {sentence: model.nbest(sentence, 1)[0] for sentence in sentences}
    return {source: [each.text, each.score] for source, each in best.items()}


def language_model_results(model):
    sentences = [target for _, target in TOKEN_PAIRS[:2] + NEW_PAIRS]
    return {"counts": model.counts, "scores": {each: model.score(each) for each in sentences}}


def phrase_table_results(table):
    phrases = ["le", "chat noir", "dort .", "loup"]
    return {
        "pairs": len(table),
        "reordering_type": table.reordering_type,
        "lookups": {phrase: table.lookup(phrase) for phrase in phrases},
    }


def aligner_results(aligner):
    pairs = TOKEN_PAIRS[2:] + NEW_PAIRS
    links = [" ".join(f"{i}-{j}" for i, j in each) for each in aligner.align(pairs)]
    return {"links": links, "scores": aligner.score(pairs).tolist()}


def save_phrasebook_models(folder):
    recorded = {}
    for kind in KINDS:
        model, sentences = phrasebook_model(kind)
        model.save(folder / kind)
        recorded[kind] = model_results(model, sentences)
    return recorded


def save_small_models(folder):
    recorded = {}
    for kind, make in (MODELS | (SINCE_FORMAT_2 if folder.name != "format1" else {})).items():
        model, sentences = make()
        model.save(folder / kind)
        recorded[kind] = model_results(fastsmt.load(folder / kind), sentences)
    return recorded


def save_compact_model(folder):
    """Its pairs are repeated, so that it has phrases whose translations are stored."""
    model = fastsmt.train(PAIRS[:2] * 20 + PAIRS[2:], tune=False, storage="compact", lm_order=3)
    model.save(folder / COMPACT)
    sentences = [*SENTENCES, "Un chien voit le chat noir."]
    return {COMPACT: model_results(fastsmt.load(folder / COMPACT), sentences)}


def save_word_model(folder):
    """With networks that are as small as they can be."""
    from fastsmt.neural import _plans, _training

    plans = [_plans.Plan(task, 200, units=64, size=16, batch=16) for task in range(3)]
    with mock.patch.object(_training, "plan_networks", lambda *facts: plans):
        fastsmt.train(WORDS, recipe="words", tune=False, lm_order=3).save(folder / WORD_LIST)
    return {WORD_LIST: model_results(fastsmt.load(folder / WORD_LIST), ["cation", "stac"])}


def save_parts(folder):
    recorded = {}

    def save(name, part, results):
        part.save(folder / name)
        recorded[name] = results(type(part).load(folder / name))

    targets = [target for _, target in TOKEN_PAIRS]
    save("language-model.bin", LanguageModel.train(targets, order=3), language_model_results)
    table = PhraseTable.extract(TOKEN_PAIRS, links=fastsmt.align(TOKEN_PAIRS, method="diagonal"))
    save("phrase-table.bin", table, phrase_table_results)
    for method in METHODS:
        save(f"aligner-{method}", Aligner.train(TOKEN_PAIRS, method=method), aligner_results)
    return recorded


# Each record, and what saves the files that it is about.
RECORDS = {
    "translations.json": save_phrasebook_models,
    "small-models.json": save_small_models,
    "parts.json": save_parts,
    "compact.json": save_compact_model,
    "words.json": save_word_model,
}
NOT_IN_FORMAT_1 = "compact.json", "words.json"


def installed_format():
    """The version that the installed fastsmt writes into a model's folder."""
    with tempfile.TemporaryDirectory() as folder:
        fastsmt.train(PAIRS, **SMALL).save(folder)
        return json.loads(Path(folder, "model.json").read_text("utf-8"))["fastsmt_format"]


def main():
    warnings.simplefilter("ignore")
    sys.path.append(str(HERE.parent))  # for model_helpers
    folder = HERE / f"format{installed_format()}"
    folder.mkdir(exist_ok=True)
    for name, save in RECORDS.items():
        if not (folder / name).exists() and (
            name not in NOT_IN_FORMAT_1 or folder.name != "format1"
        ):
            text = json.dumps(save(folder), indent=1, ensure_ascii=False)
            (folder / name).write_text(f"{text}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
