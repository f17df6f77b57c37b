"""The kenlm package's classes, on ARPA files, and on the binary files of KenLM and fastsmt."""

import copy
import os
from collections.abc import Iterable
from functools import partial
from itertools import chain

from _fastsmt.lm.queries import FullScoreReturn, Scorer, State
from _fastsmt.support.errors import ArgumentTypeError, FileError, InputError, ModelError
from _fastsmt.support.threads import map_chunks
from fastsmt import lm
from fastsmt._store._api import is_array_file
from fastsmt._support._api import PathLike, check_integer, check_threads
from fastsmt.lm._api import read_other_tools

__all__ = [
    "ARPALoadComplain",
    "Config",
    "FullScoreReturn",
    "LanguageModel",
    "LoadMethod",
    "Model",
    "State",
]

_CHUNK = 1024


class LoadMethod:
    """How a binary model is loaded: the last two read it into memory, and the rest map it."""

    LAZY, POPULATE_OR_LAZY, POPULATE_OR_READ, READ, PARALLEL_READ = range(5)


class ARPALoadComplain:
    """When kenlm advises building a binary file. fastsmt never does."""

    ALL, EXPENSIVE, NONE = range(3)


class Config:
    """The settings for loading a `Model`. None of them changes a score."""

    load_method: int = LoadMethod.POPULATE_OR_READ
    show_progress: bool = True
    arpa_complain: int = ARPALoadComplain.ALL

    def __setattr__(self, name: str, value: object) -> None:
        if name == "load_method":
            value = check_integer(name, value, 0, LoadMethod.PARALLEL_READ)
        elif name == "arpa_complain":
            value = check_integer(name, value, 0, ARPALoadComplain.NONE)
        elif name == "show_progress":
            value = bool(value)
        else:
            raise AttributeError(
                f"Config.{name} is not supported; "
                "the settings are load_method, show_progress and arpa_complain"
            )
        super().__setattr__(name, value)


class Model(Scorer):
    """An n-gram model from an ARPA file or a binary file that KenLM or fastsmt wrote.

    `path` is the file's absolute path, as bytes. A pickle holds that, not the n-grams.
    """

    __slots__ = ("_config", "path")

    def __init__(self, path: PathLike | bytes, config: Config | None = None) -> None:
        if not isinstance(path, str | bytes | os.PathLike):
            raise ArgumentTypeError(f"path must be a file name, not a {type(path).__name__}")
        if not isinstance(config, Config | None):
            raise ArgumentTypeError(f"config must be a Config, not a {type(config).__name__}")
        name, config = os.path.abspath(os.fsdecode(path)), copy.copy(config or Config())
        try:
            if is_binary := is_array_file(name):
                table = lm.LanguageModel.load(name)._table
            else:
                table = read_other_tools(name, None, check_threads(None), escaped=False)
        except (InputError, ModelError) as error:
            raise FileError(str(error)) from error  # kenlm's callers catch OSError
        if (is_binary or table.foreign) and config.load_method >= LoadMethod.READ:
            table = copy.deepcopy(table)
        super().__init__(table, unescapes=is_binary)
        self.path, self._config = os.fsencode(name), config

    def score_batch(
        self,
        sentences: Iterable[str | bytes],
        bos: bool = True,
        eos: bool = True,
        *,
        threads: int | None = None,
    ) -> list[float]:
        """The `score` of each sentence, worked out on threads."""
        if isinstance(sentences, str | bytes) or not isinstance(sentences, Iterable):
            raise ArgumentTypeError(f"sentences must be a list, not a {type(sentences).__name__}")
        batch = tuple(sentences)
        score_run = partial(self._score_run, batch, bos, eos)
        runs = map_chunks(score_run, len(batch), _CHUNK, check_threads(threads))
        return list(chain.from_iterable(runs))

    def __repr__(self) -> str:
        return f"<Model from {os.path.basename(self.path)!r}>"

    def __reduce__(self) -> tuple[type["Model"], tuple[bytes, Config]]:
        return Model, (self.path, self._config)


class LanguageModel(Model):
    """kenlm's older name for `Model`."""
