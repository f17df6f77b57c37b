"""What the Japanese and the Korean tokeniser have in common."""

import importlib

from _fastsmt.support.errors import InputError
from fastsmt._support._api import needing_extra
from fastsmt.compat.sacrebleu.tokenizers.tokenizer_base import BaseTokenizer


class MecabTokenizer(BaseTokenizer):
    _packages: tuple[str, str]  # the program and its dictionary
    _dictionary: tuple[str, int]  # its name in a signature, and its number of entries

    def __init__(self) -> None:
        with needing_extra(self._name.partition("-")[0], f"the tokeniser {self._name}"):
            mecab, dictionary = map(importlib.import_module, self._packages)
        self._tagger = mecab.Tagger(f"{dictionary.MECAB_ARGS} -Owakati")
        loaded = self._tagger.dictionary_info()
        if loaded.size != self._dictionary[1] or loaded.next is not None:
            raise InputError(f"{self._name} needs {self._packages[1]}, with no further dictionary")

    def signature(self) -> str:
        """The tokeniser's name in a metric's signature."""
        return f"{self._name}-{self._tagger.version()}-{self._dictionary[0]}"

    def __call__(self, line: str) -> str:
        return str(self._tagger.parse(line.strip())).strip()
