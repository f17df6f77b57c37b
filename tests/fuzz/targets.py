"""What is fuzzed. A target spoils a sound sample, reads it, and uses whatever it gets."""

import contextlib
import gzip
import json
import os
import shutil
from pathlib import Path
from unittest import mock

import fastsmt
from fastsmt._store._api import open_array_file
from fastsmt.alignment import Aligner, TransductionGrammar, count_lexicon, evaluate_links
from fastsmt.alignment._aligner import METHODS
from fastsmt.cli import main
from fastsmt.cli._demo import PHRASEBOOK
from fastsmt.compat import kenlm
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel, mix
from fastsmt.model import import_moses
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._api import compact_table
from fastsmt.text import Tokenizer
from fuzz.mutations import random_text, spoil_array_file, spoil_bytes, spoil_json, spoil_text
from model_helpers import INI, OLD_INI, PHRASES, SENTENCE, write_system

PAIRS = [line.split("\t")[:2] for line in (PHRASEBOOK / "train.tsv").read_text("utf-8").split("\n")]
SOURCES, TARGETS = map(list, zip(*PAIRS[:30], strict=True))
INPUT = [*SOURCES[:2], f"{SOURCES[5].upper()} Zzyzx {SOURCES[9].replace('e', 'é')}s", ""]
NBEST = """\
0 ||| the house ||| LM0= -4.1 TM0= -1 -2 pair_a= 1 ||| -3.5 ||| 0-0
0 ||| the home ||| LM0= -5 TM0= -0.5 -3 ||| -4
1 ||| a blue house ||| LM0= -7.25 TM0= -2 -2 pair_b= 2 ||| -6
1 |||  ||| LM0= -1 TM0= -9 -9 ||| -8
"""
MARKUP = """\
la <n translation="cottage||small house" prob="0.8||0.2">maison</n> <wall/> bleue
<a english="the" span="0-1"/> la <b translation="x &amp; y"> maison <c>bleue</c></b>
"""
TMX = """\
<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4"><header srclang="fr"/><body><tu>
<tuv xml:lang="fr"><seg>la <ph>1</ph> maison</seg></tuv>
<tuv xml:lang="en"><seg>the &amp; house</seg></tuv>
</tu></body></tmx>
"""
GRAMMAR = "S -> [A B]\nS -> <A B>\nS -> A\nA -> la/the\nA -> la/\nB -> maison/house\nB -> [B B]"
MODELS = {
    "tree": {"storage": "exact"},
    "suffix-array": {"storage": "exact", "table": "suffix-array"},
    "compact": {"features": "+neural"},
}


def write_samples(folder):
    """Make the sound files that the targets start from."""
    write_system(folder / "moses")
    five = PHRASES.replace(" ||| 0-0", " 2.718 ||| 0-0")
    (folder / "moses/five").write_text(five)
    LanguageModel.train(TARGETS, order=3).save(folder / "lm")
    links = fastsmt.align(SOURCES, TARGETS)
    PhraseTable.extract(SOURCES, TARGETS, links, max_phrase_length=3).save(folder / "table")
    for method in METHODS:
        Aligner.train(SOURCES[:8], TARGETS[:8], method=method).save(folder / method)
    for name, options in MODELS.items():
        # So few sentences have no phrase that is frequent enough to be stored with its pairs.
        with mock.patch.dict(compact_table.__kwdefaults__, rare=2):
            model = fastsmt.train(SOURCES, TARGETS, tune=False, lm_order=3, **options)
        if name != "suffix-array":
            model.learn("Le chat dort.", "The cat sleeps.")
        model.save(folder / name)


class Case:
    """One run of a target: its random numbers, the samples, and an empty folder."""

    def __init__(self, random, samples, scratch):
        self.random, self.samples, self.scratch = random, samples, scratch
        self.output = scratch / "output"

    def write(self, name, data):
        path = self.scratch / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    def spoil(self, name, sample, spoil=spoil_text):
        """The path of a spoilt copy of a text or a file."""
        data = sample.read_bytes() if isinstance(sample, Path) else sample.encode()
        return self.write(name, spoil(self.random, data))

    def copy(self, name):
        shutil.copytree(self.samples / name, self.scratch, dirs_exist_ok=True)
        return self.scratch

    def command(self, *words):
        with contextlib.redirect_stdout(open(os.devnull, "w")) as sink, sink:
            assert main([str(word) for word in words]) in (0, 1)


def each(*uses):
    """Try every use, even if an earlier one is refused."""
    for use in uses:
        with contextlib.suppress(fastsmt.Error):
            use()


