"""A model that is being served: it follows its folder, and puts what it learns there."""

import os
import re
import threading
import warnings

from _fastsmt.support.errors import Error, InputError, InputWarning
from fastsmt.documents._api import LineTranslator
from fastsmt.model import Model, load
from fastsmt.model._api import CORRECTIONS, ModelFolder, line_translator

UNNAMED = "src", "tgt"
_CODE = r"[a-z]{2,3}(?:_[A-Za-z0-9]{2,8})?"
_PAIR = re.compile(rf"({_CODE})[-2]({_CODE})(?![A-Za-z])")


class Served:
    def __init__(self, argument: str, threads: int) -> None:
        """`argument` is a folder, or names its languages too, as `de-en=folder` does."""
        label, _, folder = argument.partition("=")
        given = _PAIR.fullmatch(label) if folder and not os.path.exists(argument) else None
        self.folder = folder if given else argument
        self._threads, self._lock = threads, threading.RLock()
        self._seen = self._stamps()
        self._model = load(self.folder)
        self._model._translator(threads)
        named = given or _PAIR.match(os.path.basename(os.path.abspath(self.folder)))
        stored = None if given else self._model._languages
        self.source, self.target = stored or (named.groups() if named else UNNAMED)

    @property
    def named_languages(self) -> tuple[str, str] | None:
        return None if (pair := (self.source, self.target)) == UNNAMED else pair

    def model(self) -> Model:
        """With whatever has been saved in its folder since the last call."""
        if self._stamps() != self._seen:
            with self._lock:
                self._catch_up()
        return self._model

    def translate(self, lines: list[str]) -> list[str]:
        return self.model().translate_batch(lines, threads=self._threads)

    def line_translator(self) -> LineTranslator:
        model = self.model()
        request = model._request({}, True, self._threads)
        return line_translator(model._translator(self._threads), request)

    def learn(self, source: str, target: str) -> None:
        """It is on the disk when this returns. If that fails, it is not learned."""
        sides = [[line for line in text.splitlines() if line.strip()] for text in (source, target)]
        if len(sides[0]) != len(sides[1]):
            sides = [[" ".join(lines)] for lines in sides]
        with self._lock:
            model = self.model()
            before = model._parts.corrections
            try:
                model.learn(*sides, threads=self._threads)
                model._save_corrections(self.folder)
            except BaseException:
                model._use_corrections(before)
                raise
            self.model()._translator(self._threads)

    def check_learning(self) -> None:
        ModelFolder(self.folder).check()
        if self._model._parts.learner is None:
            raise InputError(f"{self.folder} has no aligner, and cannot learn: leave out --learn")

    def known(self, side: int, text: str) -> dict[str, bool]:
        """For each word of a text, whether that side of the model has it."""
        model = self._model
        tokenizer = (model.source_tokenizer, model.target_tokenizer)[side]
        words = tokenizer.tokenize(" ".join(text.split()))
        vocabulary = model._vocabularies[side]
        return {
            word: word in vocabulary or word.lower() in vocabulary
            for word in words
            if word[0].isalpha()
        }

    def _stamps(self) -> list[object]:
        """Every save replaces a file, and so changes these."""
        stamps: list[object] = []
        for name in ("model.json", CORRECTIONS):
            try:
                status = os.stat(os.path.join(self.folder, name))
                stamps.append((status.st_ino, status.st_mtime_ns, status.st_size))
            except OSError:
                stamps.append(None)
        return stamps

    def _catch_up(self) -> None:
        if (stamps := self._stamps()) == self._seen:
            return
        try:
            latest = load(self.folder)
        except Error as error:
            warnings.warn(f"serving the model as it was: {error}", InputWarning, stacklevel=2)
        else:
            if stamps[0] != self._seen[0]:
                self._model = latest
            else:  # so that only the new corrections need linking
                with self._model._changing:
                    self._model._use_corrections(latest._parts.corrections)
        self._seen = stamps
