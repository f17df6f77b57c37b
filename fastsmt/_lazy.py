"""Modules that only name things from other modules, and import each when it is first asked for.

Translating then does not wait for the training code to load, nor `--help` for numpy.
"""

import importlib
import re
from typing import Any

_IMPORT = re.compile(r"^    from ([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def import_on_use(namespace: dict[str, Any]) -> None:
    """Make the imports in a module's `if TYPE_CHECKING:` block work at run time too.

    They are read from the module's source, so type checkers and users see one and the same list.
    """
    with open(namespace["__file__"], encoding="utf-8") as file:
        imports = _IMPORT.findall(file.read())
    homes = {name: home for home, names in imports for name in re.findall(r"\w+", names)}

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        if homes[name] == namespace["__name__"]:  # a package names its own subpackage
            return importlib.import_module(f"{homes[name]}.{name}")
        namespace[name] = getattr(importlib.import_module(homes[name]), name)
        return namespace[name]

    namespace["__getattr__"] = find
    namespace["__dir__"] = lambda: sorted({*namespace.get("__all__", ()), *homes})