def use_language_model(case, path):
    model = LanguageModel.load(path)
    table = PhraseTable.load(case.samples / "table")
    each(
        lambda: (model.perplexity([*TARGETS, "the blue house"]), repr(model)),
        lambda: list(kenlm.Model(str(path)).full_scores(f"the blue house {TARGETS[0]}")),
        lambda: model.save(case.scratch / "output.arpa"),
        lambda: mix([model, case.samples / "moses/lm.arpa"], held_out=TARGETS[:2]),
        lambda: Decoder(table, model).nbest(SOURCES[0], 5),
    )


def use_table(case, table, sentences):
    model = LanguageModel.load(case.samples / "lm")
    each(
        lambda: [table.lookup(word) for word in " ".join(sentences).split()],
        lambda: table.write(case.output, table.reordering_type and case.scratch / "output2"),
        lambda: [Decoder(table, model).nbest(sentence, 5) for sentence in sentences],
    )


def use_model(case, folder):
    model = fastsmt.load(folder)
    each(
        lambda: model.translate_batch(INPUT, threads=1),
        case.random.choice(
            [
                lambda: model.nbest(INPUT[2], 10, distinct=True),
                lambda: model.translate(INPUT[0], prefix=TARGETS[1][:7], glossary={"je": "me"}),
                lambda: model.explain(INPUT[2]).to_html(),
                lambda: (model.learn(INPUT[2], TARGETS[5], threads=1), model.translate(INPUT[0])),
                lambda: case.command("inspect", folder, "--phrase", SOURCES[0].split()[0]),
                lambda: case.command("inspect", folder),
                lambda: case.command("export", folder, case.output, "--skip-unsupported"),
            ]
        ),
    )


def arpa(case):
    use_language_model(case, case.spoil("lm.arpa", case.samples / "moses/lm.arpa"))


def text_tables(case):
    paths = [case.samples / "moses" / name for name in ("phrases", "reordering")]
    which = case.random.choice([0, 0, 1])
    paths[which] = case.spoil("table", paths[which])
    use_table(case, PhraseTable.read(*paths), [SENTENCE])


def links(case):
    sides = ["la maison bleue", "la maison", "a"], ["the blue house", "the house", "b"]
    sound = case.write("sound", "0-0 1-2 2-1\n0-0 1-1\n\n")
    spoilt = case.spoil("links", sound)
    gold = case.spoil("gold", case.random.choice(["0-0 1?2 2p1\n0-0\n\n", "1 1 1 S\n2 2 2 P\n"]))
    operation = case.random.choice(["grow-diag-final-and", "intersect", "invert", "fmeasure"])
    each(
        lambda: PhraseTable.extract(*sides, spoilt),
        lambda: count_lexicon(*sides, links=spoilt),
        lambda: evaluate_links(spoilt, sound),
        lambda: evaluate_links(sound, gold),
        lambda: case.command("atools", "-i", spoilt, "-j", sound, "-c", operation),
    )


def aligner_parameters(case):
    pairs = case.write("pairs", "la maison ||| the house\nla ||| a b\n")
    table = case.spoil("table", "<eps>\tthe\t-1.5\nla\tthe\t-0.1\nmaison\thouse\t-0.25\n")
    case.command("fast_align", "-i", pairs, "-d", "-f", table)


def nbest_lists(case):
    texts = {"nbest": NBEST, "weights": "LM0= 0.5\nTM0= 0.2 0.3\npair_a= 1\n"}
    lists, weights = (case.write(name, text) for name, text in texts.items())
    name = case.random.choice(["nbest", "nbest", "weights"])
    case.spoil(name, texts[name])
    references = case.write("references", "the home\na blue house\n")
    optimizer = case.random.choice(["mert", "risk", "pro", "mira"])
    options = case.random.choice([["--mbr"], ["--format", "moses"], ["--weights", weights]])
    case.command("nbest", "rerank", lists, *options)
    start = ["--weights", weights] if name == "weights" else []
    case.command("nbest", "optimize", lists, "-r", references, "--optimizer", optimizer, *start)


def moses_ini(case):
    case.copy("moses")
    import_moses(case.spoil("moses.ini", case.random.choice([INI, OLD_INI]))).nbest(SENTENCE, 5)


def markup(case):
    mode = case.random.choice(["pass-through", "ignore", "exclusive", "inclusive", "constraint"])
    ini, text = case.samples / "moses/moses.ini", case.spoil("input", MARKUP)
    case.command("moses", "-f", ini, "-i", text, "-xml-input", mode, "-n-best-list", "-", 3)


def corpora(case):
    sample = case.random.choice([TMX, "la maison\tthe house\nla\tthe\n", "a b ||| c\nd|||e f\n"])
    data = spoil_text(case.random, sample.encode())
    if case.random.random() < 0.2:
        data = spoil_bytes(case.random, gzip.compress(data, mtime=0))
    path = case.write("pairs", data)
    each(
        lambda: fastsmt.align(path, method=case.random.choice(["ibm1", "diagonal", "hmm"])),
        lambda: fastsmt.load(case.samples / "tree").translate("la maison a b", glossary=path),
    )


