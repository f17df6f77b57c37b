"""Builds the compiled core: one extension module for each .pyx file in src_cython/.

FASTSMT_CHECKED=1 turns Cython's bounds checks back on.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src_cython")
CHECKED = os.environ.get("FASTSMT_CHECKED") == "1"
JOBS = os.cpu_count() or 1

# Cython's memoryview code is compiled once, into this module, instead of into every module.
SHARED_MODULE = "_fastsmt.support._shared"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
}

# Fused multiply-add stays off, so that every processor rounds alike.
GCC_FLAGS = ["-std=c++17", "-O2", "-ftree-vectorize", "-g0", "-ffp-contract=off", "-fno-math-errno"]
MSVC_FLAGS = ["/std:c++17", "/O2"]


class BuildCore(build_ext):
    """Compiles on every core, with the flags of whichever compiler was found."""

    def build_extensions(self) -> None:
        self.parallel = self.parallel or JOBS
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GCC_FLAGS
        for extension in self.extensions:
            extension.extra_compile_args = flags
        super().build_extensions()


def extension(name: str, source: str) -> Extension:
    return Extension(name, [source], language="c++", include_dirs=[str(CORE)])


def core_extensions() -> list[Extension]:
    modules = [
        extension(".".join(path.relative_to(CORE).with_suffix("").parts), path.as_posix())
        for path in sorted(CORE.rglob("*.pyx"))
    ]
    return cythonize(
        [*modules, Extension(SHARED_MODULE, ["build/_shared.cpp"])],
        include_path=[str(CORE)],
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED_MODULE,
        nthreads=JOBS,
    )


if __name__ == "__main__":
    setup(
        packages=find_packages(include=["fastsmt*"]) + find_packages(str(CORE)),
        package_dir={"fastsmt": "fastsmt", "_fastsmt": (CORE / "_fastsmt").as_posix()},
        package_data={"": ["py.typed", "*.pyi"], "fastsmt.cli": ["phrasebook/*"]},
        include_package_data=False,
        ext_modules=core_extensions(),
        cmdclass={"build_ext": BuildCore},
    )
