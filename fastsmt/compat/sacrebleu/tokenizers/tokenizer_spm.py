"""The SentencePiece tokenisers."""

import importlib
import os

from _fastsmt.support.errors import MissingFileError
from fastsmt._support._api import check_choice, needing_extra
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer

__all__ = ["Flores101Tokenizer", "Flores200Tokenizer", "TokenizerSPM", "spBLEU1KTokenizer"]

_ADDRESSES = {
    "flores101": "https://dl.fbaipublicfiles.com/fairseq/models/flores/sacrebleu_tokenizer_spm.model",
    "flores200": "https://tinyurl.com/flores200sacrebleuspm",
    "spBLEU-1K": "https://www.dlnlp.ai/spBLEU-1K/spbleu-1k_tokenizer_spm.model",
}


class TokenizerSPM(BaseTokenizer):
    """Splits with a published model, from the folder where sacrebleu keeps it."""

    def __init__(self, key: str = "spm") -> None:
        self._name = "flores101" if key == "spm" else check_choice("key", key, _ADDRESSES)
        with needing_extra("spm", f"the tokeniser {key}"):
            sentencepiece = importlib.import_module("sentencepiece")
        folder = os.environ.get("SACREBLEU", os.path.join(os.path.expanduser("~"), ".sacrebleu"))
        address = _ADDRESSES[self._name]
        if not os.path.isfile(path := os.path.join(folder, "models", address.rpartition("/")[2])):
            raise MissingFileError(f"the tokeniser {key} needs a model: save {address} as {path}")
        self._splitter = sentencepiece.SentencePieceProcessor(model_file=path)

    def __call__(self, line: str) -> str:
        return " ".join(self._splitter.encode(line, out_type=str))


class Flores101Tokenizer(TokenizerSPM):
    """With the model of FLORES-101."""

    def __init__(self) -> None:
        super().__init__("flores101")


class Flores200Tokenizer(TokenizerSPM):
    """With the model of FLORES-200."""

    def __init__(self) -> None:
        super().__init__("flores200")


class spBLEU1KTokenizer(TokenizerSPM):
    """With the model of spBLEU-1K."""

    def __init__(self) -> None:
        super().__init__("spBLEU-1K")