def grammars(case):
    rules = case.spoil("rules", GRAMMAR).read_text("utf-8", "replace").split("\n")
    grammar = TransductionGrammar(dict.fromkeys(rules, 0.5))
    grammar.parse("la maison", "house the")
    grammar.reestimate([("la maison", "the house")], iterations=2)


def tokenizers(case):
    model = fastsmt.load(case.samples / "tree")
    lines = [random_text(case.random) for _ in range(4)]
    for tokenizer in (model.source_tokenizer, *map(Tokenizer, ["default", "char", "none"])):
        for line in lines:
            tokenizer.detokenize(tokenizer.tokenize(line))
            tokenizer.detokenize(line.split(" "))
    for tokenizer in ("13a", "intl", "zh", "char"):
        fastsmt.score(lines, [lines[::-1]], tokenizer=tokenizer, lowercase=True)
    for metric in ("chrf", "ter", "nist", "wer"):
        fastsmt.score(lines, [lines[::-1]], metric=metric)
    model.translate(lines[0], prefix=lines[1][:20], beam=3)


def binary_language_model(case):
    use_language_model(case, case.spoil("lm", case.samples / "lm", spoil_array_file))


def kenlm_binary(case):
    def spoil(random, data):
        for _ in range(random.choice([1, 1, 30])):  # which mostly leaves its parts where they are
            at = random.randrange(len(data))
            data = data[:at] + random.randbytes(1) + data[at + 1 :]
        return spoil_bytes(random, data) if random.random() < 0.2 else data

    samples = sorted(Path(__file__).parents[1].glob("lm/kenlm/*.bin"))
    model = LanguageModel.load(path := case.spoil("lm", case.random.choice(samples), spoil))
    model.perplexity([" ".join(case.random.choices("aaabbcdef?", k=300))])
    use_language_model(case, path)


def binary_table(case):
    table = PhraseTable.load(case.spoil("table", case.samples / "table", spoil_array_file))
    use_table(case, table, SOURCES[:3])


def compact_language_model(case):
    sample = case.random.choice(sorted((case.samples / "compact").glob("language-model.*")))
    use_language_model(case, case.spoil("lm", sample, spoil_array_file))


def compact_phrase_table(case):
    sample = max((case.samples / "compact").glob("phrase-table.*"), key=os.path.getsize)
    table = PhraseTable.load(case.spoil("table", sample, spoil_array_file))
    use_table(case, table, [source.lower() for source in SOURCES[:3]])


def neural_model(case):
    folder = case.copy("compact")
    spoil_part(case, folder, next(folder.glob("neural-*")).name)


def aligner(case):
    sample = case.samples / case.random.choice(list(METHODS)) / "aligner.bin"
    path = case.spoil(sample.name, sample, spoil_array_file)
    each(lambda: Aligner.load(case.scratch))
    with open_array_file(path, "aligner") as stored:  # as inside a model, with no checksum
        loaded = Aligner._from_stored(stored)
    loaded.align([*SOURCES[:3], "new"], [*TARGETS[:3], "words"], threads=1)


def model_files(case):
    folder = case.copy(case.random.choice(list(MODELS)))
    manifest = json.loads((folder / "model.json").read_text())
    name = case.random.choice([*manifest["files"], *[next(folder.glob("phrase-*")).name] * 3])
    spoil_part(case, folder, name)


def spoil_part(case, folder, name):
    manifest = json.loads((folder / "model.json").read_text())
    manifest["files"][name]["size"] = (
        case.spoil(name, folder / name, spoil_array_file).stat().st_size
    )
    case.write("model.json", json.dumps(manifest))
    use_model(case, folder)


def model_json(case):
    path = case.copy(case.random.choice(list(MODELS))) / "model.json"
    if case.random.random() < 0.2:
        case.spoil(path.name, path)
    else:
        manifest = json.loads(path.read_text())
        key = case.random.choice([*manifest, "features", "features", "notes"])
        spoilt = spoil_json(case.random, {key: manifest.pop(key)})
        case.write(path.name, json.dumps(manifest | spoilt))
    each(lambda: case.command("inspect", case.scratch), lambda: use_model(case, case.scratch))


TEXT = arpa, text_tables, links, aligner_parameters, nbest_lists, moses_ini, markup, corpora
PARTS = binary_language_model, binary_table, compact_language_model, compact_phrase_table, aligner
SAVED = *PARTS, kenlm_binary, neural_model, model_files, model_json
BY_NAME = {target.__name__: target for target in (*TEXT, grammars, tokenizers, *SAVED)}
