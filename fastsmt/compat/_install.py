"""Lets other packages import our drop-ins under the names of the packages that they replace."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

from _fastsmt.support.errors import InputError
from fastsmt._support._api import check_choice

_PACKAGES = ("eflomal", "kenlm", "sacrebleu")
_PREFIX = "fastsmt.compat."


class _Aliases:
    """Finds and loads second names for our modules, so that each class exists only once."""

    def __init__(self) -> None:
        self.packages: set[str] = set()

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] not in self.packages:
            return None
        if (ours := importlib.util.find_spec(_PREFIX + name)) is None:
            return None
        alias = ModuleSpec(name, self, origin=ours.origin)  # type: ignore[arg-type]
        alias.submodule_search_locations = ours.submodule_search_locations
        return alias

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes a blank module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_PREFIX + module.__name__)


_aliases = _Aliases()


def install(*names: str) -> None:
    """Make `import eflomal`, `kenlm` or `sacrebleu` give ours, everywhere in this process.

    Call it before importing the packages that use them, as in `install("kenlm", "sacrebleu")`.
    `names` are the packages to stand in for. Nothing on the disk changes.
    """
    if not names:
        raise InputError(f"name the packages to stand in for: {', '.join(_PACKAGES)}")
    for name in names:
        check_choice("a package to stand in for", name, _PACKAGES)
        if sys.modules.get(name) not in (None, sys.modules.get(_PREFIX + name)):
            raise InputError(
                f"the real {name} is already imported; call fastsmt.compat.install({name!r}) "
                "before importing it, or any package that uses it"
            )
    _aliases.packages.update(names)
    if _aliases not in sys.meta_path:
        sys.meta_path.insert(0, _aliases)
