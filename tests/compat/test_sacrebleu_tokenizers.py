"""The tokenisers that come from optional packages."""

import pickle
import sys

import pytest
import sacrebleu as theirs

import fastsmt
from fastsmt.compat import sacrebleu as ours
from fastsmt.compat.sacrebleu.metrics import bleu
from peers import package

HYPOTHESES = [
    "明日は公園へ行きます。 ",
    "나는 내일 공원에 갑니다.",
    "The ＣＡＴ™ sat on the mat.",
    "",
]
REFERENCES = [
    ["明日、公園に行きます。", "나는 오늘 공원에 갑니다.", "The cat™ sat on a mat.", "a"],
    [None, "공원", "Cat", "b"],
]


@pytest.fixture(autouse=True)
def _forgetting():
    bleu._tokenizer.cache_clear()


def assert_agree(**settings):
    for lowercase in False, True:
        found = [
            (
                str(metric.corpus_score(HYPOTHESES, REFERENCES)),
                str(metric.corpus_score(HYPOTHESES, None)),
                str(metric.get_signature()).partition("version")[0],
                str(metric.sentence_score(HYPOTHESES[0], REFERENCES[0][:1])),
                list(map(metric.tokenizer, HYPOTHESES)),
            )
            for module in (ours, theirs)
            for metric in [module.BLEU(lowercase, references=REFERENCES, **settings)]
        ]
        assert found[0] == found[1]
    assert (
        pickle.loads(pickle.dumps(ours.BLEU(**settings)))
        .corpus_score(["a b c d"], [["a b c d"]])
        .score
        > 99
    )


@pytest.mark.parametrize(("language", "needed"), [("ja", "MeCab"), ("ko", "mecab_ko")])
def test_mecab(language, needed):
    package(needed)
    assert_agree(trg_lang=language)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("spm", "sacrebleu_tokenizer_spm.model"),
        ("flores101", "sacrebleu_tokenizer_spm.model"),
        ("flores200", "flores200sacrebleuspm"),
        ("spBLEU-1K", "spbleu-1k_tokenizer_spm.model"),
    ],
)
def test_sentencepiece_with_a_small_model_in_place_of_the_published_one(
    name, file, tmp_path, monkeypatch
):
    sentencepiece = package("sentencepiece")
    monkeypatch.setenv("SACREBLEU", str(tmp_path))
    monkeypatch.setattr("sacrebleu.tokenizers.tokenizer_spm.SACREBLEU_DIR", str(tmp_path))
    monkeypatch.delattr("sacrebleu.tokenizers.tokenizer_spm.download_file")
    with pytest.raises(fastsmt.FileError, match=f"save https.* as .*{file}"):
        ours.BLEU(tokenize=name)
    (tmp_path / "models").mkdir()
    with open(tmp_path / "models" / file, "wb") as model:
        text = iter(HYPOTHESES[:3] + REFERENCES[0])
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=text,
            model_writer=model,
            vocab_size=70,
            hard_vocab_limit=False,
            minloglevel=2,
        )
    assert_agree(tokenize=name)


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "MeCab", None)
    with pytest.raises(fastsmt.Error, match=r"fastsmt\[ja\]"):
        ours.BLEU(trg_lang="ja")
