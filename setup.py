"""Builds the compiled core: one extension module for each .pyx file in src_cython/.

docs/install.md describes the FASTSMT_* environment variables that are read here.
"""

import contextlib
import gc
import os
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, ExecError

CORE = Path("src_cython")
SANITIZE = os.environ.get("FASTSMT_SANITIZE") == "1"
CHECKED = SANITIZE or os.environ.get("FASTSMT_CHECKED") == "1"
LEVEL = os.environ.get("FASTSMT_OPTIMIZE") or "2"
BUILD = "build/sanitized" if SANITIZE else "build/checked" if CHECKED else "build"
MEMORY_FOR_A_JOB = 512 << 20

# Cython's memoryview code is compiled once, into this module, instead of into every module.
SHARED_MODULE = "_fastsmt.support._shared"
COMMON_HEADER = CORE / "_fastsmt/support/common.h"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
    "emit_code_comments": False,
}

GCC_FLAGS = [
    "-std=c++17",
    f"-O{LEVEL}",
    "-g0",
    "-ftree-vectorize",
    "-fno-math-errno",
    # Every processor is to round alike, and to compare bytes alike.
    "-ffp-contract=off",
    "-fsigned-char",
]
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow"] if SANITIZE else []
if SANITIZE:
    # Python's own flags make signed overflow wrap round, which would hide it.
    GCC_FLAGS += [*SANITIZERS, "-g1", "-fno-wrapv", "-D_GLIBCXX_SANITIZE_VECTOR"]
MSVC_LEVEL = {"0": "/Od", "1": "/O1"}.get(LEVEL, "/O2")
MSVC_FLAGS = ["/std:c++17", MSVC_LEVEL, "/utf-8", "/D_USE_MATH_DEFINES", "/DNOMINMAX"]


class BuildCore(build_ext):
    """Translates and compiles on every core, with the flags of whichever compiler was found.

    Cython runs only here, so that metadata and the sdist cost nothing.
    """

    def build_extensions(self) -> None:
        self.parallel = self.parallel or count_jobs()
        translate(self.extensions, self.parallel)
        if self.compiler.compiler_type == "msvc":
            flags = MSVC_FLAGS
        else:
            flags = GCC_FLAGS + self.precompile_header()
        for extension in self.extensions:
            extension.extra_compile_args = flags
            extension.extra_link_args = SANITIZERS
        # Largest first, so that no core is left with a long job at the end.
        self.extensions.sort(key=lambda module: -os.path.getsize(module.sources[0]))
        super().build_extensions()

    def precompile_header(self) -> list[str]:
        """Parse the headers that all modules use once. Return the flags that make use of that."""
        header = Path(self.build_temp, COMMON_HEADER.name)
        self.mkpath(self.build_temp)
        self.copy_file(str(COMMON_HEADER), str(header))
        command = getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so)
        folders = [f"-I{folder}" for folder in self.compiler.include_dirs]
        files = ["-x", "c++-header", str(header), "-o", f"{header}.gch"]
        try:
            self.spawn([*command, *folders, *GCC_FLAGS, *files])
        except (CompileError, ExecError):  # as when building for two processors at once
            return []
        return ["-include", str(header)]


def count_jobs() -> int:
    """One for each core that this process may use, as far as memory allows."""
    if chosen := os.environ.get("FASTSMT_JOBS"):
        return max(1, int(chosen))
    jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        jobs = min(jobs, memory // MEMORY_FOR_A_JOB)
    with contextlib.suppress(ValueError, OSError):  # a container's limit
        jobs = min(jobs, int(Path("/sys/fs/cgroup/memory.max").read_text()) // MEMORY_FOR_A_JOB)
    return max(1, min(jobs, 32))


def translate(extensions: list[Extension], jobs: int) -> None:
    """Turn Cython into C++, and make that each extension's source."""
    from Cython.Build import cythonize

    gc.set_threshold(200_000)  # Cython's syntax trees are large, and hold little garbage
    translated = cythonize(
        extensions,
        include_path=[str(CORE)],
        build_dir=f"{BUILD}/cython",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED_MODULE,
        nthreads=jobs,
    )
    by_name = {module.name: module for module in translated}
    for module in extensions:
        module.sources, module.depends = by_name[module.name].sources, by_name[module.name].depends


def extension(path: Path) -> Extension:
    name = ".".join(path.relative_to(CORE).with_suffix("").parts)
    return Extension(name, [path.as_posix()], language="c++", include_dirs=[str(CORE)])


def core_extensions() -> list[Extension]:
    modules = [extension(path) for path in sorted(CORE.rglob("*.pyx"))]
    return [*modules, Extension(SHARED_MODULE, ["build/_shared.cpp"])]


if __name__ == "__main__":
    setup(
        packages=find_packages(include=["fastsmt*"]) + find_packages(str(CORE)),
        package_dir={"fastsmt": "fastsmt", "_fastsmt": (CORE / "_fastsmt").as_posix()},
        package_data={
            "": ["py.typed", "*.pyi"],
            "fastsmt.cli": ["phrasebook/*"],
            "fastsmt.server": ["page/*"],
        },
        include_package_data=False,
        ext_modules=core_extensions(),
        cmdclass={"build_ext": BuildCore},
        options={"build": {"build_base": f"{BUILD}/O{LEVEL}"}},  # or a changed level is ignored
    )
